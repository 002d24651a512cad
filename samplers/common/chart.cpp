#include "bayesjd/samplers/common/chart.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/diagnostics/tails.hpp"
#include "bayesjd/samplers/common/frame.hpp"

namespace bayesjd::internal {
namespace {

bool is_aligned(const Matrix& cosines) {
  if ((cosines.diagonal().array().square() > 0.5).all()) return true;
  const std::vector<Index> match = best_assignment(cosines.cwiseAbs());
  return std::is_sorted(match.begin(), match.end());
}

}  // namespace

// Rotates each column onto its axis by the shortest rotation, and the later columns with it.
Vector Chart::coordinates(const Matrix& basis) const {
  const Index size = reference_.rows();
  Matrix local = inner_products(reference_, basis);
  Vector point(free_angles(size, components_));
  for (Index m = 0, next = 0; m < components_; next += size - ++m) {
    const Index rest = size - m - 1;
    if (local(m, m) < 0) local.col(m) *= -1;
    const auto lean = local.col(m).tail(rest);
    const double sine = lean.norm();
    point.segment(next, rest) = lean * (sine > 0 ? std::atan2(sine, local(m, m)) / sine : 1);
    for (Index j = m + 1; j < components_; ++j)
      local.col(j).tail(rest) -= lean * (local(m, j) / (1 + local(m, m)));
  }
  return point;
}

double Chart::place(const Eigen::Ref<const Vector>& coordinates, Matrix& frame) const {
  const Index size = reference_.rows();
  Matrix local = Matrix::Identity(size, size);
  double log_density = 0;
  for (Index m = components_ - 1, end = coordinates.size(); m >= 0; --m) {
    const Index rest = size - m - 1;
    end -= rest;
    const double angle = coordinates.segment(end, rest).norm();
    if (!(angle < std::numbers::pi / 2)) return -HUGE_VAL;
    const double squeeze = angle > 0 ? std::sin(angle) / angle : 1;
    const double cosine = std::cos(angle);
    local(m, m) = cosine;
    local.col(m).tail(rest) = squeeze * coordinates.segment(end, rest);
    const auto lean = local.col(m).tail(rest);
    for (Index j = m + 1; j < size; ++j) {
      const double along = lean.dot(local.col(j).tail(rest));
      local(m, j) = -along;
      local.col(j).tail(rest) -= lean * (along / (1 + cosine));
    }
    // Half of the sphere in D dimensions has the area pi^(D/2) / Gamma(D/2).
    const double half_dimension = static_cast<double>(rest + 1) / 2;
    log_density += static_cast<double>(rest - 1) * std::log(squeeze) + log_gamma(half_dimension) -
                   half_dimension * std::log(std::numbers::pi);
  }
  if (!is_aligned(local.topLeftCorner(components_, components_))) return -HUGE_VAL;
  frame = product(reference_, local);
  return log_density;
}

}  // namespace bayesjd::internal
