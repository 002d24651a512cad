// The independent units behind the matrices, and the matrices for other weights of them.
#pragma once

#include <functional>
#include <string>

#include "bayesjd/core/random.hpp"
#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// A symmetric matrix as a sum over consecutive units.
class UnitSum {
 public:
  UnitSum(Index size, Index first_unit, Index units);

  // `unit` counts from the first. Different units may be set at the same time.
  void set(Index unit, const Matrix& part);

  // The weights are those of all units.
  Matrix weighted(const Array& weights) const;

 private:
  Index size_;
  Index first_unit_;
  Matrix triangles_;  // one column a unit
};

// The covariance that a resample is whitened by.
enum class Pooled { none, mean_of_sums, last_sum };

struct Units {
  Index count() const;
  Index independent_count() const;

  // Fewer show too little scatter to resample.
  bool are_enough() const;

  std::string plural = "matrices";
  std::vector<Index> group_sizes;  // the units lie group after group

  // If there are any, each unit is one group's part of something that may reach into other groups.
  // The parts of one whole get one weight.
  struct Part {
    Index whole;  // from 0, without gaps
    double size;
  };
  std::vector<Part> parts;

  // The fitted matrices as sums, in their own coordinates; `Pooled::last_sum` adds one more. It is
  // called only to resample. Empty if the matrices are themselves the units.
  std::function<std::vector<UnitSum>()> sums;
  Pooled pooled = Pooled::none;

  // Matrices x units, with rows that sum to 1: how much of each matrix each unit holds. If it is
  // there, a matrix counts in the likelihood by the weights of its units.
  Matrix shares;

  // Whether each matrix stands for something that new data would repeat, as a class does.
  bool has_eigenvalue_intervals = false;

  // Whether the units are normal samples, as the Wishart likelihood has them. Empty: unknown.
  std::function<bool()> look_normal;

  // The analysis tests their scatter itself, since the robust sd passes the posterior's even under
  // the model.
  bool judged_by_analysis = false;
};

// Exponential, and scaled to a mean of 1 in each group.
Array draw_weights(const Units& units, Rng& rng);

// Such weights scatter less than new data would. This factor on a variance makes up for that.
double small_sample_factor(const Units& units);

struct Reweighted {
  Matrices matrices;
  Array weights;     // of their log-likelihoods
  Matrix whitening;  // symmetric, from the coordinates of the full data; empty if there is none
  Matrix unwhitening;
};

// Without sums, only the weights.
Reweighted reweighted(const std::vector<UnitSum>& sums, const Matrix& shares, Pooled pooled,
                      const Array& weights);

}  // namespace bayesjd::internal
