#include "bayesjd/data/signals/balancing.hpp"

#include "bayesjd/core/linear_algebra.hpp"

namespace bayesjd::internal {
namespace {

constexpr int most_balancing_steps = 20;

// Evens out the channels alone, so that those in small units are not taken for lost.
Whitening channel_scaling(const Matrix& stack) {
  const Index size = stack.rows();
  Matrix squares = Matrix::Zero(size, size);
  for (Index first = 0; first < stack.cols(); first += size)
    squares += stack.middleCols(first, size).cwiseAbs2();
  Array sizes = Array::Ones(size);
  for (int step = 0; step < most_balancing_steps; ++step) {
    const Array rows = squares.lazyProduct(sizes.square().inverse().matrix()).array().sqrt();
    sizes = (rows > 0).select((sizes * rows).sqrt(), 1);
  }
  return {sizes.inverse().matrix().asDiagonal(), sizes.matrix().asDiagonal()};
}

// Decomposes sum_k T_k^2 for T_k = map C_k map', which is map (sum_k C_k map' map C_k) map'.
// Squaring loses directions that are weaker than 1e-7, so those are left out too.
Spectrum squares_after(const Matrix& map, const Matrix& stack, double precision) {
  const Index size = map.cols();
  const Matrix left = product(map, stack);
  Matrix sum = Matrix::Zero(size, size);
  for (Index first = 0; first < stack.cols(); first += size)
    sum += inner_products(left.middleCols(first, size), left.middleCols(first, size));
  const auto [values, vectors] = symmetric_eigen(product(product(map, sum), map.transpose()));
  const double least = std::pow(std::max(1e-7, 8 * precision), 2) * values.maxCoeff();
  const Index rank = (values.array() > least).count();
  return {values.tail(rank), vectors.rightCols(rank)};
}

}  // namespace

Matrix side_by_side(const Matrices& matrices) {
  const Index size = matrices[0].rows();
  Matrix stack(size, size * std::ssize(matrices));
  double largest = 0;
  for (Index k = 0; k < std::ssize(matrices); ++k) {
    auto part = stack.middleCols(k * size, size);
    part = matrices[k] / 2 + matrices[k].transpose() / 2;
    largest = std::max(largest, part.cwiseAbs().maxCoeff());
  }
  if (largest > 0) stack /= largest;
  return stack;
}

// This is operator scaling, the matrix form of scaling a table's rows and columns in turn.
Whitening balancing_map(const Matrix& stack, double precision) {
  constexpr double even_enough = 2;
  Whitening map = channel_scaling(stack);
  for (int step = 0; step < most_balancing_steps; ++step) {
    const auto [values, vectors] = squares_after(map.forward, stack, precision);
    if (values.size() == 0) break;
    const Vector spreads = values.cwiseSqrt().cwiseSqrt();
    map = followed_by(map, {spreads.cwiseInverse().asDiagonal() * vectors.transpose(),
                            vectors * spreads.asDiagonal()});
    if (values.maxCoeff() < even_enough * values.minCoeff()) break;
  }
  return map;
}

Index common_rank(const Matrix& stack, double precision) {
  return squares_after(channel_scaling(stack).forward, stack, precision).values.size();
}

}  // namespace bayesjd::internal
