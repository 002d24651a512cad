// Model selection and stopping, end to end through the C++ call.
#include "bayesjd/analyses/common/analysis.hpp"
#include "bayesjd/diagnostics/amari.hpp"
#include "bayesjd/diagnostics/convergence.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

// Chains in one mode differ by far less than the log-likelihood's sd, sqrt(parameters / 2), since
// each mean is over many draws. Other modes lie hundreds of nats away.
void check_one_mode(const ModelResult& model, Index count) {
  const auto [least, most] =
      std::minmax_element(model.chain_log_likelihood.begin(), model.chain_log_likelihood.end());
  CAPTURE(model.components);
  CHECK(*most - *least < 2 * std::sqrt(static_cast<double>(count * (model.components + 1)) / 2));
}

double coverage(bool symmetric) {
  Average covered;
  for (std::uint64_t seed = 1; seed <= 80; ++seed) {
    const SimulatedData data = simulate({.symmetric = symmetric, .seed = seed});
    Options options = options_for(5);
    options.sampler.seed = seed;
    const Result result = fit(data.matrices, options);
    REQUIRE(result.selected().stop_reason == StopReason::converged);
    const Matrix truth = aligned_to_mode(data.truth.B, result);
    covered.add((result.B.lower.array() <= truth.array() && truth.array() <= result.B.upper.array())
                    .cast<double>()
                    .mean());
  }
  MESSAGE("coverage ", covered.mean(), " with standard error ", covered.standard_error());
  return covered.mean();
}

}  // namespace

TEST_CASE("on the paper's problem BIC picks 5 and all chains share a mode for every M up to 5") {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const SimulatedData data = simulate({.symmetric = seed % 2 == 0, .seed = seed});
    Options options;
    options.sampler.seed = seed;
    options.sampler.chains = 6;
    const Result result = fit(data.matrices, options);
    REQUIRE(result.components == 5);
    REQUIRE(result.models.size() == 10);
    CHECK(result.converged);
    CHECK(result.warnings.empty());
    CHECK(result.likelihood == (seed % 2 == 0 ? Likelihood::symmetric : Likelihood::general));
    for (const ModelResult& model : result.models) {
      CHECK(model.stop_reason ==
            (model.components == 5 ? StopReason::converged : StopReason::outscored));
    }
    options.model.components = {1, 2, 3, 4, 5};
    options.stop.draws = 64;
    for (const ModelResult& model : fit(data.matrices, options).models) check_one_mode(model, 100);
  }
}

TEST_CASE("models with too few columns converge when they are asked for") {
  const Matrices matrices = simulate({}).matrices;
  for (Index components = 1; components < 5; ++components)
    CHECK(fit(matrices, options_for(components)).converged);
}

TEST_CASE("90% intervals cover the true B 86% to 94% of the time for general data") {
  CHECK(std::abs(coverage(false) - 0.9) <= 0.04);
}

TEST_CASE("90% intervals cover the true B 86% to 94% of the time for symmetric data") {
  CHECK(std::abs(coverage(true) - 0.9) <= 0.04);
}

TEST_CASE(
    "the reported diagnostics bound those of every entry of B, in the stated order and signs") {
  const Result result = fit(simulate({}).matrices, options_for(5));
  const Draws& draws = result.draws;
  const Diagnoser diagnoser(draws.draws_per_chain(), draws.chains());
  for (Index entry = 0; entry < 50; ++entry) {
    const Matrix series =
        Matrix::NullaryExpr(draws.draws_per_chain(), draws.chains(),
                            [&](Index draw, Index chain) { return draws.B(chain, draw)(entry); });
    const Convergence seen = diagnoser(series);
    CHECK(seen.rhat <= result.selected().max_rhat);
    CHECK(seen.ess_bulk >= result.selected().min_ess_bulk);
    CHECK(seen.ess_tail >= result.selected().min_ess_tail);
    CHECK(series.mean() == doctest::Approx(result.B.mean(entry)).epsilon(1e-12));
  }
  CHECK(result.selected().max_rhat < 1.01);
  CHECK(std::min(result.selected().min_ess_bulk, result.selected().min_ess_tail) >= 400);
  const Vector strength = result.eigenvalues.mode.colwise().squaredNorm();
  CHECK(std::is_sorted(strength.begin(), strength.end(), std::greater()));
  CHECK(largest_difference(result.B.mode.colwise().maxCoeff(),
                           result.B.mode.cwiseAbs().colwise().maxCoeff()) == 0);
  CHECK_THROWS_AS(draws.B(4, 0), std::out_of_range);
}

TEST_CASE("a model's result is the same alone and among others") {
  const Matrices matrices = simulate({}).matrices;
  CHECK(largest_difference(fit(matrices).B.mean, fit(matrices, options_for(5)).B.mean) == 0);
}

TEST_CASE("the units of the data change neither M nor B") {
  for (const bool symmetric : {false, true}) {
    const Matrices matrices = simulate({.symmetric = symmetric}).matrices;
    const Result plain = fit(matrices);
    const auto scaled_fit = [&](double factor) {
      Matrices scaled = matrices;
      for (Matrix& matrix : scaled) matrix *= factor;
      Result result = fit(scaled);
      REQUIRE(result.components == plain.components);
      CHECK(largest_difference(result.B.mode, plain.B.mode) < 1e-8);
      return result;
    };
    for (const double factor : {0x1p-86, 0x1p46, 0x1p-328, 0x1p328}) {
      const Result result = scaled_fit(factor);
      CHECK(largest_difference(result.B.mean, plain.B.mean) < 1e-8);
      CHECK(largest_difference(result.eigenvalues.sd / factor, plain.eigenvalues.sd) < 1e-8);
      CHECK(largest_difference(result.noise_variance.sd / (factor * factor),
                               plain.noise_variance.sd) < 1e-8);
    }
    // Other factors round the data, which may break a tie and so give other draws.
    for (const double factor : {1e-26, 1e99}) {
      const Matrix gaps = scaled_fit(factor).B.mean - plain.B.mean;
      CHECK(gaps.cwiseQuotient(std::sqrt(2) * plain.B_mcse).cwiseAbs().maxCoeff() <
            max_standard_errors);
    }
  }
}

TEST_CASE("fixed draws and the draw limit end models as asked") {
  const Matrices matrices = simulate({.size = 4, .components = 2, .count = 20}).matrices;
  Options options;
  options.sampler.warmup = 7;
  for (const Index draws : {1, 5, 333}) {
    options.stop.draws = draws;
    for (const ModelResult& model : fit(matrices, options).models) {
      CHECK(model.stop_reason == StopReason::fixed_draws);
      CHECK(model.draws_per_chain == draws);
      CHECK(model.warmup_per_chain == 7);
    }
  }
  options.stop = {.max_draws = 70};
  const Result result = fit(matrices, options);
  CHECK(result.selected().stop_reason == StopReason::max_draws);
  CHECK(result.draws.draws_per_chain() == 70);
  CHECK_FALSE(result.converged);
  CHECK(warns(result, "Raise stop.max_draws"));
}

TEST_CASE("hooks report progress and can interrupt") {
  const Matrices matrices = simulate({}).matrices;
  Progress last;
  fit(matrices, {}, {.progress = [&](const Progress& progress) { last = progress; }});
  CHECK(last.models_scored == 10);
  CHECK(last.components == 5);
  std::atomic<int> polls = 0;
  CHECK_THROWS_AS(fit(matrices, {}, {.interrupted = [&] { return ++polls > 1000; }}), Interrupted);
}

TEST_CASE("on real EEG covariances BIC prefers M = 4, then 3") {
  const auto path = external_data("eeg/a09_train.npy");
  if (!path) return;
  Options options;
  options.model.components = {1, 2, 3, 4, 5, 6, 8};
  const Matrices matrices = load_dataset({.data = {.paths = {*path}}}).matrices;
  const Result result = fit(matrices, options);
  CHECK(result.components == 4);
  CHECK(result.converged);
  for (const ModelResult& model : result.models) {
    if (model.components != 4) CHECK(model.bic >= result.models[2].bic);
  }
  options.stop.draws = 64;
  for (const ModelResult& model : fit(matrices, options).models) check_one_mode(model, 288);
}

}  // namespace bayesjd::test
