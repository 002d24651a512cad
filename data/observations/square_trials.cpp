#include "bayesjd/data/observations/square_trials.hpp"

#include <algorithm>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"

namespace bayesjd::internal {

SquareTrials kind_of_square_trials(const Matrices& trials) {
  // Single-precision arithmetic can leave this much asymmetry, relative to the largest entry.
  constexpr double rounding = 1e-5;
  // A random epoch differs from its transpose by about 1.4 times the sd of its entries.
  constexpr double least_for_epochs = 0.3;
  double largest = 0;
  double asymmetry = 0;
  for (const Matrix& trial : trials) {
    if (!trial.allFinite()) continue;
    largest = std::max(largest, trial.cwiseAbs().maxCoeff());
    asymmetry = std::max(asymmetry, (trial - trial.transpose()).cwiseAbs().maxCoeff());
  }
  if (asymmetry == 0 || all_symmetric(trials)) return SquareTrials::covariances;
  double differences = 0;
  double deviations = 0;
  for (const Matrix& trial : trials) {
    if (!trial.allFinite()) continue;
    differences += ((trial - trial.transpose()) / largest).squaredNorm();
    deviations += ((trial.array() - trial.mean()) / largest).square().sum();
  }
  // Epochs with a huge offset pass both tests, and are then reported as unclear.
  const bool like_covariances = asymmetry <= rounding * largest;
  const bool like_epochs = differences >= least_for_epochs * least_for_epochs * deviations;
  if (like_covariances == like_epochs) return SquareTrials::unclear;
  return like_epochs ? SquareTrials::epochs : SquareTrials::covariances;
}

bool are_covariances(const Matrices& trials, bool declared) {
  const SquareTrials kind = kind_of_square_trials(trials);
  if (kind != SquareTrials::unclear || declared) return kind != SquareTrials::epochs;
  refuse(
      "has square trials that are nearly symmetric, so they may be covariances or epochs; set "
      "data.layout (--layout) to KNN or NNK for covariances, or to an order such as TCS for "
      "epochs");
}

}  // namespace bayesjd::internal
