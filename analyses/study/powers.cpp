#include "bayesjd/analyses/study/powers.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/trial_moments.hpp"

namespace bayesjd::internal {
namespace {

// A unit may lack a direction, as after cleaning by ICA, and rounding would then decide the
// inverse. So every direction gets this share of a matrix's mean variance. On real EEG, any share
// from 1e-6 to 1e-3 gives the same ratios to within 0.01.
constexpr double variance_floor = 1e-4;

}  // namespace

CorrectedPowers::CorrectedPowers(const Matrices& matrices, const Levels& units,
                                 const Whitening& whitening)
    : matrices_(matrices), units_(units), whitening_(whitening) {
  for (const Matrix& given : matrices) {
    Matrix& matrix = whitened_.emplace_back(transformed(whitening.forward, given));
    matrix.diagonal().array() += variance_floor * matrix.diagonal().mean();
  }
  for (const Matrix& mean : units.means_of(whitened_)) inverse_means_.push_back(inverse(mean));
}

// The diagonal is `quotient` times the plain power over its mean. It may be negative where G is
// nearly singular, so asinh(quotient - 1) stands for the logarithm, which it equals to first order.
Matrix CorrectedPowers::logarithms(const Matrix& filters) const {
  const Matrix shared = product(filters, whitening_.backward).transpose();
  const Matrix patterns = pseudo_inverse(shared).transpose();
  Matrices own;
  for (const Matrix& inverse_mean : inverse_means_) own.push_back(product(inverse_mean, patterns));
  Matrix quotients(std::ssize(whitened_), filters.rows());
  Matrix sums = Matrix::Zero(std::ssize(own), filters.rows());
  Array counts = Array::Zero(sums.rows());
  for (Index k = 0; k < quotients.rows(); ++k) {
    const Index unit = units_.of_row[k];
    const Matrix covariances = product(whitened_[k], shared);
    const Eigen::RowVectorXd plain = covariances.cwiseProduct(shared).colwise().sum();
    quotients.row(k) = covariances.cwiseProduct(own[unit]).colwise().sum().cwiseQuotient(plain);
    sums.row(unit) += plain;
    ++counts[unit];
  }
  const Matrix means = sums.array().colwise() / counts;
  quotients.array() *= means(units_.of_row, Eigen::indexing::all).array();
  return log_variances(matrices_, filters) +
         quotients.unaryExpr([](double quotient) { return std::asinh(quotient - 1); });
}

}  // namespace bayesjd::internal
