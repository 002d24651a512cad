// The array types that every layer shares. Public.
#pragma once

#include <Eigen/Core>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace bayesjd {

using Index = Eigen::Index;
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

// K square matrices of one size.
using Matrices = std::vector<Matrix>;

using ComplexMatrix = Eigen::MatrixXcd;
using ComplexMatrices = std::vector<ComplexMatrix>;

namespace internal {
using Array = Eigen::ArrayXd;
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

template <typename Dense>
std::span<double> values_of(Dense& dense) {
  return {dense.data(), static_cast<std::size_t>(dense.size())};
}

inline constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
}  // namespace internal

}  // namespace bayesjd
