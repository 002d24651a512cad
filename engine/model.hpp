// All that the engine asks of a statistical model. tests/support/scripted_model.hpp is the smallest
// example.
#pragma once

#include <algorithm>
#include <memory>

#include "bayesjd/core/random.hpp"
#include "bayesjd/engine/candidate.hpp"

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

// One Markov chain of one model. Between rounds it is only a state and a count of sweeps.
struct Chain {
  Index index = 0;
  Index sweeps = 0;
  Arrays state;
};

using Records = std::vector<const double*>;

// Working memory for one chain at a time. All that it must remember is in what `save` returns.
class ChainKernel {
 public:
  virtual ~ChainKernel() = default;

  // Loading also clears any rounding that sweeps have built up.
  virtual void load(const Arrays& state) = 0;

  // Writes the draw's stored fields to `record`, unless that is null.
  virtual void sweep(Rng& rng, double* record) = 0;

  virtual Arrays save() const = 0;
};

// A quick climb from one start, with no draws. Both allowances are in log-likelihood.
struct Sketch {
  Mode mode;
  double shortfall = 0;  // the most that a full climb is likely to add; it may be infinite
  double shrinkage = 0;  // the most by which the prior can put this mode below a nested model's
};

// The optional part that lets the survey rule a candidate out before it has chains.
class Sketcher {
 public:
  virtual ~Sketcher() = default;

  // `common` comes from `ModelSet::common_start`.
  virtual Sketch sketch(const Arrays& common) const = 0;

  // The log-likelihoods of the nested models, from the one with `first` components up to this one,
  // which is left out. Each keeps the best components of `mode` as they are.
  virtual Vector nested_log_likelihoods(const Mode& mode, Index first) const = 0;
};

// A density that integrates to the evidence, over points of a plain vector space. An instance
// serves one thread.
class EvidenceTarget {
 public:
  virtual ~EvidenceTarget() = default;

  // The lengths of the runs of coordinates that may be strongly correlated.
  virtual std::vector<Index> blocks() const = 0;

  // The point that stands for an aligned draw.
  virtual Vector point_of(const double* record, Rng& rng) const = 0;

  virtual double log_density(const Vector& point) = 0;
};

// The optional part that lets the evidence compare the candidates.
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

  // Climbs from a chain's state towards a mode, far enough to rank the candidates. The chain's
  // `recent` draws show where the bulk of the posterior lies. There may be none.
  virtual Mode climb(const Chain& chain, const Records& recent) const = 0;

  // The mode as a record, with its stored fields filled in.
  virtual Vector record_of(const Mode& mode) const = 0;

  virtual double bic(double log_likelihood) const = 0;

  // All that follows is optional.

  // A chain's first state, from the part that all candidates share.
  virtual Arrays start(const Arrays& common) const { return common; }

  // The mode, if a first state shows it without any search.
  virtual std::optional<Mode> exact_mode(const Arrays& /*start*/) const { return {}; }

  // The rest of the climb, far enough to report the mode.
  virtual Mode polished(const Mode& rough) const { return rough; }

  // Fills the derived fields of an aligned record.
  virtual void derive(double* /*record*/) const {}

  // Whether a state from a checkpoint has this model's arrays, in their shapes.
  virtual bool accepts(const Arrays& /*state*/) const { return true; }

  virtual const Sketcher* sketcher() const { return nullptr; }
  virtual const EvidenceSource* evidence_source() const { return nullptr; }

  const Candidate candidate;
};

// The candidates for one data set.
class ModelSet {
 public:
  virtual ~ModelSet() = default;

  // The random part of a chain's start, which serves every candidate.
  virtual Arrays common_start(Rng& rng) const = 0;

  // From the simplest to the richest. A tie between two scores goes to the earlier one.
  std::vector<std::unique_ptr<const Model>> candidates;
};

}  // namespace bayesjd::internal
