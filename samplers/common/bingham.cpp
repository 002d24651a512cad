#include "bayesjd/samplers/common/bingham.hpp"

#include "bayesjd/core/algebra.hpp"
#include "bayesjd/core/checks.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/random.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/common/polar_angle.hpp"

namespace bayesjd {
namespace internal {
namespace {

double random_sign(Rng& rng) {
  return rng.bits() % 2 == 0 ? 1 : -1;
}

// Redraws each coordinate given the direction of the rest, under exp(sum_i values_i y_i^2).
template <typename Coordinates>
void step_coordinates(const Coordinates& values, BinghamScheme scheme, Rng& rng, Coordinates& y) {
  const Index dimension = y.size();
  for (Index i = 0; i < dimension; ++i) {
    const double own = std::abs(std::exchange(y[i], 0));
    const double rest = y.norm();
    if (rest > 1e-150) {
      y /= rest;
    } else {  // y lies on axis i, so the rest gets a random direction
      rng.fill_normal(values_of(y));
      y[i] = 0;
      y.normalize();
    }
    const double excess = ((values[i] - values.array()) * y.array().square()).sum();
    const Rotation angle =
        step_polar_angle({static_cast<int>(dimension), excess}, {own, rest}, scheme, rng);
    y *= angle.sine;
    y[i] = random_sign(rng) * angle.cosine;
  }
}

// For equal eigenvalues the solver's axes depend on the current point, which would bias the step.
// The density is constant in such an eigenspace, so the point is first rotated at random there.
void scatter_within_ties(const Vector& values, Rng& rng, Vector& y) {
  const double tolerance = 1e-13 * values.cwiseAbs().maxCoeff();
  for (Index first = 0, end = 1; first < y.size(); first = end++) {
    while (end < y.size() && values[end] - values[first] <= tolerance) ++end;
    if (end - first == 1) continue;
    auto tied = y.segment(first, end - first);
    const double length = tied.norm();
    rng.fill_normal(values_of(tied));
    tied *= length / tied.norm();
  }
}

// Redraws a column on the unit sphere in the space that it spans with the columns outside B. A
// Householder reflection moves it there, and keeps those other columns orthogonal to it.
void step_column(const Matrix& exponent, Index column, Index components, BinghamScheme scheme,
                 Rng& rng, Matrix& basis) {
  const Index outside = basis.cols() - components;
  Matrix span(basis.rows(), outside + 1);
  span << basis.col(column), basis.rightCols(outside);
  const Spectrum spectrum = symmetric_eigen(product(span.transpose(), product(exponent, span)));
  Vector y = spectrum.vectors.row(0);
  scatter_within_ties(spectrum.values, rng, y);
  step_coordinates(spectrum.values, scheme, rng, y);

  Vector mirror = spectrum.vectors.lazyProduct(y);
  const double sign = std::copysign(1.0, mirror[0]);
  mirror[0] += sign;
  mirror.normalize();
  const Vector image = span.lazyProduct(mirror);
  span -= 2 * image.lazyProduct(mirror.transpose());
  basis.col(column) = -sign * span.col(0);
  basis.rightCols(outside) = span.rightCols(outside);
}

// With M = N a column is fixed by the others, so two are rotated together. The first then has a
// Bingham density on the circle in their plane, with the exponent G_i - G_j.
void step_pair(const Matrices& exponents, Index i, Index j, BinghamScheme scheme, Rng& rng,
               Matrix& basis) {
  Eigen::MatrixX2d span(basis.rows(), 2);
  span << basis.col(i), basis.col(j);
  const Eigen::MatrixX2d image = (exponents[i] - exponents[j]).lazyProduct(span);
  const Eigen::Matrix2d form = span.transpose().lazyProduct(image);
  const VonMises traceless{(form(0, 0) - form(1, 1)) / 2, form(0, 1)};
  const Rotation axis = mode_half_angle(traceless);
  const Eigen::Matrix2d vectors{{axis.cosine, -axis.sine}, {axis.sine, axis.cosine}};
  const double value = std::hypot(traceless.cosine, traceless.sine);
  Eigen::Vector2d y = vectors.row(0);

  step_coordinates(Eigen::Vector2d(value, -value), scheme, rng, y);
  const Eigen::Vector2d first = vectors * y;
  basis.col(i) = span.lazyProduct(first);
  basis.col(j) = random_sign(rng) * span.lazyProduct(Eigen::Vector2d(-first[1], first[0]));
}

}  // namespace

void step_langevin_bingham(const Matrices& exponents, BinghamScheme scheme, Rng& rng,
                           Matrix& basis) {
  const Index components = std::ssize(exponents);
  if (basis.cols() == 1) basis *= random_sign(rng);
  for (Index i = 0; i < components; ++i) {
    if (components < basis.cols()) {
      step_column(exponents[i], i, components, scheme, rng, basis);
    } else {
      for (Index j = i + 1; j < components; ++j) step_pair(exponents, i, j, scheme, rng, basis);
    }
  }
  real_numbers.orthonormalise(basis);
}

}  // namespace internal

LangevinBinghamSampler::LangevinBinghamSampler(const Matrices& exponents, BinghamScheme scheme,
                                               std::uint64_t seed)
    : scheme_(scheme), seed_(seed) {
  using namespace internal;
  Matrices own = exponents;
  check_matrices(own);
  const Index size = own[0].rows();
  if (std::ssize(own) > size) {
    refuse("there are ", own.size(), " exponents of ", size, " x ", size, "; give at most ", size,
           ", one a column");
  }
  for (Matrix& exponent : own) {
    if (exponent.cwiseAbs().maxCoeff() > 1e100)
      refuse("an exponent has entries over 1e100; scale it down");
    exponent = symmetric_part(exponent);
  }
  exponents_ = lend(std::move(own));
  Rng rng({.seed = seed_, .purpose = Purpose::start});
  basis_ = lend(random_basis(size, rng));
}

internal::Lent<Matrix> LangevinBinghamSampler::step() {
  using namespace internal;
  Rng rng({.seed = seed_, .sweep = steps_++});
  Matrix basis = *basis_;
  step_langevin_bingham(*exponents_, scheme_, rng, basis);
  basis_ = lend(std::move(basis));
  return lend<Matrix>(basis_->leftCols(std::ssize(*exponents_)));
}

}  // namespace bayesjd
