// A model has one BIC however it is reached, also on data that has rival modes or spikes.
#include "analysis_support.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/common/frame.hpp"

namespace bayesjd::test {
namespace {

// Returns the result of the usual run, which the mode alone and a run of every M must agree with.
Result check_one_score(const Matrices& matrices, Options options = {}) {
  constexpr double close = 6;
  options.robust.resamples = 0;
  options.stop.max_draws = 300;
  Result usual = fit(matrices, options);
  for (const Index draws : {0, 128}) {
    options.stop.draws = draws;
    CHECK(std::abs(fit(matrices, options).selected().bic - usual.selected().bic) < close);
  }
  for (const ModelResult& model : usual.models) CHECK(model.bic >= usual.selected().bic);
  return usual;
}

// Sample covariances whose first `strong` variables have a greater variance, in a common frame.
Matrices covariances(Index size, Index count, Index samples, Index strong, Rng& rng) {
  const Matrix frame = random_basis(size, rng);
  Matrices matrices;
  for (Index k = 0; k < count; ++k) {
    Matrix rows = normal_matrix(samples, size, rng);
    for (Index m = 0; m < strong; ++m) rows.col(m) *= 6 + 12 * rng.uniform();
    matrices.push_back(covariance(product(rows, frame)));
  }
  return matrices;
}

}  // namespace

TEST_CASE("an artefact in one matrix is found by every route, and that matrix is named") {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    INFO(seed);
    Matrices matrices = simulate({.size = 16,
                                  .components = 3,
                                  .count = 20,
                                  .noise_variance = 0.25,
                                  .symmetric = true,
                                  .seed = seed})
                            .matrices;
    Rng rng({.seed = seed});
    const Matrix axes = random_basis(16, rng).leftCols(3);
    matrices[0] += transformed(axes, Vector{{2000, 1500, 1000}}.asDiagonal());
    const Result result = check_one_score(matrices);
    CHECK(inner_products(axes, result.B.mode).squaredNorm() > 2.99);
    CHECK(warns(result, "matrix 1 decides"));
  }
}

TEST_CASE("very unequal noise gives the true M, and the same BIC with and without chains") {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    INFO(seed);
    Matrices matrices =
        simulate({.size = 6, .components = 3, .count = 16, .noise_variance = 0, .seed = seed})
            .matrices;
    Rng rng({.seed = seed});
    for (Matrix& matrix : matrices)
      matrix += 0.03 * std::exp(2 * rng.normal()) * symmetric_part(normal_matrix(6, 6, rng));
    const Result result = check_one_score(matrices);
    CHECK(result.components == 3);
    Options alone = options_for(3);
    alone.stop.draws = 0;
    CHECK(fit(matrices, alone).selected().bic ==
          doctest::Approx(result.selected().bic).epsilon(1e-6));
  }
}

TEST_CASE("with few matrices the mode has no spike, and its noise is near the true noise") {
  Average log_ratio;
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    Options options = options_for(12);
    options.stop.draws = 0;
    const Matrices matrices = simulate({.size = 12,
                                        .components = 12,
                                        .count = 3,
                                        .noise_variance = 1e-4,
                                        .symmetric = true,
                                        .seed = seed})
                                  .matrices;
    log_ratio.add(std::log(fit(matrices, options).noise_variance.mode.minCoeff() / 1e-4));
  }
  CHECK(log_ratio.mean() > std::log(0.1));  // at a spike it is about -40
}

TEST_CASE("covariances of barely more samples than variables have one score") {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    INFO(seed);
    Rng rng({.seed = seed});
    check_one_score(covariances(8, 20, 11, 0, rng), {.sample_sizes = {11}});
    const Result few = check_one_score(covariances(5, 3, 8, 0, rng), {.sample_sizes = {8}});
    CHECK(few.models[3].bic == few.models[4].bic);
  }
}

TEST_CASE("on the mice's skulls M = 34 and M = 35, which are one model, have one BIC") {
  const auto path = external_data("cpca/ratones.csv");
  if (!path) return;
  const Sandbox box;
  const auto bic_of = [&](const std::string& flags) {
    return Analysed(box, "fit " + shell_word(*path) + " --analysis cpca --group LIN " + flags)
        .json["models"][0]["bic"]
        .get<double>();
  };
  const double whole = bic_of("--components 35 --draws 0");
  CHECK(std::abs(bic_of("--components 34 --draws 0") - whole) < 0.01);
  CHECK(std::abs(bic_of("--components 34 --draws 200") - whole) < 0.01);
}

TEST_CASE("on the foetal ECG with 8 lags the mode alone is the first release's, from any seed") {
  const auto path = external_data("bss/FOETAL_ECG.dat");
  if (!path) return;
  const Sandbox box;
  for (int seed = 1; seed <= 4; ++seed) {
    const Analysed run(
        box, text("fit ", shell_word(*path), " --analysis bss --lags 8 --draws 0 --seed ", seed));
    CHECK(std::abs(run.json["models"][0]["bic"].get<double>() + 334.9) < 0.05);
  }
}

TEST_CASE("more variables than samples give the true M, or a refusal that shrinkage cures") {
  Rng rng({});
  CHECK(fit(covariances(24, 3, 15, 3, rng), {.stop = {.draws = 0}, .sample_sizes = {15}})
            .components == 3);

  const Sandbox box;
  std::string table = "group";
  for (Index column = 0; column < 30; ++column) table += text(",v", column);
  for (Index row = 0; row < 24; ++row) {
    table += row < 12 ? "\na" : "\nb";
    for (Index column = 0; column < 30; ++column)
      table += text(',', (column < 2 ? 8 : 1) * rng.normal());
  }
  box.write("wide.csv", table + '\n');
  const std::string command = "fit wide.csv --analysis cpca --components all --draws 0";
  CHECK(Analysed(box, command + " --shrinkage 0.1").json["components"] == 2);

  const Matrices singular = covariances(6, 8, 5, 0, rng);
  CHECK_REFUSED(
      fit(singular,
          {.model = {.basis = "nonorthogonal"}, .stop = {.draws = 0}, .sample_sizes = {5}}),
      "as with --shrinkage 0.1");
}

TEST_CASE("shrinkage moves each covariance towards its mean variance, and needs covariances") {
  const Sandbox box;
  box.write("two.json", "[[[9, 0], [0, 1]], [[5, 0], [0, 1]], [[7, 0], [0, 3]]]");
  const Analysed run(box, "fit two.json --components 2 --draws 0 --shrinkage 0.5");
  CHECK(largest_difference(run.field("eigenvalues"), Matrix{{7, 3}, {4, 2}, {6, 4}}) < 1e-6);
  box.write("skew.json", "[[[9, 1], [0, 1]], [[5, 0], [0, 1]], [[7, 0], [0, 3]]]");
  check_refused(box.run("fit skew.json --shrinkage 0.5"), "matrix 1 is not symmetric");
}

TEST_CASE("bss converges with its defaults on a stereo mix of any two of three sounds") {
  const Sandbox box;
  for (const auto& [one, other] : {std::pair(5, 7), {5, 9}, {7, 9}}) {
    const auto first = external_data(text("bss/source", one, ".wav"));
    const auto second = external_data(text("bss/source", other, ".wav"));
    if (!first || !second) return;
    for (int seed = 1; seed <= 3; ++seed) {
      const Analysed run(box, text("fit ", shell_word(*first), ' ', shell_word(*second),
                                   " --analysis bss --resamples 0 --seed ", seed));
      CHECK(run.json["converged"] == true);
    }
  }
}

}  // namespace bayesjd::test
