// Regression on rows that belong to units, against sums by hand and against its own error rates.
#include "bayesjd/diagnostics/unit_regression.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/tails.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

Matrix normal_table(Index rows, Index columns, Rng& rng) {
  return Matrix::NullaryExpr(rows, columns, [&] { return rng.normal(); });
}

std::vector<Index> in_pairs(Index units) {
  std::vector<Index> unit_of(2 * units);
  for (Index row = 0; row < 2 * units; ++row) unit_of[row] = row / 2;
  return unit_of;
}

Vector second_of_pair(Index units) {
  return Vector::NullaryExpr(2 * units, [](Index row) { return static_cast<double>(row % 2); });
}

}  // namespace

TEST_CASE("a term within units gets the coefficient of least squares with a constant for each") {
  Rng rng({});
  const std::vector<Index> unit_of = {0, 1, 0, 2, 2, 2, 3, 1, 4, 4, 4, 4, 5, 0};
  const Index rows = std::ssize(unit_of);
  const Vector of_units = normal_table(6, 1, rng);
  Matrix terms = normal_table(rows, 3, rng);
  terms.col(1) = 1e6 * of_units(unit_of);
  const Array weights = normal_table(6, 1, rng).array().exp();
  const Vector response = normal_table(rows, 1, rng);
  const UnitRegression regression(terms, unit_of);
  const Vector found = regression.estimator(weights) * response;

  Matrix full = Matrix::Zero(rows, 8);
  full.leftCols(2) = terms(Eigen::indexing::all, {0, 2});
  for (Index row = 0; row < rows; ++row) full(row, 2 + unit_of[row]) = 1;
  const auto least_squares = [](const Matrix& columns, const Vector& values, const Array& each) {
    const Vector roots = each.sqrt();
    return Vector(pseudo_inverse(roots.asDiagonal() * columns) * roots.cwiseProduct(values));
  };
  const Vector expected = least_squares(full, response, weights(unit_of));
  CHECK(largest_difference(found({0, 2}), expected.head(2)) < 1e-10);

  // The term between units is the slope of those constants.
  Matrix line = Matrix::Ones(6, 2);
  line.col(1) = of_units;
  CHECK_FALSE(regression.is_within(1));
  CHECK(1e6 * found[1] == doctest::Approx(least_squares(line, expected.tail(6), weights)[1]));
}

TEST_CASE("the family-wise p of paired data is that of the greatest paired t over all sign flips") {
  constexpr Index units = 10;
  Rng rng({});
  Matrix responses = normal_table(2 * units, 3, rng);
  responses.col(0) += 1.5 * second_of_pair(units);
  responses.col(1) *= 100;
  const Matrix differences =
      responses(Eigen::seq(1, Eigen::indexing::last, 2), Eigen::indexing::all) -
      responses(Eigen::seq(0, Eigen::indexing::last, 2), Eigen::indexing::all);
  const auto sizes_of_t = [&](unsigned flips) -> Array {
    Matrix flipped = differences;
    for (Index unit = 0; unit < units; ++unit) flipped.row(unit) *= (flips >> unit) % 2 ? -1 : 1;
    const Eigen::RowVectorXd mean = flipped.colwise().mean();
    return mean.cwiseAbs().cwiseQuotient((flipped.rowwise() - mean).colwise().norm()).transpose();
  };
  Array exact = Array::Zero(3);
  for (unsigned flips = 0; flips < 1U << units; ++flips)
    exact += (sizes_of_t(0) <= sizes_of_t(flips).maxCoeff()).cast<double>() / (1U << units);

  const Matrix found =
      UnitRegression(second_of_pair(units), in_pairs(units)).family_wise_p(responses, {0}, 1);
  for (Index m = 0; m < 3; ++m) {
    const double error = std::sqrt(exact[m] * (1 - exact[m]) / 9999);
    CHECK(std::abs(found(0, m) - exact[m]) <= max_standard_errors * error + 1e-4);
  }
}

// A test that shuffled rows, or that ignored the other term, would find an effect in most of them.
TEST_CASE("on pure noise, a term between units gets a uniform p beside one with a strong effect") {
  constexpr Index units = 12;
  const std::vector<Index> unit_of = in_pairs(units);
  Rng rng({});
  Average p_values;
  for (std::uint64_t replicate = 0; replicate < 60; ++replicate) {
    Matrix of_units = normal_table(units, 3, rng);
    of_units.col(1) += of_units.col(0);
    const Matrix terms = of_units(unit_of, Eigen::seqN(0, 2));
    const Vector response =
        5 * terms.col(0) + of_units(unit_of, 2) + 0.1 * normal_table(2 * units, 1, rng);
    p_values.add(UnitRegression(terms, unit_of).family_wise_p(response, {0, 1}, replicate)(1, 0));
  }
  CHECK(std::abs(p_values.errors_from(0.5)) < max_standard_errors);
}

TEST_CASE("confounded terms are named, and the others are not") {
  Rng rng({});
  Matrix terms = normal_table(20, 4, rng);
  CHECK(UnitRegression(terms, in_pairs(10)).confounded().empty());
  const Vector of_units = normal_table(10, 1, rng);
  terms.col(3) = 2 * terms.col(0) - terms.col(2) + of_units(in_pairs(10));
  CHECK(UnitRegression(terms, in_pairs(10)).confounded() == std::vector<Index>{0, 2, 3});
}

// Leaving out one of n values moves their mean by 1 / sqrt(n - 1) of its standard error.
TEST_CASE("the interval of a plain mean reaches as far as Student's") {
  constexpr Index count = 10;
  const Matrix moves = (Matrix::Identity(count, count).array() - 1.0 / count) / (count - 1);
  const double resampled_over_error = 1 / std::sqrt(count - 1.0);
  CHECK(student_quantile(0.95, 9) == doctest::Approx(1.833113));
  CHECK(interval_reach(Vector::Constant(count, 1.0 / count), moves) * resampled_over_error ==
        doctest::Approx(1.833113));
}

}  // namespace bayesjd::test
