// Eigen's heavy routines, compiled once so that a rebuild stays short.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

Matrix product(const Matrix& left, const Matrix& right);

// left' * right, without a copy.
Matrix inner_products(const Eigen::Ref<const Matrix>& left, const Eigen::Ref<const Matrix>& right);

// +1 or -1: the sign of the entry that is largest in size.
double leading_sign(const Eigen::Ref<const Vector>& column);

// 1, 2, ..., count.
Vector counting_from_one(Index count);

// The indices of `keys` from the largest key to the smallest; ties keep their order.
std::vector<Index> falling_order(const Vector& keys);

Matrix pseudo_inverse(const Matrix& matrix);

// Of a square matrix: its inverse, and the logarithm of the size of its determinant.
Matrix inverse(const Matrix& matrix);
double log_volume(const Matrix& matrix);

// The first `count` columns of the transposed inverse.
Matrix dual_columns(const Matrix& matrix, Index count);

// Of a symmetric matrix. NaN unless it is positive definite, by more than rounding.
double log_determinant(const Matrix& matrix);

// Modified Gram-Schmidt, in place and without allocation.
void orthonormalise(Eigen::Ref<Matrix> columns);

Matrix weighted_sum(const Matrices& matrices, const Array& weights);

}  // namespace bayesjd::internal
