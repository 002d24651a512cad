// The interface that a statistical model implements for the engine. The smallest example is
// tests/support/scripted_model.hpp.
#pragma once

#include <algorithm>
#include <memory>

#include "bayesjd/core/random.hpp"
#include "bayesjd/engine/candidate.hpp"

namespace bayesjd::internal {

// A model's state. The engine copies and stores these arrays, and never reads them.
using Arrays = std::map<std::string, Matrix>;

// Whether `state` has every array of `wanted`, each with the same shape.
inline bool has_shapes_of(const Arrays& wanted, const Arrays& state) {
  return std::all_of(wanted.begin(), wanted.end(), [&](const auto& array) {
    const auto found = state.find(array.first);
    return found != state.end() && found->second.rows() == array.second.rows() &&
           found->second.cols() == array.second.cols();
  });
}

struct Mode {
  Arrays state;
  double log_likelihood = 0;
  double log_posterior = 0;

  // This is false if the density has no peak here, and the model kept a variance from collapsing.
  bool interior = true;
};

// Thrown if one candidate cannot be fitted, though others may be.
struct Unfittable : std::exception {};

// One Markov chain of one model. Only its state and its sweep count persist between rounds.
struct Chain {
  Index index = 0;
  Index sweeps = 0;
  Arrays state;
};

// Runs the sweeps of one chain at a time. `save` must return all that is needed to continue it.
class ChainKernel {
 public:
  virtual ~ChainKernel() = default;

  // Loading also clears the rounding error that sweeps have accumulated.
  virtual void load(const Arrays& state) = 0;

  // Writes the draw's stored fields to `record`, unless that is null.
  virtual void sweep(Rng& rng, double* record) = 0;

  virtual Arrays save() const = 0;
};

// A model may implement this so that engine/survey.hpp can rule it out without sampling.
class Sketcher {
 public:
  virtual ~Sketcher() = default;

  // These two are cheaper and rougher than `Model::start` and `Model::climb`.
  virtual Arrays quick_start(const Arrays& common) const = 0;
  virtual Mode sketch(const Arrays& state) const = 0;

  // Returns the log-likelihoods of the smaller nested models, from the one with `first` components
  // upwards. Each takes the best components of `mode`, without optimising them again.
  virtual Vector nested_log_likelihoods(const Mode& mode, Index first) const = 0;
};

// An unnormalised density on an unconstrained vector space, whose integral is the evidence. Each
// thread needs its own instance.
class EvidenceTarget {
 public:
  virtual ~EvidenceTarget() = default;

  // Returns the sizes of the blocks of consecutive coordinates that may be strongly correlated.
  virtual std::vector<Index> blocks() const = 0;

  // Converts an aligned draw to a point of that space.
  virtual Vector point_of(const double* record, Rng& rng) const = 0;

  virtual double log_density(const Vector& point) = 0;
};

// A model may implement this so that the candidates can be compared by their evidence.
class EvidenceSource {
 public:
  virtual ~EvidenceSource() = default;
  virtual std::unique_ptr<EvidenceTarget> evidence_target(const Mode& mode) const = 0;
};

// One candidate for one data set. Any number of threads may call it at once.
class Model {
 public:
  explicit Model(Candidate description) : candidate(std::move(description)) {}
  virtual ~Model() = default;

  const Schema& schema() const { return candidate.schema; }

  virtual std::unique_ptr<ChainKernel> kernel() const = 0;

  // Optimises from a chain's state, precisely enough to rank the modes. A chain must be able to
  // start from the state of the result.
  virtual Mode climb(const Arrays& state) const = 0;

  // The mode as a record, with its stored fields filled in.
  virtual Vector record_of(const Mode& mode) const = 0;

  virtual double bic(double log_likelihood) const = 0;

  // A model need not override the methods below.

  // Returns a chain's first state, given the result of `ModelSet::common_start`.
  virtual Arrays start(const Arrays& common) const { return common; }

  // Returns a state near a mode of another candidate.
  virtual Arrays start_near(const Mode& other) const { return other.state; }

  // Returns a state from which a better mode than `mode` might be reached, or nothing if the model
  // has no more to suggest. `rank` counts from 0, for the most promising.
  virtual std::optional<Arrays> lead(const Mode& /*mode*/, Index /*rank*/) const { return {}; }

  // Returns a state near the mode that is reached by way of a model with `extra` more components,
  // which may be negative. That can exchange components in ways that no small step does.
  virtual std::optional<Arrays> detour(const Mode& /*mode*/, Index /*extra*/) const { return {}; }

  // Returns the same model in another form, if the mode is to be searched for in that form.
  virtual const Model* twin() const { return nullptr; }

  // Returns the mode if the model set has already searched for it. The engine then makes no search
  // of its own, and under BIC it samples only the winner.
  virtual const Mode* known_mode() const { return nullptr; }

  // Returns the mode if a chain's first state already gives it, so that no search is needed.
  virtual std::optional<Mode> exact_mode(const Arrays& /*start*/) const { return {}; }

  // Refines a result of `climb` until it is precise enough to report.
  virtual Mode polished(const Mode& rough) const { return rough; }

  // Whether the mode shows that the data does not hold this many components. The chains may then
  // never converge, so they get few draws unless the user sets a limit.
  virtual bool is_degenerate(const Mode& /*mode*/) const { return false; }

  // Fills the derived fields of an aligned record.
  virtual void derive(double* /*record*/) const {}

  // Whether a state from a checkpoint has the arrays that this model needs, in the right shapes.
  virtual bool accepts(const Arrays& /*state*/) const { return true; }

  // Whether a mode from a checkpoint was found under another posterior than this model's. That can
  // happen if the model learns a setting from the data, by a path that rounding can change.
  virtual bool disowns(const Mode& /*stored*/) const { return false; }

  virtual const Sketcher* sketcher() const { return nullptr; }
  virtual const EvidenceSource* evidence_source() const { return nullptr; }

  const Candidate candidate;
};

// The candidates for one data set.
class ModelSet {
 public:
  virtual ~ModelSet() = default;

  // Draws the random part of a chain's starting state, which all candidates share.
  virtual Arrays common_start(Rng& rng) const = 0;

  // If this is set, it replaces every common start. Other modes are then searched for only if it
  // leads to a degenerate one.
  std::optional<Arrays> given_start;

  // They run from the simplest to the most complex. If two scores tie, the earlier one wins.
  std::vector<std::unique_ptr<const Model>> candidates;
};

}  // namespace bayesjd::internal
