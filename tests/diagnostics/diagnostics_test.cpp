// Diagnostics, against the R package posterior, brute force and theory.
#include <numeric>

#include "bayesjd/diagnostics/amari.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/diagnostics/convergence.hpp"
#include "bayesjd/diagnostics/ess.hpp"
#include "bayesjd/diagnostics/online.hpp"
#include "bayesjd/diagnostics/rhat.hpp"
#include "bayesjd/diagnostics/summary.hpp"
#include "bayesjd/engine/stop_rule.hpp"
#include "support.hpp"

namespace bayesjd::test {

TEST_CASE("R-hat, ESS, MCSE and summaries match R posterior to 1e-8") {
  const Json cases = read_json(source_path("tests/fixtures/diagnostics.json"))["cases"];
  REQUIRE(cases.size() == 12);
  for (const auto& item : cases.items()) {
    const auto check = [&](const std::string& name, double value) {
      INFO(item.key(), ": ", name, " = ", value);
      const Json& expected = item.value().at(name);
      CHECK((expected.is_null() ? std::isnan(value)
                                : std::abs(value - expected.get<double>()) < 1e-8));
    };
    Matrix chains = matrix_from_json(item.value()["chains"]).transpose();
    const Convergence seen = Diagnoser(chains.rows(), chains.cols())(chains);
    check("rhat", seen.rhat);
    check("ess_bulk", seen.ess_bulk);
    check("ess_tail", seen.ess_tail);
    check("mcse_mean", mcse_mean(chains));
    check("rhat_unsplit", rhat_basic(chains));
    const Summary summary = summarise(values_of(chains));
    check("sd", summary.sd);
    check("lower", summary.lower);
    check("upper", summary.upper);
  }
}

TEST_CASE("an undefined diagnostic is never convergence") {
  const Convergence good{1.001, 900, 900};
  CHECK(satisfies({}, good));
  for (const Convergence& bad :
       {Convergence{undefined, 900, 900}, {1.001, undefined, 900}, {1.001, 900, undefined}}) {
    CHECK_FALSE(satisfies({}, worst_of(good, bad)));
    CHECK_FALSE(satisfies({}, worst_of(bad, good)));
  }
}

TEST_CASE(
    "the online screen gives split R-hat exactly and the ESS of an autoregression on average") {
  constexpr Index draws = 2048;
  constexpr Index parameters = 100;
  constexpr double coefficient = 0.3;
  Rng rng({});
  std::vector<BatchMoments> moments(4, BatchMoments(parameters));
  Matrix first(draws, 4);
  for (Index chain = 0; chain < 4; ++chain) {
    Array state = Array::Zero(parameters);
    for (Index draw = 0; draw < draws; ++draw) {
      state = coefficient * state + Array::NullaryExpr(parameters, [&] { return rng.normal(); });
      moments[chain].add(state + 1e6);
      first(draw, chain) = state[0];
    }
  }
  const Screen seen = screen(moments, {0, parameters});
  CHECK(seen.rhat[0] == doctest::Approx(rhat_basic(split_chains(first))).epsilon(1e-8));

  // The integrated autocorrelation time, less the known bias of batches of this length.
  const double time =
      (1 + coefficient) / (1 - coefficient) - 2 * coefficient / std::pow(1 - coefficient, 2) /
                                                  static_cast<double>(moments[0].batch_length());
  Average estimate;
  for (const double ess : seen.ess) estimate.add(4 * draws / ess);
  CHECK(estimate.errors_from(time) < max_standard_errors);
}

TEST_CASE("the online screen singles out the parameter whose chains differ only in spread") {
  constexpr Index parameters = 50;
  constexpr Index uneven = 17;
  Rng rng({});
  std::vector<BatchMoments> moments(4, BatchMoments(parameters));
  for (Index chain = 0; chain < 4; ++chain) {
    for (Index draw = 0; draw < 512; ++draw) {
      Array values = Array::NullaryExpr(parameters, [&] { return rng.normal(); });
      if (chain == 0) values[uneven] *= 2;
      moments[chain].add(values * Array::LinSpaced(parameters, 1, 1000));
    }
  }
  Index worst = 0;
  screen(moments, {0, parameters}).unevenness.maxCoeff(&worst);
  CHECK(worst == uneven);
}

TEST_CASE("the assignment is as good as the best of all permutations") {
  Rng rng({});
  for (int trial = 0; trial < 300; ++trial) {
    const Index size = 1 + trial % 6;
    Matrix benefit = Matrix::NullaryExpr(size, size, [&] { return rng.uniform(); });
    if (trial % 5 == 0) benefit = (3 * benefit).array().floor();  // ties
    const auto total = [&](const std::vector<Index>& columns) {
      double sum = 0;
      for (Index row = 0; row < size; ++row) sum += benefit(row, columns[row]);
      return sum;
    };
    const std::vector<Index> found = best_assignment(benefit);
    std::vector<Index> columns(size);
    std::iota(columns.begin(), columns.end(), 0);
    REQUIRE(std::is_permutation(found.begin(), found.end(), columns.begin()));
    double best = 0;
    do {
      best = std::max(best, total(columns));
    } while (std::next_permutation(columns.begin(), columns.end()));
    CHECK(total(found) == doctest::Approx(best).epsilon(1e-12));
  }
}

TEST_CASE("the Amari index ignores scale and order and matches a hand computation") {
  const Matrix truth{{1, 0}, {0, 1}, {0, 0}};
  CHECK(amari_index(Matrix{{0, 3}, {-2, 0}, {0, 0}}, truth) < 1e-15);
  // pinv gives P = [1 -0.5; 0 1]: 0.5 from the first row and 0.5 from the second column.
  CHECK(amari_index(Matrix{{1, 0.5}, {0, 1}, {0, 0}}, truth) == doctest::Approx(1));
  CHECK_REFUSED(amari_index(Matrix::Identity(3, 3), truth), "3 x 3");
}

}  // namespace bayesjd::test
