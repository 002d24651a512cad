// Maps channels to uncorrelated coordinates of unit variance, in the subspace that the data spans.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "bayesjd/core/algebra.hpp"

namespace bayesjd::internal {

// Values below this cannot be squared in double precision without losing digits.
inline constexpr double least_squarable = 1e-153;

// How large the errors of a covariance can be.
struct Rounding {
  Vector variances;     // noise that rounding added to each channel; may be empty
  double relative = 0;  // of the covariance's own entries
};

// forward * backward = I. Complex maps are in their real form.
struct Whitening {
  Index rank() const { return algebra.size_of(forward); }
  Index channels() const { return algebra.size_of(backward); }

  Matrix forward;           // rank x channels
  Matrix backward;          // channels x rank
  std::vector<Index> flat;  // channels without variance
  Algebra algebra{};
};

// The rank is judged on the correlations, so that no channel is lost for its units. Refuses a
// covariance of rank 0.
Whitening whiten(const Matrix& covariance, const Rounding& rounding,
                 const Algebra& algebra = real_numbers);

Whitening followed_by(const Whitening& first, const Whitening& second);

// The log of the factor by which `backward` stretches volumes.
double log_stretch(const Whitening& whitening);

// A sentence for users, unless the rank is full. `name` gives a channel's name.
std::optional<std::string> lost_rank_note(const Whitening& whitening,
                                          const std::function<std::string(Index)>& name);

// Adjusts the whitening, inside its subspace, to whiten another covariance.
void rewhiten(const Matrix& covariance, Whitening& whitening);

}  // namespace bayesjd::internal
