// Finds which vectors are common, by maximum likelihood, for every number of them. Each subset of
// the matrices' nearly common eigenvectors is a mode of its own, so the search is over subsets.
#pragma once

#include "bayesjd/samplers/partial/density.hpp"

namespace bayesjd::internal {

struct SharedFrame {
  Matrix frame;
  Index common = 0;
  double statistic = 0;  // chi^2 against unrelated matrices
};

// A climb ends when a round of sweeps gains less than this in chi^2. The first ranks modes, and the
// second gives one to report.
inline constexpr double rough_gain = 1e-3;
inline constexpr double fine_gain = 1e-8;

SharedFrame climb_frame(const Covariances& covariances, Matrix frame, Index common,
                        double least_gain);

// Turns the rest of the frame to the axes that come nearest to being common too.
Matrix completed(const Covariances& covariances, const SharedFrame& shared);

// Returns up to `count` frames, the most promising first. For a `step` of 1 each has one more
// common vector, for -1 one fewer, and for 0 one of them is exchanged. They have not climbed.
std::vector<SharedFrame> neighbours(const Covariances& covariances, const SharedFrame& shared,
                                    Index step, Index count);

// How many climbs a search may spend on one number of common vectors. Large problems get fewer.
Index affordable_climbs(const Covariances& covariances);

// Entry m is the best frame with m common vectors, up to N - 2. The last entry has all N, which
// N - 1 imply. The statistics never fall along the list, and no random number is used.
std::vector<SharedFrame> climb_ladder(const Covariances& covariances);

// Makes only one pass of that search, from all common vectors downwards. It is many times faster.
std::vector<SharedFrame> descend_ladder(const Covariances& covariances);

// Returns the factors t, with a mean of 1, for which the matrices t_k C_k are most nearly equal.
Array equalising_factors(const Covariances& covariances);

}  // namespace bayesjd::internal
