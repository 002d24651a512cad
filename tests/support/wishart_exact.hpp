// The Wishart posterior of 3 x 3 covariances, by quadrature over Euler angles.
#pragma once

#include "support.hpp"

namespace bayesjd::test {

struct WishartCase {
  Matrices matrices;
  Options options;
  Matrices covariance_mean;
  double log_evidence = 0;
};

WishartCase wishart_case(Index components);

}  // namespace bayesjd::test
