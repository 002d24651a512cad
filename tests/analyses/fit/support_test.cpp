// The support of each candidate, against the winners of resamples that are really fitted again.
#include "analysis_support.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/engine/chain.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::test {
namespace {

Matrices varying_covariances(Index count, double second_sd, Rng& rng) {
  Matrices matrices;
  for (Index k = 0; k < count; ++k) {
    Matrix rows = normal_matrix(60, 4, rng);
    rows.col(0) *= 3 * std::exp(rng.normal());
    rows.col(1) *= std::exp(second_sd * rng.normal());
    matrices.push_back(covariance(rows));
  }
  return matrices;
}

}  // namespace

TEST_CASE("the matrices' terms give the difference of two models, and their slopes its change") {
  Rng rng({});
  const Matrices matrices = varying_covariances(6, 0.5, rng);
  for (const Options& options :
       {Options{.model = {.components = {1, 2}}},
        Options{.model = {.components = {1, 2}}, .sample_sizes = {60}},
        Options{.model = {.components = {1, 2}, .basis = "nonorthogonal"}, .sample_sizes = {60}}}) {
    const auto models = find_kind(options.model.basis).models(matrices, options, {});
    Matrices moved = matrices;
    const Matrix step = 1e-5 * symmetric_part(normal_matrix(4, 4, rng));
    moved[2] += step;
    const auto others = find_kind(options.model.basis).models(moved, options, {});
    std::vector<double> left_out;
    for (Index n = 0; n < 2; ++n) {
      const auto mode_in = [&](const FitModels& set) {
        const Model& model = *set.candidates[n];
        return model.polished(model.climb(model.start(common_start(set, 1, 0))));
      };
      const Mode mode = mode_in(*models);
      const std::vector<MatrixTerm> terms = models->terms(*models->candidates[n], mode);
      double sum = 0;
      for (const MatrixTerm& term : terms) sum += term.log_likelihood;
      left_out.push_back(mode.log_likelihood - sum);
      // At a peak of the likelihood a refit changes nothing to first order. The prior adds a
      // little.
      const double change = mode_in(*others).log_likelihood - mode.log_likelihood;
      CHECK(std::abs(terms[2].slope.cwiseProduct(step).sum() - change) <
            0.1 * terms[2].slope.norm() * step.norm());
    }
    CHECK(left_out[0] == doctest::Approx(left_out[1]).epsilon(1e-8));
  }
}

TEST_CASE("support is the share of resamples of the matrices in which a refit selects that M") {
  constexpr Index count = 60;
  constexpr int refits = 100;
  const Options options{.stop = {.draws = 0}, .sample_sizes = {60}};
  int open_choices = 0;
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    Rng rng({.seed = seed});
    const Matrices matrices = varying_covariances(count, 0.34, rng);
    const Result result = fit(matrices, options);
    double total = 0;
    for (const ModelResult& model : result.models) total += model.support.value_or(undefined);
    CHECK(total == doctest::Approx(1));
    double again = 0;
    for (int n = 0; n < refits; ++n) {
      Matrices resample;
      for (Index k = 0; k < count; ++k) resample.push_back(matrices[rng.bits() % count]);
      again += fit(resample, options).components == result.components ? 1.0 / refits : 0;
    }
    const double support = result.selected().support.value_or(undefined);
    open_choices += support < 0.9 ? 1 : 0;
    CHECK(std::abs(support - again) <
          max_standard_errors * 0.5 * std::sqrt(1.0 / refits + 1.0 / 400));
  }
  CHECK(open_choices > 0);
}

// configs/selection.json finds that the evidence selects M = 5 in all such data sets.
TEST_CASE("weak components that the evidence finds every time have a high support") {
  Average support;
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    const Result result =
        fit(simulate({.eigenvalue_sd = 2, .noise_variance = 1, .seed = seed}).matrices,
            {.model = {.selection = Selection::evidence}, .stop = {.max_draws = 200}});
    support.add(result.selected().support.value_or(0));
  }
  CHECK(support.mean() > 0.9);
}

TEST_CASE("support needs enough units, and is shown for rows and stretches too") {
  CHECK_FALSE(fit(simulate({.size = 4, .components = 2, .count = 9}).matrices).selected().support);
  const Sandbox box;
  box.write("run.json",
            R"({"data": {"simulate": {"size": 4, "components": 2, "count": 3, "samples": 400}}})");
  for (const std::string analysis : {"cpca", "csp", "bss", "ica"}) {
    INFO(analysis);
    const std::string command = "run run.json --components all --draws 0 --analysis " + analysis;
    const Analysed run(box, command);
    double total = 0;
    for (const Json& model : run.json["models"]) total += model["support"].get<double>();
    CHECK(total == doctest::Approx(1));
    CHECK(contains(contents(run.folder / "report.html"), "of resamples of the data"));
  }
}

}  // namespace bayesjd::test
