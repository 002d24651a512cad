// Whole fits, against direct integration and against formulas written out afresh.
#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/simulate.hpp"
#include "exact_cases.hpp"

namespace bayesjd::test {
namespace {

double direct_log_likelihood(const Matrices& matrices, double observations, const Matrix& basis,
                             const Matrix& eigenvalues, const Vector& variance) {
  double sum = 0;
  for (Index k = 0; k < std::ssize(matrices); ++k) {
    const Matrix fitted = product(basis * eigenvalues.row(k).asDiagonal(), basis.transpose());
    sum -= observations / 2 * std::log(2 * std::numbers::pi * variance[k]) +
           (matrices[k] - fitted).squaredNorm() / (2 * variance[k]);
  }
  return sum;
}

}  // namespace

TEST_CASE("posterior means match the seven exact cases") {
  for (ExactCase& exact : exact_cases()) {
    exact.options.stop.draws = 20'000;
    check_exact_means(exact, fit(exact.matrices, exact.options).draws);
  }
}

TEST_CASE("the learned noise scale matches quadrature, for per-matrix and for shared noise") {
  const Matrices matrices = exact_cases()[1].matrices;
  for (const Noise noise : {Noise::per_matrix, Noise::shared}) {
    Options options = options_for(1);
    options.model.noise = noise;
    options.stop.draws = 20'000;
    const Draws draws = fit(matrices, options).draws;
    const LearnedScale exact = integrate_learned_scale(matrices, noise);
    CHECK(errors_from(
              draws, [&](Index c, Index d) { return std::log(draws.noise_variance(c, d)[0]); },
              exact.log_variance) < max_standard_errors);
    CHECK(errors_from(
              draws, [&](Index c, Index d) { return std::pow(draws.B(c, d)(0, 0), 2); },
              exact.entry_squared) < max_standard_errors);
  }
}

TEST_CASE("the log-likelihood of a draw and the BIC follow their formulas in the data's units") {
  for (const bool symmetric : {false, true}) {
    const Matrices matrices = simulate({.size = 6,
                                        .components = 3,
                                        .count = 20,
                                        .eigenvalue_sd = 40,
                                        .noise_variance = 9,
                                        .symmetric = symmetric})
                                  .matrices;
    const Result result = fit(matrices, options_for(3));
    const double observations = symmetric ? 21 : 36;
    const Draws& draws = result.draws;
    for (Index chain = 0; chain < draws.chains(); ++chain) {
      const double direct =
          direct_log_likelihood(matrices, observations, draws.B(chain, 7),
                                draws.eigenvalues(chain, 7), draws.noise_variance(chain, 7));
      CHECK(draws.log_likelihood(chain, 7) == doctest::Approx(direct).epsilon(1e-10));
    }
    const double at_mode = direct_log_likelihood(
        matrices, observations, result.B.mode, result.eigenvalues.mode, result.noise_variance.mode);
    const double parameters = 6 * 3 - 6 + 20 * 3 + 20;
    CHECK(result.selected().bic ==
          doctest::Approx(-2 * at_mode + parameters * std::log(20 * observations)).epsilon(1e-10));
  }
}

TEST_CASE("no small turn of the mode raises the likelihood") {
  const Matrices matrices =
      simulate({.size = 5, .components = 3, .count = 30, .noise_variance = 0.05}).matrices;
  const Result result = fit(matrices, options_for(3));
  const auto turned = [&](Index i, Index j, double angle) {
    Matrix basis = result.B.mode;
    basis.row(i) = std::cos(angle) * result.B.mode.row(i) + std::sin(angle) * result.B.mode.row(j);
    basis.row(j) = std::cos(angle) * result.B.mode.row(j) - std::sin(angle) * result.B.mode.row(i);
    return direct_log_likelihood(matrices, 25, basis, result.eigenvalues.mode,
                                 result.noise_variance.mode);
  };
  for (Index i = 0; i < 5; ++i) {
    for (Index j = 0; j < i; ++j)
      CHECK(std::max(turned(i, j, 1e-5), turned(i, j, -1e-5)) < turned(i, j, 0));
  }
  CHECK(largest_difference(product(result.B.mode.transpose(), result.B.mode),
                           Matrix::Identity(3, 3)) < 1e-13);
}

}  // namespace bayesjd::test
