// The oblique model through `fit` and the program: accuracy, coverage, choices and hard inputs.
#include <numbers>

#include "analysis_support.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/simulate_samples.hpp"
#include "bayesjd/diagnostics/amari.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::test {
namespace {

Options oblique(std::vector<Index> components = {}) {
  return {.model = {.components = std::move(components), .basis = "nonorthogonal"}};
}

Options oblique_mode(std::vector<Index> components = {}) {
  Options options = oblique(std::move(components));
  options.stop.draws = 0;
  return options;
}

SimulatedData oblique_data(Simulation simulation, std::uint64_t seed = 1) {
  simulation.orthogonal = false;
  simulation.seed = seed;
  return simulate(simulation);
}

// The true columns at unit length, in the order and with the signs of the estimate's.
Matrix matched_truth(const Matrix& estimate, const Matrix& truth) {
  const Matrix unit = truth.colwise().normalized();
  const Matrix cosines = inner_products(estimate.colwise().normalized(), unit);
  const std::vector<Index> match = best_assignment(cosines.cwiseAbs());
  return unit(Eigen::indexing::all, match) *
         Matrix(cosines(Eigen::indexing::all, match)).diagonal().cwiseSign().asDiagonal();
}

double share_covered(const Estimate& basis, const Matrix& truth) {
  const Eigen::ArrayXXd matched = matched_truth(basis.mode, truth);
  return (basis.lower.array() <= matched && matched <= basis.upper.array()).cast<double>().mean();
}

double worst_degrees(const Matrix& estimate, const Matrix& truth) {
  const double chord = (estimate.colwise().normalized() - matched_truth(estimate, truth))
                           .colwise()
                           .norm()
                           .maxCoeff();
  return 360 / std::numbers::pi * std::asin(chord / 2);
}

bool has_code(const Result& result, std::string_view code) {
  return std::ranges::count(result.warning_codes, code) > 0;
}

// Four autoregressive sources, mixed with the condition number 10 and not whitened.
struct LaggedMixture {
  explicit LaggedMixture(std::uint64_t seed) {
    Rng rng({.seed = seed});
    mixing = product(random_basis(4, rng) * Eigen::Vector4d(10, 5, 2, 1).asDiagonal(),
                     random_basis(4, rng));
    const Matrix sources =
        simulate_recording({.size = 4, .seed = seed}, {.samples = 20'000}).sources;
    matrices = lagged_covariances(product(sources, mixing.transpose()), {0},
                                  {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12});
  }

  Matrix mixing;
  Matrices matrices;
};

}  // namespace

TEST_CASE("on its own data the oblique model finds M, and its 90% intervals cover") {
  for (const Simulation& shape :
       {Simulation{10, 5}, Simulation{.size = 10, .components = 10, .symmetric = true},
        Simulation{.size = 5, .components = 7, .noise_variance = 1e-4}}) {
    INFO(shape.size, " x ", shape.components);
    constexpr int replicates = 20;
    Average covered;
    int right = 0;
    int passed = 0;
    for (int seed = 1; seed <= replicates; ++seed) {
      const SimulatedData data = oblique_data(shape, seed);
      Options options =
          oblique(shape.size == 5 ? std::vector<Index>{6, 7, 8} : std::vector<Index>());
      options.robust.resamples = 0;
      const Result result = fit(data.matrices, options);
      if (result.components != shape.components) continue;
      ++right;
      passed += result.check.fits == true ? 1 : 0;
      covered.add(share_covered(result.B, data.truth.B));
    }
    CHECK(right >= 16);
    CHECK(passed >= 10);
    CHECK(covered.errors_from(0.9) < max_standard_errors);
    CHECK(covered.standard_error() < 0.03);
  }
}

TEST_CASE("the evidence finds an oblique M, and the result does not depend on the threads") {
  const SimulatedData data =
      oblique_data({.size = 5, .components = 3, .count = 40, .noise_variance = 0.001});
  Options options = oblique();
  options.model.selection = Selection::evidence;
  const Result result = fit(data.matrices, options);
  CHECK(result.components == 3);
  CHECK(result.likelihood == Likelihood::general);
  options.threads = 1;
  CHECK(fit(data.matrices, options).B.mean == result.B.mean);
}

TEST_CASE("the oblique mode recovers exact data, with lost rank, in any units and with M over N") {
  const SimulatedData wide =
      oblique_data({.size = 5, .components = 7, .count = 30, .noise_variance = 0});
  const Result result = fit(wide.matrices, oblique_mode({7}));
  CHECK(worst_degrees(result.B.mode, wide.truth.B) < 1e-5);
  CHECK(largest_difference(result.eigenvalues.mode, wide.truth.eigenvalues) < 1e-5);
  CHECK(has_code(result, "inexact_filters"));

  SimulatedData data = oblique_data({.size = 4, .components = 4, .count = 12, .noise_variance = 0});
  Matrix widening(5, 4);
  widening << Eigen::Vector4d(1, 1e-6, 1e5, 1).asDiagonal().toDenseMatrix(),
      Eigen::RowVector4d(1, 0, 0, 1);
  for (Matrix& matrix : data.matrices) matrix = transformed(widening, matrix);
  const Result narrow = fit(data.matrices, oblique_mode());
  REQUIRE(narrow.components == 4);
  CHECK(warns(narrow, "rank 4 in 5 dimensions"));
  CHECK(leakage(narrow.filters.mode, product(widening, data.truth.B)) < 1e-5);
}

TEST_CASE("under unequal noise the oblique mode beats AC-DC and FFDiag over seeds") {
  for (const Estimator estimator : {Estimator::acdc, Estimator::ffdiag}) {
    Average lead;
    for (int seed = 1; seed <= 30; ++seed) {
      const SimulatedData data = oblique_data({.size = 4,
                                               .components = 4,
                                               .count = 50,
                                               .noise_variance = 1e-4,
                                               .last_noise_variance = 1},
                                              seed);
      lead.add(std::log(amari_index(point_estimate(data.matrices, 4, estimator).B, data.truth.B) /
                        amari_index(fit(data.matrices, oblique_mode({4})).B.mode, data.truth.B)));
    }
    CHECK(lead.mean() > max_standard_errors * lead.standard_error());
  }
}

TEST_CASE("lagged covariances are whitened over seeds, and matrices with even noise are not") {
  Average lead;
  int same = 0;
  Options unwhitened = oblique_mode({4});
  unwhitened.model.whiten = false;
  for (int seed = 1; seed <= 100; ++seed) {
    const LaggedMixture lagged(seed);
    const auto degrees = [&](const Options& options) {
      return worst_degrees(fit(lagged.matrices, options).B.mode, lagged.mixing);
    };
    lead.add(std::log(degrees(unwhitened) / degrees(oblique_mode({4}))));
    const Matrices even = oblique_data({.size = 4, .components = 4, .count = 12}, seed).matrices;
    same +=
        fit(even, oblique_mode({4})).draws.store().schema().metric.value_or(Matrix()).isIdentity()
            ? 1
            : 0;
  }
  CHECK(lead.mean() > max_standard_errors * lead.standard_error());
  CHECK(same >= 90);
}

TEST_CASE(
    "an orthogonal fit of any matrices says in its verdict when the oblique model fits better") {
  SimulatedData data = simulate({.size = 6, .components = 6, .noise_variance = 1e-4});
  const Matrix shear =
      Matrix::Identity(6, 6) + 0.5 * product(data.truth.B.col(0), data.truth.B.col(1).transpose());
  for (Matrix& matrix : data.matrices) matrix = product(product(shear, matrix), shear.transpose());
  const Result sheared = fit(data.matrices, options_for(6));
  CHECK(sheared.check.fits == false);
  CHECK(has_code(sheared, "better_basis"));
  CHECK_CONTAINS(sheared.check.verdict, "--basis nonorthogonal");

  // Heavy noise off the diagonal fails the check, though the axes are orthogonal.
  Rng rng({});
  Matrices matrices;
  for (int k = 0; k < 100; ++k) {
    Matrix matrix = 0.01 * normal_matrix(4, 4, rng);
    matrix(0, 1) *= 10;
    matrix.diagonal() = normal_matrix(4, 1, rng);
    matrices.push_back(matrix);
  }
  const Result axes = fit(matrices, {.model = {.components = {4}, .noise = Noise::shared}});
  CHECK(axes.check.fits == false);
  CHECK_FALSE(has_code(axes, "better_basis"));
}

TEST_CASE("merging columns and too large an M end early, and say so") {
  // The term a b' + b a' is the limit of two columns that close in on a, with growing eigenvalues.
  Rng rng({});
  Matrices matrices;
  for (int k = 0; k < 30; ++k) {
    const double cross = rng.normal();
    matrices.emplace_back(
        Matrix{{rng.normal(), cross, 0}, {cross, 0, 0}, {0, 0, 3 * rng.normal()}} +
        1e-3 * symmetric_part(normal_matrix(3, 3, rng)));
  }
  Options options = oblique({3});
  options.model.whiten = false;
  const Result merged = fit(matrices, options);
  CHECK(warns(merged, "Components 1 and 2 have merged"));
  CHECK(merged.draws.draws_per_chain() < 7000);

  options = oblique({5});
  options.robust.resamples = 0;
  const Result surplus =
      fit(oblique_data({.size = 6, .components = 2, .count = 200}).matrices, options);
  CHECK(warns(surplus, "M = 5 is too large: only 2 components rise"));
  CHECK(surplus.draws.draws_per_chain() <= 1024);
}

TEST_CASE("the oblique model refuses what the matrices cannot identify") {
  const Matrices matrices = oblique_data({.size = 5, .count = 20, .symmetric = true}).matrices;
  const auto first = [&](Index count) {
    return Matrices(matrices.begin(), matrices.begin() + count);
  };
  CHECK_REFUSED(fit(first(1), oblique()), "there is only one matrix");
  CHECK_REFUSED(fit(first(2), oblique()), "can fit two symmetric matrices exactly");
  CHECK(fit(first(2), oblique_mode({5})).components == 5);
  CHECK_REFUSED(fit(first(3), oblique({7})), "3 matrices of rank 5 can identify at most 6");
  CHECK_REFUSED(fit(matrices, oblique({11})), "20 matrices of rank 5 can identify at most 10");
  const Matrix turn{{0, 1}, {-1, 0}};
  CHECK_REFUSED(fit({turn, turn, turn}, oblique()), "symmetric parts of all matrices are zero");
  Options options = oblique({6});
  options.compare = {Estimator::acdc};
  CHECK_REFUSED(fit(matrices, options), "find at most 5 components");
  options.sampler.kernel = KernelKind::paper;
  CHECK_REFUSED(fit(matrices, options), "needs an orthogonal basis");
}

TEST_CASE("covariances get normal errors only if asked, or with a warning if one is faulty") {
  Rng rng({});
  Matrices matrices;
  for (int k = 0; k < 12; ++k) matrices.push_back(covariance(normal_matrix(9, 3, rng)));
  Options options = oblique_mode({3});
  CHECK(fit(matrices, options).likelihood == Likelihood::wishart);
  CHECK_REFUSED(fit(matrices, oblique({4})),
                "model.likelihood \"symmetric\", whose model allows more");
  options.model.likelihood = Likelihood::symmetric;
  CHECK(fit(matrices, options).likelihood == Likelihood::symmetric);
  matrices[4] = Eigen::Vector3d(1, 1, -2).asDiagonal();
  CHECK(warns(fit(matrices, oblique_mode({3})), "but matrix 5 has the negative eigenvalue -2"));
  CHECK_FALSE(warns(fit(matrices, options), "matrix 5"));
}

TEST_CASE("an oblique result applies to new matrices and exports, with M over N or whitened") {
  const Sandbox box;
  box.write(
      "wide.json",
      R"({"data": {"simulate": {"size": 4, "components": 5, "count": 30, "noise_variance": 1e-6}},
      "model": {"basis": "nonorthogonal", "likelihood": "general", "components": 5}})");
  write_npy(box / "lagged.npy", LaggedMixture(1).matrices);
  for (const bool whitened : {false, true}) {
    const Analysed run(box, whitened ? "fit lagged.npy --basis nonorthogonal --components 4 "
                                       "--whiten true --draws 50 --resamples 20"
                                     : "run wide.json --draws 50 --resamples 20");
    CHECK(run.json.contains("whitening") == whitened);
    const std::string folder = shell_word(run.folder);
    REQUIRE(box.run("apply " + folder +
                    (whitened ? " lagged.npy" : " " + folder + "/simulated/matrices.npy") +
                    " --out again.npy --force")
                .exit_code == 0);
    CHECK(((read_matrix(box / "again.npy") - run.field("eigenvalues")).array().abs() <
           3 * run.field("eigenvalues", "sd").array())
              .all());
    REQUIRE(box.run("export " + folder + " --out draws --force").exit_code == 0);
    CHECK(box.shell("cat draws/stan/*.csv | grep -c 'filters.4.4,.*noise_variance.1,'").out ==
          "4\n");
    CHECK(box.run("export " + folder + " --robust --out robust --force").exit_code == 0);
  }
}

// Sensor noise is in the covariance that whitens the recording, but in no lagged one.
TEST_CASE("non-orthogonal bss is free of the whitening's error, and its sources have variance 1") {
  const Sandbox box;
  SimulatedSamples data = simulate_recording({.size = 2}, {.samples = 100'000});
  data.mixing = Matrix{{1, 0.9}, {0.6, 1}};
  Rng rng({});
  write_npy(box / "x.npy", Matrix(product(data.sources, data.mixing.transpose()) +
                                  0.3 * normal_matrix(100'000, 2, rng)));
  const std::string words = "fit x.npy --analysis bss --draws 0 --resamples 100";
  const auto errors_of = [&](const Analysed& run) {
    const Matrix patterns = run.field("patterns");
    const Matrix truth =
        matched_truth(patterns, data.mixing) * patterns.colwise().norm().asDiagonal();
    return ((patterns - truth).array() / run.field("patterns", "robust_sd").array())
        .abs()
        .maxCoeff();
  };
  CHECK(errors_of(Analysed(box, words)) > 2 * max_standard_errors);
  const Analysed run(box, words + " --basis nonorthogonal");
  CHECK(errors_of(run) < max_standard_errors);
  CHECK(covariance(read_matrix(run.folder / "sources.npy")).diagonal().isOnes(1e-4));
  check_refused(box.run("fit x.npy --analysis ica --likelihood symmetric"),
                "\"matrices\" or \"bss\"");
}

}  // namespace bayesjd::test
