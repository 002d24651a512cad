// A kind of model, as `model.basis` names it. To add one, define `NAME_kind()` in fit/NAME.cpp and
// list NAME in fit/CMakeLists.txt.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/engine/model.hpp"
#include "bayesjd/samplers/mode_probe.hpp"
#include "bayesjd/samplers/options.hpp"
#include "bayesjd/samplers/presentation.hpp"

namespace bayesjd::internal {

// The engine's models of one data set, and what a fit asks of them afterwards.
class FitModels : public ModelSet {
 public:
  // Fills the result's likelihood, and what else is known of the data before any draw.
  virtual void describe(Result& result) const = 0;

  // For a mode with at least one component.
  virtual std::unique_ptr<ModeProbe> probe(const Model& model, const Mode& mode) const = 0;

  // A sentence, if the sampler itself is the likely reason why chains did not converge.
  virtual std::optional<std::string> convergence_advice() const { return {}; }

  // Where the data strains this model's assumptions. `result` is complete but for its warnings.
  // Matrices that were `whitened` are not the user's own.
  virtual std::vector<std::string> data_warnings(const Mode& mode, const Result& result,
                                                 bool whitened) const = 0;
};

class ModelKind {
 public:
  virtual ~ModelKind() = default;

  virtual std::string name() const = 0;

  // Whether B is orthonormal. If not, it lies in the channels, even where the matrices were
  // whitened.
  virtual bool is_orthonormal() const = 0;

  // Refuses matrices and options that this kind cannot use. It runs before any work.
  virtual void check(const Matrices& matrices, const Options& options) const = 0;

  // The matrices must outlive the models.
  virtual std::unique_ptr<FitModels> models(const Matrices& matrices, const Options& options,
                                            const Presentation& presentation) const = 0;
};

const ModelKind& orthogonal_kind();
const ModelKind& nonorthogonal_kind();

inline std::vector<const ModelKind*> every_kind() {
  return {&orthogonal_kind(), &nonorthogonal_kind()};
}

std::vector<std::string> kind_names();

// Refuses an unknown name.
const ModelKind& find_kind(const std::string& name);

}  // namespace bayesjd::internal
