// The model C_k = B diag(lambda_k) B' + E_k with normal errors, where B's columns have unit length
// and any angles. Each is uniform on the sphere a priori, and the other priors are the orthogonal
// model's. Given B, it is a ridge regression of each matrix on the M terms b_m b_m'.
#pragma once

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/samplers/common/normal_errors.hpp"

namespace bayesjd::internal {

// Takes symmetric matrices that lie one a row, with their entries in the order of `PackedData`.
Matrices unpacked(const Matrix& packed, Index size);

// Returns S = sum_k weights_k lambda_k lambda_k', which is what the matrices tell about B.
Matrix information_of(const Matrix& eigenvalues, const Array& weights);

// The terms have the inner products G = (B'B) o (B'B), and lambda_k has the precision
// (G + I / v_k^2) / sigma_k^2. So one eigendecomposition of G serves every matrix.
class Regression {
 public:
  // The columns are scaled to unit length.
  Regression(const NormalErrors& errors, const Matrix& basis);

  const Matrix& basis() const { return basis_; }
  const Matrix& cosines() const { return cosines_; }  // B'B

  // The least squares fit: its eigenvalues, its residuals, and G's inverse.
  Matrix fitted_eigenvalues() const;
  Matrices standardised_residuals(const Array& noise_variance) const;
  Matrix inverse_gram(double ridge = 0) const;

  // These five take each matrix's v_k^2 in `ratio`. The first returns the eigenvalues' means.
  Matrix mean_eigenvalues(const Array& ratio) const;

  // The squared error at those means, plus their squared length over v_k^2.
  Array penalised_squares(const Array& ratio) const;

  // log det(I + v_k^2 G), which is the price of integrating the eigenvalues out.
  Array log_volumes(const Array& ratio) const;

  // The degrees of freedom that each matrix spends on its eigenvalues, which are at most M.
  Array spent_freedom(const Array& ratio) const;

  // The gradient by B of minus half the weighted sum of the penalised squares. If `integrated`,
  // minus half the sum of the log volumes is added to that. Each column is tangent to its sphere.
  Matrix gradient(const Array& ratio, const Array& weights, bool integrated) const;

  // Each matrix's squared error with these eigenvalues.
  Array squares(const Matrix& eigenvalues) const;

  Matrix draw_eigenvalues(const Parameters& parameters, Rng& rng) const;

 private:
  // 1 / (gamma_j + 1 / v_k^2), as K x M, for the eigenvalues gamma_j of G.
  Eigen::ArrayXXd variances(const Array& ratio) const;

  Matrix basis_;
  Matrix cosines_;
  Spectrum gram_;
  Matrix projections_;   // b_m' C_k b_m, as K x M, turned to the eigenvectors of G
  Matrix fitted_;        // the least squares eigenvalues, turned likewise
  Matrix residuals_;     // as in `PackedData`
  Array least_squares_;  // of the residuals
};

}  // namespace bayesjd::internal
