#include "bayesjd/samplers/oblique/regression.hpp"

#include "bayesjd/core/multiply.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

// An eigenvalue of G below this is rounding error, as when two columns coincide.
constexpr double least_gram_value = 1e-14;

// Returns b_m b_m' in column m, with its entries in the order of `PackedData`.
Matrix packed_terms(const Matrix& basis) {
  const Index size = basis.rows();
  Matrix terms(size * (size + 1) / 2, basis.cols());
  terms.topRows(size) = basis.cwiseAbs2();
  for (Index m = 0; m < basis.cols(); ++m) {
    for (Index i = 0, next = size; i + 1 < size; next += size - ++i)
      terms.col(m).segment(next, size - i - 1) = basis(i, m) * basis.col(m).tail(size - i - 1);
  }
  return terms;
}

// Threads share the columns of the result, in multiples of what `multiply` takes at a time.
Matrix long_product(const Strided<double>& left, const Strided<double>& right) {
  constexpr Index together = 12;
  Matrix result(left.rows, right.columns);
  const auto cost = static_cast<double>(together * left.rows * left.columns) / 4;
  parallel_ranges(0, (right.columns + together - 1) / together, cost, [&](Index first, Index end) {
    Strided<double> some = right;
    some.values += first * together * right.column_step;
    some.columns = std::min(end * together, right.columns) - first * together;
    multiply(left, some, result.data() + first * together * left.rows, left.rows);
  });
  return result;
}

// Multiplies by the transpose, without copying it.
Matrix times_transposed(const Eigen::Ref<const Matrix>& left, const Matrix& right) {
  return long_product(strided(left), strided(right).transposed());
}

}  // namespace

Matrices unpacked(const Matrix& packed, Index size) {
  Matrices matrices(packed.rows(), Matrix(size, size));
  for (Index k = 0; k < packed.rows(); ++k) {
    Matrix& matrix = matrices[k];
    for (Index i = 0, next = size; i < size; ++i) {
      matrix(i, i) = packed(k, i);
      for (Index j = i + 1; j < size; ++j) matrix(i, j) = matrix(j, i) = packed(k, next++);
    }
  }
  return matrices;
}

Matrix information_of(const Matrix& eigenvalues, const Array& weights) {
  return inner_products(eigenvalues, weights.matrix().asDiagonal() * eigenvalues);
}

// The residuals are formed entry by entry. A difference of sums of squares would be cheaper, but
// would lose all noise under 1e-8 of the matrices.
Regression::Regression(const NormalErrors& errors, const Matrix& basis)
    : basis_(basis.colwise().normalized()), cosines_(inner_products(basis_, basis_)) {
  if (basis_.cols() > 0) gram_ = symmetric_eigen(cosines_.cwiseAbs2());
  gram_.values = gram_.values.cwiseMax(least_gram_value);

  const auto entries = errors.data().entries.columns();
  const Index mirrored = entries.cols() - basis_.rows();  // these entries count twice
  Matrix terms = packed_terms(basis_);
  terms.bottomRows(mirrored) *= 2;
  projections_ = product(long_product(strided(entries), strided(terms)), gram_.vectors);
  fitted_ = projections_ * gram_.values.cwiseInverse().asDiagonal();

  terms.bottomRows(mirrored) /= 2;
  residuals_ = times_transposed(fitted_eigenvalues(), terms);
  residuals_ = entries - residuals_;
  least_squares_ = errors.least_residual();
  for (Index n = 0; n < residuals_.cols(); ++n)
    least_squares_ += (n < basis_.rows() ? 1 : 2) * residuals_.col(n).array().square();
}

Matrix Regression::fitted_eigenvalues() const {
  return times_transposed(fitted_, gram_.vectors);
}

Matrices Regression::standardised_residuals(const Array& noise_variance) const {
  return unpacked(noise_variance.rsqrt().matrix().asDiagonal() * residuals_, basis_.rows());
}

Matrix Regression::inverse_gram(double ridge) const {
  return times_transposed(
      gram_.vectors * (gram_.values.array() + ridge).inverse().matrix().asDiagonal(),
      gram_.vectors);
}

Eigen::ArrayXXd Regression::variances(const Array& ratio) const {
  const Array ridge = ratio.inverse();
  Eigen::ArrayXXd all(ratio.size(), basis_.cols());
  for (Index j = 0; j < all.cols(); ++j) all.col(j) = (ridge + gram_.values[j]).inverse();
  return all;
}

Matrix Regression::mean_eigenvalues(const Array& ratio) const {
  return times_transposed(Matrix(projections_.array() * variances(ratio)), gram_.vectors);
}

Array Regression::penalised_squares(const Array& ratio) const {
  Array sum = least_squares_;
  for (Index j = 0; j < fitted_.cols(); ++j)
    sum += projections_.col(j).array() * fitted_.col(j).array() / (1 + ratio * gram_.values[j]);
  return sum;
}

// Several factors share a logarithm, which is faster than one for each.
Array Regression::log_volumes(const Array& ratio) const {
  Array sum = Array::Zero(ratio.size());
  Array factors = Array::Ones(ratio.size());
  for (Index j = 0; j < basis_.cols(); ++j) {
    factors *= 1 + ratio * gram_.values[j];
    if (j + 1 < basis_.cols() && factors.maxCoeff() < 1e200) continue;
    sum += factors.log();
    factors = 1;
  }
  return sum;
}

Array Regression::spent_freedom(const Array& ratio) const {
  return variances(ratio).matrix().lazyProduct(gram_.values);
}

// Column m is pulled by 2 sum_k w_k lambda_km R_k b_m, where R_k is the residual at the mean
// eigenvalues. That is the least squares residual plus the terms times what the prior shrinks away.
Matrix Regression::gradient(const Array& ratio, const Array& weights, bool integrated) const {
  const Eigen::ArrayXXd variance = variances(ratio);
  const Matrix weighted = times_transposed(
      Matrix((projections_.array() * variance).colwise() * weights), gram_.vectors);
  const Matrix shrunk = (fitted_.array() * variance).colwise() / ratio;
  Matrix coupling = inner_products(shrunk, weighted);
  if (integrated)
    coupling -= variance.colwise().sum().matrix().asDiagonal() * gram_.vectors.transpose();
  Matrix slopes = product(basis_, product(gram_.vectors, coupling).cwiseProduct(cosines_));

  const Index size = basis_.rows();
  const Matrix pulls =
      long_product(strided(weighted).transposed(), strided(residuals_));  // M x entries
  const Matrix rows = basis_.transpose();
  Matrix images = pulls.leftCols(size).cwiseProduct(rows);
  for (Index i = 0, next = size; i < size; ++i) {
    for (Index j = i + 1; j < size; ++j, ++next) {
      images.col(i) += pulls.col(next).cwiseProduct(rows.col(j));
      images.col(j) += pulls.col(next).cwiseProduct(rows.col(i));
    }
  }
  slopes += images.transpose();
  return 2 * (slopes - basis_ * slopes.cwiseProduct(basis_).colwise().sum().asDiagonal());
}

Array Regression::squares(const Matrix& eigenvalues) const {
  const Matrix misses = (product(eigenvalues, gram_.vectors) - fitted_).cwiseAbs2();
  return least_squares_ + misses.lazyProduct(gram_.values).array();
}

Matrix Regression::draw_eigenvalues(const Parameters& parameters, Rng& rng) const {
  const Eigen::ArrayXXd variance = variances(parameters.signal_ratio);
  Matrix turned = normal_matrix(variance.rows(), variance.cols(), rng);
  turned = projections_.array() * variance +
           turned.array() * (variance.colwise() * parameters.noise_variance).sqrt();
  return times_transposed(turned, gram_.vectors);
}

}  // namespace bayesjd::internal
