// Linear algebra in real or complex numbers, on real arrays in both cases.
//
// Complex columns P + iQ are stored stacked, as [P; Q]. Their lengths, their order and their real
// multiples are then those of real columns. A complex map, such as a covariance or a whitening, is
// stored in its real form [P -Q; Q P]. That acts on stacked columns by the plain product, its
// transpose is its adjoint, and it is symmetric if the map is Hermitian. So most code need not know
// which numbers it has, and `Algebra` has the steps that must. A real matrix is both of its forms.
#pragma once

#include <complex>
#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"

namespace bayesjd::internal {

// A number of modulus 1. For real columns it is a sign.
using Phase = std::complex<double>;

// Returns the phase of a number, or 1 if the number is 0.
Phase phase_of(std::complex<double> number);

// Unless a comment says otherwise, the arguments and results are stacked columns.
struct Algebra {
  bool is_complex() const { return parts == 2; }
  double beta() const { return static_cast<double>(parts); }

  // The factor by which the variance is multiplied in the normal density's constant.
  double normal_constant() const { return 2 * std::numbers::pi / beta(); }

  Index size_of(const Matrix& columns) const { return columns.rows() / parts; }

  Matrix identity(Index size) const { return Matrix::Identity(parts * size, size); }
  Matrix real_form(const Matrix& columns) const;
  ComplexMatrix as_complex(const Matrix& columns) const;
  Matrix stacked(const ComplexMatrix& columns) const;

  // These have one row for each entry, and not one for each part.
  Matrix sum_of_parts(const Matrix& columns) const;
  Matrix moduli(const Matrix& columns) const;

  // Each of these does what the free function of its name does, with adjoints for transposes.
  Matrix product(const Matrix& left, const Matrix& right) const;
  Matrix inner_products(const Eigen::Ref<const Matrix>& left,
                        const Eigen::Ref<const Matrix>& right) const;
  Matrix inverse(const Matrix& columns) const;
  Matrix dual_columns(const Matrix& columns, Index count) const;
  double log_volume(const Matrix& columns) const;

  // Modified Gram-Schmidt, in place and without allocation.
  void orthonormalise(Eigen::Ref<Matrix> columns) const;

  // Returns an orthogonal or unitary matrix that starts with the given orthonormal columns.
  Matrix completed_basis(const Matrix& columns) const;

  Matrix adjoint(const Matrix& columns) const;

  // Takes out of `column` its part along the unit vector `axis`.
  void remove_along(const Eigen::Ref<const Vector>& axis, Eigen::Ref<Vector> column) const;

  // Returns the real form of columns * diag(weights) * adjoint(columns).
  Matrix composed(const Matrix& columns, const Vector& weights) const;

  // These take the real form of a Hermitian matrix, and give each eigenvalue once.
  Spectrum eigen(const Matrix& matrix) const;
  Vector eigenvalues(const Matrix& matrix) const;

  // Returns the factor that makes the column's largest entry real and positive.
  Phase leading_phase(const Vector& column) const;
  Vector times(const Vector& column, Phase factor) const;

  // Turns each complex column until its inner product with that of `reference` is real and
  // positive. Real columns keep their signs.
  Matrix in_phase_with(Matrix columns, const Matrix& reference) const;

  // The real numbers in one entry. Formulas call it beta.
  Index parts = 1;
};

inline constexpr Algebra real_numbers{1};
inline constexpr Algebra complex_numbers{2};

}  // namespace bayesjd::internal
