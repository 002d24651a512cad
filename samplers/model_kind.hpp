// The interface that a kind of model implements for a fit, in addition to engine/model.hpp.
#pragma once

#include "bayesjd/core/warning.hpp"
#include "bayesjd/data/signals/whitening.hpp"
#include "bayesjd/diagnostics/convention.hpp"
#include "bayesjd/engine/estimates.hpp"
#include "bayesjd/engine/model.hpp"
#include "bayesjd/engine/model_result.hpp"
#include "bayesjd/samplers/mode_probe.hpp"
#include "bayesjd/samplers/options.hpp"

namespace bayesjd::internal {

// How an analysis wants its components reported.
struct Reporting {
  Order order = Order::strength;
  const Whitening* whitening = nullptr;  // the whitening applied to the matrices, if any

  // The matrices' weights in the covariance under which sources have unit variance. If this is
  // empty, they count by their sample sizes, or equally if they were whitened.
  Array pooling;
};

// The field for each covariance's mean variance outside the components, in any model that has it.
inline constexpr const char* remaining_variance_name = "remaining_variance";

// The candidates for one data set, and what a result says about them. Its additions are optional.
class FitModels : public ModelSet {
 public:
  // Returns the common start at a user's filters, which lie one a row, if this model can take them.
  virtual std::optional<Arrays> start_at(const Matrix& /*filters*/) const { return {}; }

  // Returns a probe of the selected candidate, which has at least one component. If it returns
  // null, the fit is neither checked nor resampled.
  virtual std::unique_ptr<ModeProbe> probe(const Model& /*model*/, const Mode& /*mode*/) const {
    return nullptr;
  }

  // Returns a term for each matrix at a mode or sketch of that candidate. If it returns none, the
  // candidates get no support.
  virtual std::vector<MatrixTerm> terms(const Model& /*model*/, const Mode& /*mode*/) const {
    return {};
  }

  // Returns each matrix's log density given one draw, with all that is the matrix's own integrated
  // out. What the matrices share, and the draw lacks, is drawn anew. It may return nothing.
  virtual Array pointwise(const Model& /*model*/, const double* /*draw*/, Rng& /*rng*/) const {
    return {};
  }

  // Fills the fields of the candidates' results that only this model has.
  virtual void describe(const std::vector<Mode>& /*modes*/,
                        std::vector<ModelResult>& /*results*/) const {}

  // Whether the mode owes its likelihood to covariances that have fewer samples than variables.
  virtual bool rests_on_singular(const Mode& /*mode*/) const { return false; }

  // Returns warnings about data that does not suit this model's assumptions. `own` holds the
  // summaries of the quantities that only this model has.
  virtual std::vector<Warning> data_warnings(const Model& /*model*/, const Mode& /*mode*/,
                                             const Estimates& /*own*/, bool /*has_draws*/) const {
    return {};
  }

  // These three become the result's fields of the same names.
  Likelihood likelihood = Likelihood::general;
  Vector sample_sizes;
  Index rank = 0;

  std::string one_matrix_warning;  // why a single matrix cannot choose among the candidates
  std::string convergence_advice;  // replaces the usual advice if the chains do not converge
};

// A model as `model.basis` names it.
struct ModelKind {
  // A model with filters of its own reports B in the channels, even for whitened matrices.
  bool has_filters() const;

  std::string name;

  // Every quantity that any of its candidates has. A fit needs B and the eigenvalues among them.
  std::vector<Quantity> quantities;

  // The matrices must outlive the models.
  std::unique_ptr<FitModels> (*models)(const Matrices&, const Options&, const Reporting&);

  // Refuses matrices and options that this kind cannot use, before any work. It may be null.
  void (*check)(const Matrices&, const Options&) = nullptr;

  Index fewest_components = 1;     // the least M that a user may ask for
  bool limits_components = false;  // whether `check` sets the greatest M, which is otherwise N
  std::string adjective;  // describes the matrices' model in the closing table; may be empty

  // Whether its candidates are levels of sharing. Choosing one is then the point of the fit, so no
  // analysis narrows them by default.
  bool is_hierarchy = false;
};

// Returns the requested values of M, sorted and distinct. The default is `fewest` to `most`.
std::vector<Index> candidate_components(const ModelOptions& model, Index fewest, Index most);

// The numbers that B is made of. If they are complex, the matrices are in their real form.
Algebra algebra_of(const Options& options);

// The degrees of freedom of `count` covariances, from one sample size for each or one for all.
Array freedom_of(const std::vector<double>& sample_sizes, Index count);

// The models count real degrees of freedom, of which a complex sample has two. The likelihood of
// complex covariances is then that of real ones, whether B is complex or real.
Array freedom_of(const Options& options, Index count);
Vector sample_sizes_of(const Options& options, const Array& freedom);

// Refuses `what` if B is to be complex.
void refuse_if_complex(const Options& options, std::string_view what, std::string_view cure);

// Refuses sample sizes that the likelihood cannot use, or that are neither one for each matrix nor
// one for all.
void check_sample_sizes(const Options& options, Index count);

// Refuses the settings that only the orthogonal model has.
void refuse_orthogonal_settings(const Options& options);

// Refuses a matrix that is not symmetric, for a likelihood that needs it.
void check_symmetry(const Matrices& matrices);

// Describes the first matrix that is not symmetric or has a negative eigenvalue, if there is one.
std::optional<std::string> why_no_covariances(const Matrices& matrices);

// Refuses a matrix that is not a covariance. `cure` ends the message.
void check_covariances(const Matrices& matrices, std::string_view cure);

// Refuses an M above the data's rank.
void check_rank(const ModelOptions& model, Index rank);

}  // namespace bayesjd::internal
