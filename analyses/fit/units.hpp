// The independent parts (units) of the data, and how reweighting them changes the matrices.
#pragma once

#include <functional>
#include <string>

#include "bayesjd/core/random.hpp"
#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// With fewer independent units, their scatter cannot be estimated by resampling.
inline constexpr Index fewest_units = 10;

// A symmetric matrix as a sum over consecutive units.
class UnitSum {
 public:
  UnitSum(Index size, Index first_unit, Index units);

  // `unit` counts from `first_unit`. Different units may be set at the same time.
  void set(Index unit, const Matrix& part);

  // `weights` has an entry for every unit, including those outside this sum.
  Matrix weighted(const Array& weights) const;
  double cost() const;  // of that, in operations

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
  bool are_enough() const;

  std::string plural = "matrices";
  std::string whole;               // what the user calls them together, unless that is `plural`
  std::vector<Index> group_sizes;  // the units are ordered by group

  // A subject, or a run of overlapping trials, is a whole that may span several groups or matrices.
  // Each unit is then a part of a whole, and the parts share one weight. Otherwise `parts` is
  // empty.
  struct Part {
    Index whole;  // from 0, without gaps
    double size;
  };
  std::vector<Part> parts;

  // Returns the fitted matrices as sums over units, and one more for `Pooled::last_sum`. It is
  // called only for resampling, and is empty if each matrix is itself a unit.
  std::function<std::vector<UnitSum>()> sums;
  Pooled pooled = Pooled::none;

  // Matrices x units: each unit's share of each matrix, with rows that sum to 1. If it is set, each
  // matrix's log-likelihood is weighted by the mean weight of its units.
  Matrix shares;

  // Whether each matrix is the covariance of one group of the units, such as a class of trials.
  bool are_grouped = false;

  // Tests whether the samples are normal, as the Wishart likelihood assumes. Empty means unknown.
  std::function<bool()> look_normal;

  // Whether the analysis tests the units' scatter itself. It must if the robust sd exceeds the
  // posterior's even when the model is true.
  bool judged_by_analysis = false;
};

// Draws a weight for each unit, with a mean of 1 in each group. A weighted mean then varies as much
// as the plain mean would in new data. The units must be enough.
Array draw_weights(const Units& units, Rng& rng);

struct Reweighted {
  Matrices matrices;
  Array weights;     // of their log-likelihoods
  Matrix whitening;  // symmetric, applied after the full data's whitening; may be empty
  Matrix unwhitening;
};

// If `sums` is empty, only the weights are set.
Reweighted reweighted(const std::vector<UnitSum>& sums, const Matrix& shares, Pooled pooled,
                      const Array& weights);

}  // namespace bayesjd::internal
