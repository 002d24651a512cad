// The short cuts of the non-orthogonal model for sources whose variance does not differ.
#include "bayesjd/core/algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/diagnostics/ess.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "bayesjd/samplers/mixing/chain.hpp"
#include "bayesjd/samplers/mixing/mode.hpp"
#include "bayesjd/samplers/mixing/sphering.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

// Two of 18 sources differ between three matrices. The samples are few, so that the steady sources'
// own scatter matters.
MixingProblem mostly_steady() {
  const Array freedom{{25, 30, 35}};
  Rng rng({});
  Matrices matrices;
  for (Index k = 0; k < 3; ++k) {
    Matrix samples = normal_matrix(static_cast<Index>(freedom[k]) + 1, 18, rng);
    if (k < 2) samples.col(k) *= 30;
    matrices.push_back(covariance(samples));
  }
  return {sphere(matrices, freedom).matrices, freedom, 0.5};
}

Matrix sorted_mode(const MixingProblem& problem) {
  const MixingMode mode = climb_mixing(problem, Matrix::Identity(18, 18), 18, {12, 1e-8, 500});
  return mode.state.filters(Eigen::indexing::all, most_varying_first(problem, mode.powers));
}

}  // namespace

TEST_CASE(
    "with many steady sources the posterior means match those of a chain that mixes every pair") {
  constexpr Index draws = 6000;
  const MixingProblem problem = mostly_steady();
  REQUIRE(has_many_steady(18, 2));
  const MixingState start = climb_mixing(problem, sorted_mode(problem), 2, {2, 1e-6, 100}).state;
  // The log-likelihood, and how far the patterns lie from the span of their filters.
  const auto measures = [&](bool every_pair) {
    MixingChain chain(problem, 2);
    chain.load(start);
    Rng rng({.chain = every_pair ? 1 : 0});
    Matrix values(draws, 2);
    for (Index draw = -200; draw < draws; ++draw) {
      if (every_pair) chain.load(chain.save());
      chain.draw_levels(rng);
      chain.draw_variances(rng, 0.25);
      const Matrix filters = chain.unmixing().basis();
      const Matrix patterns = dual_columns(filters, 2);
      values.row(std::max<Index>(draw, 0))
          << (every_pair ? mixing_log_likelihood(problem, log_volume(filters),
                                                 chain.unmixing().diagonals(), chain.variances())
                         : chain.log_likelihood(patterns, chain.powers(), rng)),
          log_volume(inner_products(patterns, patterns)) +
              log_volume(inner_products(filters.leftCols(2), filters.leftCols(2)));
      chain.draw_pairs(rng, 0.25);
    }
    return values;
  };
  const Matrix quick = measures(false);
  const Matrix plain = measures(true);
  for (const Index n : {0, 1}) {
    const auto check_same_mean = [](const Matrix& one, const Matrix& other) {
      CHECK(std::abs(one.mean() - other.mean()) <
            max_standard_errors * std::hypot(mcse_mean(one), mcse_mean(other)));
    };
    check_same_mean(quick.col(n), plain.col(n));
    const double centre = plain.col(n).mean();
    check_same_mean((quick.col(n).array() - centre).square(),
                    (plain.col(n).array() - centre).square());
  }
}

TEST_CASE("the nested log-likelihoods are those of the same filters with the steady ones sphered") {
  const MixingProblem problem = mostly_steady();
  const Matrix filters = sorted_mode(problem);
  const Vector nested = nested_mixing_log_likelihoods(problem, filters);
  for (const Index components : {0, 1, 2, 9, 18}) {
    Matrix sphered = filters;
    real_numbers.orthonormalise(sphered.rightCols(18 - components));
    CHECK(nested[components] ==
          doctest::Approx(climb_mixing(problem, sphered, components, {0, 1, 0}).log_likelihood)
              .epsilon(1e-9));
  }
}

}  // namespace bayesjd::test
