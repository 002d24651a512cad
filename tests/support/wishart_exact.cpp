#include "wishart_exact.hpp"

#include <Eigen/Geometry>
#include <numbers>

namespace bayesjd::test {

WishartCase wishart_case(Index components) {
  constexpr double pi = std::numbers::pi;
  constexpr double shape = 2;
  constexpr double scale = 30;
  constexpr int nodes = 36;
  WishartCase exact{{Matrix{{50, 21, -4}, {21, 24, 3}, {-4, 3, 9}},
                     Matrix{{22, 14, 5}, {14, 31, -2}, {5, -2, 12}}},
                    options_for(components),
                    Matrices(2, Matrix::Zero(3, 3))};
  exact.options.sample_sizes = {7, 11};
  exact.options.model.prior.variance_shape = shape;
  exact.options.model.prior.variance_scale = scale;

  // A variance that `count` directions share, integrated out. Returns its posterior mean.
  const auto integrate = [&](double freedom, double count, double trace, double& log_mass) {
    const double posterior_shape = shape + freedom * count / 2;
    const double posterior_scale = scale + freedom * trace / 2;
    log_mass += std::lgamma(posterior_shape) - std::lgamma(shape) + shape * std::log(scale) -
                posterior_shape * std::log(posterior_scale) -
                freedom * count / 2 * std::log(2 * pi);
    return posterior_scale / (posterior_shape - 1);
  };
  double mass = 0;
  double volume = 0;
  for (int n = 0; n < nodes * nodes * nodes; ++n) {
    const auto angle = [&](int period) { return (n / period % nodes + 0.5) * pi / nodes; };
    const Eigen::Matrix3d basis =
        (Eigen::AngleAxisd(2 * angle(1), Eigen::Vector3d::UnitZ()) *
         Eigen::AngleAxisd(angle(nodes), Eigen::Vector3d::UnitY()) *
         Eigen::AngleAxisd(angle(nodes * nodes), Eigen::Vector3d::UnitZ()))
            .toRotationMatrix();
    double log_mass = 0;
    std::array<Eigen::Vector3d, 2> variances;
    for (int k = 0; k < 2; ++k) {
      const double freedom = exact.options.sample_sizes[k] - 1;
      const Eigen::Vector3d diagonal =
          (basis.transpose() * Eigen::Matrix3d(exact.matrices[k]) * basis).diagonal();
      const Index rest = 3 - components;
      for (Index m = 0; m < components; ++m)
        variances[k][m] = integrate(freedom, 1, diagonal[m], log_mass);
      if (rest > 0)
        variances[k].tail(rest).setConstant(
            integrate(freedom, static_cast<double>(rest), diagonal.tail(rest).sum(), log_mass));
    }
    const double weight = std::sin(angle(nodes)) * std::exp(log_mass);
    volume += std::sin(angle(nodes));
    mass += weight;
    for (int k = 0; k < 2; ++k)
      exact.covariance_mean[k] += weight * basis * variances[k].asDiagonal() * basis.transpose();
  }
  for (Matrix& mean : exact.covariance_mean) mean /= mass;
  exact.log_evidence = std::log(mass / volume);
  return exact;
}

}  // namespace bayesjd::test
