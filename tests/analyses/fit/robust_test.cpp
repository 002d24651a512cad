// The check and the robust intervals of plain matrices, through the C++ call.
#include "bayesjd/analyses/fit/units.hpp"
#include "bayesjd/core/algebra.hpp"
#include "bayesjd/data/formats/read.hpp"
#include "bayesjd/data/observations/matrix_stack.hpp"
#include "bayesjd/data/signals/simulate.hpp"
#include "bayesjd/diagnostics/rhat.hpp"
#include "bayesjd/diagnostics/tails.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

// The errors between components 1 and 2 have five times the sd of the others.
SimulatedData uneven_errors(std::uint64_t seed) {
  SimulatedData data =
      simulate({.size = 5, .components = 3, .count = 80, .symmetric = true, .seed = seed});
  Rng rng({.seed = seed});
  const Matrix cross = product(data.truth.B.col(0), data.truth.B.col(1).transpose());
  for (Matrix& matrix : data.matrices) matrix += 0.35 * rng.normal() * (cross + cross.transpose());
  return data;
}

const Options one_noise{.model = {.components = {3}, .noise = Noise::shared}};

}  // namespace

TEST_CASE("over seeds the model fits its own data, and is seldom resampled") {
  int fitting = 0;
  int resampled = 0;
  for (std::uint64_t seed = 1; seed <= 100; ++seed) {
    Options options = options_for(5);
    options.sampler.seed = seed;
    options.stop.draws = 40;
    const Result result =
        fit(simulate({.symmetric = seed % 2 == 0, .seed = seed}).matrices, options);
    fitting += result.check.fits == true ? 1 : 0;
    resampled += result.check.resamples > 0 ? 1 : 0;
    if (result.check.resamples == 0)
      CHECK(largest_difference(result.B.robust_lower, result.B.lower) == 0);
  }
  CHECK(fitting >= 90);
  CHECK(resampled <= 4 + max_standard_errors * std::sqrt(100 * 0.04 * 0.96));
}

TEST_CASE("on the model's own data resampling repeats the posterior") {
  Average log_ratio;
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    Options options = options_for(5);
    options.robust.resamples = 50;
    const Result result = fit(simulate({.seed = seed}).matrices, options);
    REQUIRE(result.check.resamples == 50);
    log_ratio.add(std::log(result.B.robust_sd.norm() / result.B.sd.norm()));
  }
  CHECK(log_ratio.errors_from(0) < max_standard_errors);
}

TEST_CASE("with uneven errors only the robust intervals cover, and the check says so") {
  Average posterior;
  Average robust;
  int misfits = 0;
  for (std::uint64_t seed = 1; seed <= 150; ++seed) {
    const SimulatedData data = uneven_errors(seed);
    Options options = options_for(3);
    options.stop.draws = 100;
    const Result result = fit(data.matrices, options);
    options.model = one_noise.model;
    options.robust.resamples = 0;
    misfits += fit(data.matrices, options).check.fits == false ? 1 : 0;
    const Matrix truth = aligned_to_mode(data.truth.B, result);
    const auto covered = [&](const Matrix& lower, const Matrix& upper) {
      return (lower.array() <= truth.array() && truth.array() <= upper.array())
          .cast<double>()
          .mean();
    };
    posterior.add(covered(result.B.lower, result.B.upper));
    robust.add(covered(result.B.robust_lower, result.B.robust_upper));
  }
  MESSAGE("the posterior covers ", posterior.mean(), ", the robust intervals ", robust.mean());
  CHECK(misfits >= 135);
  CHECK(robust.errors_from(0.9) < max_standard_errors);
  CHECK(posterior.errors_from(0.9) > max_standard_errors);
}

TEST_CASE("resampling leaves the posterior alone, and depends on no thread") {
  const Matrices matrices = uneven_errors(1).matrices;
  Options options = one_noise;
  options.threads = 1;
  const Result one = fit(matrices, options);
  CHECK(one.check.fits == false);
  CHECK(one.warnings.empty());
  options.threads = 5;
  Progress last;
  const Result five =
      fit(matrices, options, {.progress = [&](const Progress& progress) { last = progress; }});
  CHECK(largest_difference(five.B.robust_sd, one.B.robust_sd) == 0);
  CHECK(last.resamples_done == 100);

  options.robust.resamples = 0;
  const Result plain = fit(matrices, options);
  CHECK(largest_difference(plain.B.sd, one.B.sd) == 0);
  CHECK(largest_difference(plain.B.robust_sd, plain.B.sd) == 0);
  CHECK(plain.check.fits == false);
  CHECK(plain.warning_codes == std::vector<std::string>{"too_narrow"});
  CHECK_CONTAINS(plain.check.verdict, "--resamples 100");
}

TEST_CASE("each resample is an orthonormal fit, and the robust sd is theirs") {
  const Result result = fit(uneven_errors(1).matrices, one_noise);
  const Draws& resamples = result.resamples;
  REQUIRE(resamples.draws_per_chain() == 100);
  Average entry;
  for (Index n = 0; n < 100; ++n) {
    CHECK(inner_products(resamples.B(0, n), resamples.B(0, n)).isIdentity(1e-9));
    entry.add(resamples.B(0, n)(1, 2));
  }
  CHECK(10 * entry.standard_error() == doctest::Approx(result.B.robust_sd(1, 2)));
}

TEST_CASE("over seeds resampled eigenvalues have the noise of their own matrix") {
  Average covered;
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    const SimulatedData data = simulate({.size = 6, .components = 3, .count = 30, .seed = seed});
    Options options = options_for(3);
    options.robust.resamples = 100;
    const Result result = fit(data.matrices, options);
    const Matrix match = inner_products(data.truth.B, result.B.mode).cwiseAbs().array().round();
    const Eigen::ArrayXXd truth = product(data.truth.eigenvalues, match);
    const Estimate& estimate = result.eigenvalues;
    covered.add((estimate.robust_lower.array() <= truth && truth <= estimate.robust_upper.array())
                    .cast<double>()
                    .mean());
  }
  CHECK(covered.errors_from(0.9) < max_standard_errors);
}

TEST_CASE("a weighted mean of few units varies as much as their plain mean") {
  const Array values{{3, -1, 0.5, 8, 2, 2, 7, -4, 0, 1, 5, 6}};
  const Units units{.group_sizes = {4, 8}};
  Rng rng({});
  Average small;
  Average large;
  for (int n = 0; n < 20000; ++n) {
    const Array moves = (draw_weights(units, rng) - 1) * values;
    small.add(std::pow(moves.head(4).mean(), 2));
    large.add(std::pow(moves.tail(8).mean(), 2));
  }
  CHECK(small.errors_from(sample_variance(values.head(4)) / 4) < max_standard_errors);
  CHECK(large.errors_from(sample_variance(values.tail(8)) / 8) < max_standard_errors);
}

TEST_CASE("over seeds the vowels get one verdict, which does not vouch for their posterior") {
  const Matrices vowels = to_matrices(read_array(source_path("configs/data/vowels.npy")), {});
  for (const auto& [basis, components] : {std::pair("nonorthogonal", 8), {"orthogonal", 3}}) {
    std::map<std::string, int> verdicts;
    for (std::uint64_t seed = 1; seed <= 20; ++seed) {
      const Check check = fit(vowels, {.model = {.components = {components}, .basis = basis},
                                       .sampler = {.seed = seed}})
                              .check;
      ++verdicts[check.verdict];
      CHECK(check.resamples == 100);
      CHECK(check.fits != true);
    }
    CHECK(std::ranges::any_of(verdicts, [](const auto& verdict) { return verdict.second >= 19; }));
  }
}

TEST_CASE("too few matrices cannot be checked") {
  Options options = options_for(2);
  options.robust.resamples = 100;
  const Result result = fit(simulate({.components = 2, .count = 9}).matrices, options);
  CHECK_FALSE(result.check.fits.has_value());
  CHECK(result.check.resamples == 0);
  CHECK_CONTAINS(result.check.verdict, "needs 10 matrices, and the data has 9");
  CHECK(largest_difference(result.B.robust_upper, result.B.upper) == 0);
}

TEST_CASE("a matrix that alone decides a component is named") {
  SimulatedData data = simulate({.size = 5, .components = 2, .count = 40});
  CHECK_FALSE(warns(fit(data.matrices, options_for(2)), "decides"));
  Matrix frame = Matrix::Identity(5, 3);
  frame.leftCols(2) = data.truth.B;
  real_numbers.orthonormalise(frame);
  data.matrices[6] += 100 * product(frame.col(2), frame.col(2).transpose());
  Options options = options_for(3);
  options.stop.draws = 100;
  CHECK(warns(fit(data.matrices, options), "matrix 7 decides component 1"));
}

TEST_CASE("the tails match tables, and Bartlett's factor his formula") {
  CHECK(chi_squared_tail(21.026, 12) == doctest::Approx(0.05).epsilon(1e-5));
  // Cochran's C for ten variances on one degree of freedom each, at 5%.
  CHECK(largest_share_tail(0.602, 10) == doctest::Approx(0.05).epsilon(1e-3));
  CHECK(bartlett_factor(100, 6) == doctest::Approx(100 / (100 - (2 * 6 + 5) / 6.0)).epsilon(1e-3));
}

}  // namespace bayesjd::test
