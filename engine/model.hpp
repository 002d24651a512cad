// All that the engine knows of a statistical model.
#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <optional>

#include "bayesjd/core/random.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

// A model's state. The engine copies and stores these arrays, and never reads them.
using Arrays = std::map<std::string, Matrix>;

// Whether `state` has each of the arrays of `wanted`, in its shape.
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
  bool interior = true;  // false if the density has no peak nearby, and a stand-in was taken

  bool better_than(const Mode& other) const {
    return std::pair(interior, log_posterior) > std::pair(other.interior, other.log_posterior);
  }
};

// A quick climb from one start, with no draws.
struct Sketch {
  Mode mode;
  double shortfall =
      0;  // the most log-likelihood that a full climb is likely to add; may be infinite
};

// Working memory for one chain at a time. All that it must remember is in what `save` returns.
class ChainKernel {
 public:
  virtual ~ChainKernel() = default;

  // Also clears any rounding that sweeps have built up.
  virtual void load(const Arrays& state) = 0;

  // Writes the draw's stored fields to `record`, unless that is null.
  virtual void sweep(Rng& rng, double* record) = 0;

  virtual Arrays save() const = 0;
};

// A density that integrates to the evidence, over points of a plain vector space. An instance
// serves one thread.
class EvidenceTarget {
 public:
  virtual ~EvidenceTarget() = default;

  // The lengths of the runs of coordinates that may be strongly correlated.
  virtual std::vector<Index> blocks() const = 0;

  // Of an aligned draw.
  virtual Vector point_of(const double* record, Rng& rng) const = 0;

  virtual double log_density(const Vector& point) = 0;
};

// One M of one data set. Any number of threads may call it at once.
class Model {
 public:
  virtual ~Model() = default;

  virtual Schema schema() const = 0;

  // The free parameters of B.
  virtual Index dimension() const = 0;

  // Whether M + 1 is the same model, as when one direction is all that B leaves out.
  virtual bool same_as_next() const = 0;

  // A chain's first state, from its `ModelSet::common_start`.
  virtual Arrays start(const Arrays& common) const = 0;

  // Whether a state from a checkpoint has this model's arrays, in their shapes.
  virtual bool accepts(const Arrays& state) const = 0;

  // Whether a start has climbed to a mode. If so, chains in different modes are brought together.
  virtual bool starts_at_mode() const = 0;

  virtual Index default_warmup() const = 0;
  virtual std::unique_ptr<ChainKernel> kernel() const = 0;

  // The mode, if it is plain from a first state and needs no search.
  virtual std::optional<Mode> exact_mode(const Arrays& start) const = 0;

  // A climb from a chain's state, far enough to rank models. The chain's draws from `first_draw`
  // on, if it has any, show the bulk of the posterior.
  virtual Mode rough_mode(const Arrays& state, const DrawStore& draws, Index chain,
                          Index first_draw) const = 0;

  // The rest of that climb, far enough to report.
  virtual Mode polished(const Mode& rough) const = 0;

  // From a `ModelSet::common_start`.
  virtual Sketch sketch(const Arrays& common) const = 0;

  // The log-likelihoods of the models from M = `first` up to this one, which is left out. Each
  // keeps the best components of `mode` as they are.
  virtual Vector nested_log_likelihoods(const Mode& mode, Index first) const = 0;

  // It depends on the mode's log-likelihood alone.
  virtual double bic(const Mode& mode) const = 0;

  // The mode as a record, with its stored fields.
  virtual Vector record_of(const Mode& mode) const = 0;

  // Fills the fields of an aligned record that are not stored.
  virtual void complete(double* record) const = 0;

  virtual std::unique_ptr<EvidenceTarget> evidence_target(const Mode& mode) const = 0;
};

// The models of one data set, one for each M. It outlives them.
class ModelSet {
 public:
  virtual ~ModelSet() = default;

  // The part of a chain's start that serves every M.
  virtual Arrays common_start(Rng& rng) const = 0;

  virtual std::unique_ptr<Model> model(Index components) const = 0;

  // Whether sketches should decide which models get chains. If not, all do.
  virtual bool suits_sketches() const { return true; }
};

}  // namespace bayesjd::internal
