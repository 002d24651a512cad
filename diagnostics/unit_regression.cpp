#include "bayesjd/diagnostics/unit_regression.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "bayesjd/core/algebra.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/random.hpp"
#include "bayesjd/diagnostics/tails.hpp"

namespace bayesjd::internal {
namespace {

using Blocks = std::vector<std::vector<Index>>;

constexpr Index permutations = 9999;

// A term is confounded if the others leave less than this share of its length.
constexpr double least_own_share = 1e-6;

Matrix centred_in(const Blocks& blocks, Matrix values) {
  for (const std::vector<Index>& rows : blocks)
    values(rows, Eigen::indexing::all).rowwise() -=
        values(rows, Eigen::indexing::all).colwise().mean().eval();
  return values;
}

// Columns x rows. The columns are scaled first, since their units may differ by any factor.
Matrix least_squares(const Matrix& columns, const Array& weights) {
  if (columns.cols() == 0) return columns.transpose();
  const Vector scales = columns.colwise().stableNorm().cwiseInverse();
  const Matrix scaled = columns * scales.asDiagonal();
  const Matrix weighted = weights.matrix().asDiagonal() * scaled;
  return scales.asDiagonal() *
         product(inverse(inner_products(scaled, weighted)), weighted.transpose());
}

std::vector<Index> shuffled_in(const Blocks& blocks, Index rows, Rng& rng) {
  std::vector<Index> order(rows);
  std::iota(order.begin(), order.end(), 0);
  for (const std::vector<Index>& block : blocks) {
    for (std::size_t n = block.size(); n > 1; --n)
      std::swap(order[block[n - 1]], order[block[rng.bits() % n]]);
  }
  return order;
}

// Tests one column against the responses, with the other columns taken out of both (Dekker,
// Krackhardt and Snijders 2007). Its t is scaled by the scatter between units, as in a sandwich
// estimate, so that in large studies it also holds if their effects or variances differ.
class TermTest {
 public:
  TermTest(const Matrix& columns, Index own, const Matrix& responses,
           const std::vector<Index>& unit_of)
      : unit_of_(unit_of), others_(columns.rows(), columns.cols() - 1) {
    for (Index n = 0; n < others_.cols(); ++n) others_.col(n) = columns.col(n < own ? n : n + 1);
    real_numbers.orthonormalise(others_);
    column_ = residual(columns.col(own));
    residuals_ = responses.transpose();
    for (Index m = 0; m < responses.cols(); ++m) residuals_.row(m) = residual(responses.col(m));
  }

  const Vector& column() const { return column_; }

  Array sizes_of_t(const Vector& column) const {
    const Vector own = residual(column);
    Matrix scores = Matrix::Zero(residuals_.rows(), std::ranges::max(unit_of_) + 1);
    Vector shares = Vector::Zero(scores.cols());
    for (Index row = 0; row < own.size(); ++row) {
      scores.col(unit_of_[row]) += own[row] * residuals_.col(row);
      shares[unit_of_[row]] += own[row] * own[row];
    }
    const Vector sums = scores.rowwise().sum();
    scores -= sums * (shares / shares.sum()).transpose();
    return (sums.array() == 0).select(0, sums.array().abs() / scores.rowwise().norm().array());
  }

 private:
  Vector residual(Vector values) const {
    for (Index n = 0; n < others_.cols(); ++n)
      values -= others_.col(n).dot(values) * others_.col(n);
    return values;
  }

  const std::vector<Index>& unit_of_;
  Matrix others_;
  Vector column_;
  Matrix residuals_;  // responses x rows
};

}  // namespace

UnitRegression::UnitRegression(const Matrix& terms, std::vector<Index> unit_of)
    : unit_of_(std::move(unit_of)), sizes_(Array::Zero(std::ranges::max(unit_of_) + 1)) {
  within_.unit_of = unit_of_;
  within_.blocks.resize(units());
  std::vector<Index> firsts;
  for (Index row = 0; row < terms.rows(); ++row) {
    ++sizes_[unit_of_[row]];
    within_.blocks[unit_of_[row]].push_back(row);
    firsts.push_back(within_.blocks[unit_of_[row]].front());
  }
  // Differences from a unit's first row are exactly 0 where a term does not vary.
  const Matrix changes = terms - terms(firsts, Eigen::indexing::all);
  means_ = unit_means(changes);
  for (Index unit = 0; unit < units(); ++unit) {
    means_.row(unit) += terms.row(within_.blocks[unit].front());
    between_.unit_of.push_back(unit);
  }
  between_.blocks = {between_.unit_of};
  for (Index term = 0; term < terms.cols(); ++term)
    (changes.col(term).isZero(0) ? between_ : within_).terms.push_back(term);
  within_.columns = centred_in(within_.blocks, changes(Eigen::indexing::all, within_.terms));
  between_.columns = centred_in(between_.blocks, means_(Eigen::indexing::all, between_.terms));
}

bool UnitRegression::is_within(Index term) const {
  return std::ranges::count(within_.terms, term) > 0;
}

Index UnitRegression::informative_units(Index term) const {
  if (is_within(term)) {
    const Vector column =
        within_.columns.col(std::ranges::find(within_.terms, term) - within_.terms.begin());
    return std::ranges::count_if(within_.blocks,
                                 [&](const auto& rows) { return !column(rows).isZero(0); });
  }
  std::map<double, Index> counts;
  Index most = 0;
  for (const double value : means_.col(term)) most = std::max(most, ++counts[value]);
  return units() - most;
}

std::vector<Index> UnitRegression::confounded() const {
  for (const Stratum* stratum : {&within_, &between_}) {
    const Matrix columns = stratum->columns.colwise().normalized();
    for (Index n = 1; n < columns.cols(); ++n) {
      const Matrix earlier = columns.leftCols(n);
      const Vector multiples = least_squares(earlier, Array::Ones(earlier.rows())) * columns.col(n);
      if ((columns.col(n) - earlier * multiples).norm() > least_own_share) continue;
      std::vector<Index> terms;
      for (Index other = 0; other <= n; ++other) {
        if (other == n || std::abs(multiples[other]) > least_own_share)
          terms.push_back(stratum->terms[other]);
      }
      return terms;
    }
  }
  return {};
}

Matrix UnitRegression::unit_means(const Matrix& values) const {
  Matrix sums = Matrix::Zero(units(), values.cols());
  for (Index row = 0; row < values.rows(); ++row) sums.row(unit_of_[row]) += values.row(row);
  return sums.array().colwise() / sizes_;
}

Matrix UnitRegression::estimator(const Array& weights) const {
  Matrix map(means_.cols(), std::ssize(unit_of_));
  const Matrix within = least_squares(within_.columns, weights(unit_of_));
  map(within_.terms, Eigen::indexing::all) = within;
  const Vector centre = inner_products(between_.columns, weights.matrix()) / weights.sum();
  const Matrix of_means = least_squares(between_.columns.rowwise() - centre.transpose(), weights);
  map(between_.terms, Eigen::indexing::all) =
      of_means(Eigen::indexing::all, unit_of_) * sizes_(unit_of_).inverse().matrix().asDiagonal() -
      product(product(of_means, means_(Eigen::indexing::all, within_.terms)), within);
  return map;
}

Matrix UnitRegression::family_wise_p(const Matrix& responses, const std::vector<Index>& family_of,
                                     std::uint64_t seed) const {
  const Matrix within =
      product(estimator(Array::Ones(units()))(within_.terms, Eigen::indexing::all), responses);
  const Matrix means =
      unit_means(responses) - product(means_(Eigen::indexing::all, within_.terms), within);
  Matrix observed(means_.cols(), responses.cols());
  Matrix greatest = Matrix::Zero(permutations, std::ranges::max(family_of) + 1);
  for (const Stratum* stratum : {&within_, &between_}) {
    const Matrix values = centred_in(stratum->blocks, stratum == &within_ ? responses : means);
    for (Index own = 0; own < stratum->columns.cols(); ++own) {
      const Index term = stratum->terms[own];
      const TermTest test(stratum->columns, own, values, stratum->unit_of);
      observed.row(term) = test.sizes_of_t(test.column());
      for (Index n = 0; n < permutations; ++n) {
        poll_interrupt();
        Rng rng({.seed = seed, .sweep = n, .purpose = Purpose::permute});
        const Vector column = test.column()(shuffled_in(stratum->blocks, values.rows(), rng));
        double& most = greatest(n, family_of[term]);
        most = std::max(most, test.sizes_of_t(column).maxCoeff());
      }
    }
  }
  // A permutation that changes nothing must count, whatever the rounding.
  constexpr double tie = 1 - 1e-9;
  return Matrix::NullaryExpr(observed.rows(), observed.cols(), [&](Index term, Index m) {
    const Index reaching =
        (greatest.col(family_of[term]).array() >= tie * observed(term, m)).count();
    return static_cast<double>(1 + reaching) / (1 + permutations);
  });
}

// If the responses were independent noise, the resampled variance would be a quadratic form in
// them. Its mean gives the bias, and its variance the degrees of freedom of Student's t.
double interval_reach(const Vector& estimator, const Matrix& moves) {
  const Matrix form = product(moves, moves.transpose());
  const double bias = form.trace() / static_cast<double>(moves.rows()) / estimator.squaredNorm();
  return student_quantile(0.95, form.trace() * form.trace() / form.squaredNorm()) / std::sqrt(bias);
}

}  // namespace bayesjd::internal
