#include "bayesjd/diagnostics/tails.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <unsupported/Eigen/SpecialFunctions>

namespace bayesjd::internal {

double chi_squared_tail(double value, double freedom) {
  return value > 0 ? Eigen::numext::igammac(freedom / 2, value / 2) : 1;
}

double student_quantile(double probability, double freedom) {
  using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return quantile(boost::math::students_t_distribution<double, Policy>(freedom), probability);
}

// Each value's share is Beta(1/2, (n - 1)/2), and the factor n is the Bonferroni bound.
double largest_share_tail(double share, Index count) {
  const auto n = static_cast<double>(count);
  return n * Eigen::numext::betainc((n - 1) / 2, 0.5, std::max(1 - share, 0.0));
}

// det R is a product of independent Beta((nu - beta i)/2, beta i/2) variables, for i = 1..N - 1.
double bartlett_factor(double freedom, Index size, double beta) {
  double mean = 0;
  for (Index i = 1; i < size; ++i)
    mean += freedom * (Eigen::numext::digamma(freedom / 2) -
                       Eigen::numext::digamma((freedom - beta * static_cast<double>(i)) / 2));
  return 2 * mean / (beta * static_cast<double>(size * (size - 1)));
}

}  // namespace bayesjd::internal
