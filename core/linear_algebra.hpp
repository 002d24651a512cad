// Eigen's heavy routines, compiled once so that a rebuild stays short.
#pragma once

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

Matrix product(const Matrix& left, const Matrix& right);

// Returns left' * right without copying the transpose.
Matrix inner_products(const Eigen::Ref<const Matrix>& left, const Eigen::Ref<const Matrix>& right);

// Returns the sign, +1 or -1, of the entry with the largest absolute value.
double leading_sign(const Eigen::Ref<const Vector>& column);

Vector counting_from_one(Index count);

// The indices of `keys` from the largest key to the smallest; ties keep their order.
std::vector<Index> falling_order(const Vector& keys);

Matrix pseudo_inverse(const Matrix& matrix);

// Both take a square matrix. `log_volume` returns log |det(matrix)|.
Matrix inverse(const Matrix& matrix);
double log_volume(const Matrix& matrix);

// The first `count` columns of the transposed inverse.
Matrix dual_columns(const Matrix& matrix, Index count);

// Takes a symmetric matrix. Returns NaN if it is not positive definite, or is nearly singular.
double log_determinant(Matrix matrix);

// Returns the lower triangular L with L L' = matrix, which must be positive definite.
Matrix cholesky_factor(const Matrix& matrix);

Matrix weighted_sum(const Matrices& matrices, const Array& weights);

struct Spectrum {
  Vector values;  // in ascending order
  Matrix vectors;
};

Spectrum symmetric_eigen(const Matrix& matrix);
Vector symmetric_eigenvalues(const Matrix& matrix);

}  // namespace bayesjd::internal
