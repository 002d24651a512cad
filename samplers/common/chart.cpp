#include "bayesjd/samplers/common/chart.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/diagnostics/tails.hpp"
#include "bayesjd/samplers/common/frame.hpp"

namespace bayesjd::internal {
namespace {

bool is_aligned(const Matrix& cosines) {
  if ((cosines.diagonal().array().square() > 0.5).all()) return true;
  const std::vector<Index> match = best_assignment(cosines);
  return std::is_sorted(match.begin(), match.end());
}

// Rotates each column onto its axis by the shortest rotation, and the later columns with it.
template <typename Number>
Eigen::VectorX<Number> leans_of(Eigen::MatrixX<Number> local) {
  const Index size = local.rows();
  Eigen::VectorX<Number> leans(free_angles(size, local.cols()));
  for (Index m = 0, next = 0; m < local.cols(); next += size - ++m) {
    const Index rest = size - m - 1;
    const double cosine = std::abs(local(m, m));
    if (cosine > 0) local.col(m) *= cosine / local(m, m);
    const auto lean = local.col(m).tail(rest);
    const double sine = lean.norm();
    leans.segment(next, rest) = lean * (sine > 0 ? std::atan2(sine, cosine) / sine : 1);
    for (Index j = m + 1; j < local.cols(); ++j)
      local.col(j).tail(rest) -= lean * (local(m, j) / (1 + cosine));
  }
  return leans;
}

// The inverse of `leans_of`. It turns `local` from the identity, and returns the log density.
template <typename Number>
double apply_leans(const Eigen::VectorX<Number>& leans, Index components,
                   Eigen::MatrixX<Number>& local) {
  constexpr Index parts = std::is_same_v<Number, double> ? 1 : 2;
  const Index size = local.rows();
  double log_density = 0;
  for (Index m = components - 1, end = leans.size(); m >= 0; --m) {
    const Index rest = size - m - 1;
    end -= rest;
    const double angle = leans.segment(end, rest).norm();
    if (!(angle < std::numbers::pi / 2)) return -HUGE_VAL;
    const double squeeze = angle > 0 ? std::sin(angle) / angle : 1;
    const double cosine = std::cos(angle);
    local(m, m) = cosine;
    local.col(m).tail(rest) = squeeze * leans.segment(end, rest);
    const auto lean = local.col(m).tail(rest);
    for (Index j = m + 1; j < size; ++j) {
      const Number along = lean.dot(local.col(j).tail(rest));
      local(m, j) = -along;
      local.col(j).tail(rest) -= lean * (along / (1 + cosine));
    }
    // Half of the sphere in D real dimensions has the area pi^(D/2) / Gamma(D/2). There the phases
    // of a complex column make half a circle, whose radius is the cosine.
    const double half_dimension = static_cast<double>(parts * (rest + 1)) / 2;
    log_density += static_cast<double>(parts * rest - 1) * std::log(squeeze) +
                   log_gamma(half_dimension) - half_dimension * std::log(std::numbers::pi);
    if (parts == 2) log_density += std::log(std::numbers::pi * cosine);
  }
  return is_aligned(local.topLeftCorner(components, components).cwiseAbs()) ? log_density
                                                                            : -HUGE_VAL;
}

}  // namespace

// The two parts of a complex lean are neighbours, so that a column's coordinates are consecutive.
Vector Chart::coordinates(const Matrix& basis) const {
  const Matrix local = algebra_.inner_products(reference_, basis);
  if (!algebra_.is_complex()) return leans_of(local);
  return algebra_.stacked(leans_of(algebra_.as_complex(local)).transpose()).reshaped();
}

double Chart::place(const Eigen::Ref<const Vector>& coordinates, Matrix& frame) const {
  Matrix local = algebra_.identity(reference_.cols());
  double log_density = 0;
  if (algebra_.is_complex()) {
    ComplexMatrix numbers = algebra_.as_complex(local);
    const Eigen::VectorXcd leans =
        algebra_.as_complex(coordinates.reshaped(2, Eigen::AutoSize)).transpose();
    log_density = apply_leans(leans, components_, numbers);
    local = algebra_.stacked(numbers);
  } else {
    log_density = apply_leans<double>(coordinates, components_, local);
  }
  if (std::isfinite(log_density)) frame = algebra_.product(reference_, local);
  return log_density;
}

}  // namespace bayesjd::internal
