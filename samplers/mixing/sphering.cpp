#include "bayesjd/samplers/mixing/sphering.hpp"

#include <atomic>
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

void apply_map(const Matrix& forward, const Matrix& backward, Sphered& sphered) {
  Matrices& matrices = sphered.matrices;
  parallel_items(std::ssize(matrices), 2 * product_cost(forward.cols()),
                 [&](Index k) { matrices[k] = transformed(forward, matrices[k]); });
  sphered.whitening.forward = product(forward, sphered.whitening.forward);
  sphered.whitening.backward = product(sphered.whitening.backward, backward);
}

// Sphering is unique only up to a rotation. The eigenvectors of the matrices' mean square fix that
// rotation, so that a given seed leads to the same mode however the channels were mixed.
Matrix canonical_axes(const Matrices& matrices, const Array& shares, const Algebra& algebra) {
  const Index size = matrices[0].rows();
  const Matrix squares =
      parallel_ranges(0, shares.size(), product_cost(size), [&](Index k, Index end) {
        Matrix sum = Matrix::Zero(size, size);
        for (; k < end; ++k) sum += shares[k] * product(matrices[k], matrices[k]);
        return sum;
      });
  Matrix axes = algebra.eigen(squares).vectors.rowwise().reverse();
  Vector links = Vector::Zero(axes.rows());
  for (Index k = 0; k < shares.size(); ++k) {
    const Vector image = matrices[k] * axes.col(0);
    links += shares[k] * image.dot(axes.col(0)) * image;
  }
  axes = algebra.in_phase_with(axes, links.replicate(1, axes.cols()));
  const Vector signs =
      inner_products(axes, links).unaryExpr([](double link) { return std::copysign(1.0, link); });
  return algebra.real_form(axes * signs.asDiagonal());
}

}  // namespace

Floors floor_singular(Matrices& matrices) {
  const Index count = std::ssize(matrices);
  std::atomic<bool> round = true;
  Eigen::ArrayX<bool> raised = Eigen::ArrayX<bool>::Zero(count);
  parallel_items(count, count > 0 ? product_cost(matrices[0].rows()) : 0, [&](Index k) {
    Matrix& matrix = matrices[k];
    const double least = 1e-9 * std::max(matrix.diagonal().mean(), 1e-30);
    const auto lies_above = [&](double bound) {
      Matrix shifted = matrix;
      shifted.diagonal().array() -= bound;
      return std::isfinite(log_determinant(std::move(shifted)));
    };
    if (round && lies_above(1e5 * least)) return;
    round = false;
    if (lies_above(least)) return;
    const Spectrum spectrum = symmetric_eigen(matrix);
    matrix = transformed(spectrum.vectors, spectrum.values.cwiseMax(least).asDiagonal());
    raised[k] = true;
  });
  Floors floors{.round = round};
  for (Index k = 0; k < count; ++k) {
    if (raised[k]) floors.singular.push_back(k);
  }
  return floors;
}

// A second sphering corrects for the raised eigenvalues and for the rounding error of the first.
Sphered sphere(const Matrices& matrices, const Array& weights, bool whitened,
               const Algebra& algebra) {
  const Array shares = weights / weights.sum();
  const Matrix identity = Matrix::Identity(matrices[0].rows(), matrices[0].cols());
  Sphered sphered{matrices, {identity, identity, {}, algebra}, {}};
  if (!whitened) {
    const Whitening first =
        whiten(symmetric_part(weighted_sum(matrices, shares)),
               {.relative = std::max(3 * entry_precision(matrices), 1e-16)}, algebra);
    apply_map(first.forward, first.backward, sphered);
    sphered.whitening.flat = first.flat;
  }
  sphered.floors = floor_singular(sphered.matrices);
  const Spectrum pooled = symmetric_eigen(weighted_sum(sphered.matrices, shares));
  const Vector spread = pooled.values.cwiseSqrt();
  Matrix forward = transformed(pooled.vectors, spread.cwiseInverse().asDiagonal());
  Matrix backward = transformed(pooled.vectors, spread.asDiagonal());
  // A map that only corrects rounding hardly moves the axes, so it is merged with their rotation.
  if (!spread.isOnes(1e-9)) {
    apply_map(forward, backward, sphered);
    forward.setIdentity();
    backward.setIdentity();
  }
  const Matrix axes = canonical_axes(sphered.matrices, shares, algebra);
  apply_map(inner_products(axes, forward), product(backward, axes), sphered);
  // `round` was measured before the second sphering, so it holds only if that changed little.
  sphered.floors.round = sphered.floors.round && spread.maxCoeff() < 2 * spread.minCoeff();
  return sphered;
}

}  // namespace bayesjd::internal
