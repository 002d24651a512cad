// The mode alone, and chains that find different modes.
#include "analysis_support.hpp"
#include "bayesjd/core/linear_algebra.hpp"

#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "process.hpp"

namespace bayesjd::test {
namespace {

Matrix plane_turn(double angle) {
  return Matrix{
      {std::cos(angle), -std::sin(angle), 0}, {std::sin(angle), std::cos(angle), 0}, {0, 0, 1}};
}

// In the first plane, some matrices have one pair of axes and the others a pair 45 degrees away.
// The third axis is common to all. There is no noise, which would decide how the two modes compare.
Matrices two_camps(double second_stretch) {
  Matrices matrices;
  for (int k = 0; k < 40; ++k) {
    const double stretch = std::pow(k % 2 == 0 ? 30 : second_stretch, k % 4 < 2 ? 1 : -1);
    const Vector variances{{stretch, 1 / stretch, k / 4 % 2 == 0 ? 0.04 : 25}};
    matrices.push_back(transformed(plane_turn(k % 2 == 0 ? 0 : 0.785), variances.asDiagonal()));
  }
  return matrices;
}

}  // namespace

TEST_CASE(
    "starts that end in different modes are named at once, and the chains gather at the best") {
  Options options{.model = {.components = {3}, .basis = "nonorthogonal"},
                  .sampler = {.chains = 24},
                  .sample_sizes = {200},
                  .robust = {0}};
  Index first_told = 0;
  const Hooks hooks{[&](const Progress& progress) {
    if (first_told == 0 && !progress.differing.empty()) first_told = progress.draws_per_chain;
  }};
  const Matrices matrices = two_camps(29);
  const Result result = fit(matrices, options, hooks);
  const ModelResult& model = result.selected();
  REQUIRE(model.differing.size() == 2);
  for (const Index number : model.differing)
    CHECK(std::abs(result.B.mode.col(number - 1).normalized()[2]) < 0.3);
  CHECK(first_told == 64);
  CHECK(result.converged);
  CHECK(model.unsettled.empty());
  CHECK(warns(result, "Several solutions fit the data, and they differ in components"));

  options.stop.draws = 0;
  const Result alone = fit(matrices, options);
  CHECK(alone.selected().differing == model.differing);
  CHECK(alone.selected().bic == doctest::Approx(model.bic).epsilon(1e-9));
}

TEST_CASE(
    "an orthogonal fit that must choose between two equal components says so, and converges") {
  Rng rng({});
  const Matrix swap{{0, 1, 0, 0}, {1, 0, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
  Matrices matrices;
  for (int k = 0; k < 20; ++k) {
    Matrix matrix = 0.05 * normal_matrix(4, 4, rng);
    matrix.diagonal().head(3) += Vector{{rng.normal(), rng.normal(), 5 * rng.normal()}};
    matrices.insert(matrices.end(), {matrix, product(swap, product(matrix, swap))});
  }
  Options options = options_for(2);
  options.sampler.chains = 24;
  const Result result = fit(matrices, options);
  CHECK(result.selected().differing == std::vector<Index>{2});
  CHECK(result.converged);
  CHECK(result.selected().draws_per_chain < 1000);
  CHECK(std::abs(result.B.mean(2, 0)) > 0.99);
}

TEST_CASE(
    "components whose chains cross between modes too rarely are set aside, and the rest converge") {
  Options options{.model = {.components = {3}, .basis = "nonorthogonal"},
                  .sampler = {.chains = 24},
                  .sample_sizes = {3.6},
                  .robust = {0}};
  const Result result = fit(two_camps(30), options);
  const ModelResult& model = result.selected();
  CHECK(model.unsettled.size() == 2);
  CHECK(result.converged);
  CHECK(model.draws_per_chain < 10'000);
  CHECK(warns(result, "there the posterior's draws did not converge"));

  options.stop.draws = model.draws_per_chain + 100;
  const ModelResult fixed = fit(two_camps(30), options).selected();
  CHECK(fixed.draws_per_chain == options.stop.draws);
  CHECK(fixed.unsettled.empty());
  CHECK(!fixed.converged);
}

TEST_CASE("the closing line, the report and a batch's summary name unsettled components") {
  const Sandbox box;
  write_npy(box / "camps.npy", two_camps(30));
  box.write("config.json", R"({"data": {"sample_sizes": [3.6]}, "sampler": {"chains": 24},
      "model": {"components": 3, "basis": "nonorthogonal"}, "robust": {"resamples": 0}})");
  CHECK_CONTAINS(box.run("run config.json --data camps.npy --out one").out,
                 "The settled components converged");
  CHECK_CONTAINS(contents(box / "one/report.html"), "The fit leaves components");
  CHECK_CONTAINS(box.run("batch config.json camps.npy --out all").out, "unsettled in 1 of them");
  CHECK_CONTAINS(contents(box / "all/summary.csv"), " unsettled: there the posterior");
}

TEST_CASE("stop.draws 0 gives the mode alone for every model and analysis, and resume samples it") {
  const Sandbox box;
  box.write(
      "run.json",
      R"({"data": {"simulate": {"size": 4, "components": 3, "count": 12, "samples": 600}}, "robust": {"resamples": 0}})");
  for (const std::string flags :
       {"", "--kernel paper --components 4", "--basis nonorthogonal", "--analysis cpca",
        "--analysis bss", "--analysis bss --noise shared", "--analysis ica --components all",
        "--analysis csp", "--analysis csp --basis nonorthogonal"}) {
    INFO(flags);
    const Analysed alone(box, "run run.json --draws 0 " + flags);
    const Analysed full(box, "run run.json " + flags);
    CHECK(largest_difference(alone.field("B"), full.field("B")) < 1e-5);
    CHECK(alone.json["B"]["sd"][0][0].is_null());
    CHECK(alone.json["check"]["resamples"] == 0);
    CHECK_FALSE(alone.warns("converge"));
    for (const Json& model : alone.json["models"]) {
      CHECK(model["draws_per_chain"] == 0);
      CHECK(model["max_rhat"].is_null());
      CHECK(model["bic"].is_number());
    }
    const std::string report = contents(alone.folder / "report.html");
    CHECK(contains(report, "mode alone"));
    CHECK_FALSE(contains(report, "nan"));
    check_refused(box.run("export " + shell_word(alone.folder)), "holds the mode alone");
    REQUIRE(box.run("resume --ess 400 " + shell_word(alone.folder)).exit_code == 0);
    CHECK(same_result(alone.folder, full.folder));
  }
  check_refused(box.run("run run.json --draws 0 --selection evidence"), "needs 16 draws");
}

TEST_CASE("resamples need no chains, and are those that a sampled fit makes") {
  const Sandbox box;
  box.write(
      "run.json",
      R"({"data": {"simulate": {"size": 4, "components": 3, "count": 12, "samples": 600}}, "robust": {"resamples": 20}})");
  for (const std::string flags : {"", "--basis nonorthogonal", "--analysis cpca",
                                  "--analysis cpca --basis partial --components 2",
                                  "--analysis bss", "--analysis ica", "--analysis csp"}) {
    INFO(flags);
    const Analysed alone(box, "run run.json --draws 0 " + flags);
    const Analysed full(box, "run run.json --draws 30 " + flags);
    for (const char* name : {alone.json.contains("patterns") ? "patterns" : "B", "eigenvalues"})
      CHECK(largest_difference(alone.field(name, "robust_sd"), full.field(name, "robust_sd")) <
            1e-3);
    CHECK(alone.json["models"][0]["draws_per_chain"] == 0);
    CHECK(alone.json["check"]["spread"][0] > 0);
    const std::string report = contents(alone.folder / "report.html");
    CHECK_CONTAINS(report, "robust sd");
    CHECK_FALSE(contains(report, "nan"));
    CHECK(box.run("export --robust " + shell_word(alone.folder)).exit_code == 0);
    std::filesystem::copy_file(alone.folder / "draws/log_likelihood.npy",
                               alone.folder / "resamples/eigenvalues.npy",
                               std::filesystem::copy_options::overwrite_existing);
    check_refused(box.run("export --robust --force " + shell_word(alone.folder)),
                  "resamples/eigenvalues.npy");
    REQUIRE(box.run("resume --resamples 0 " + shell_word(alone.folder)).exit_code == 0);
    check_refused(box.run("export --robust --force " + shell_word(alone.folder)),
                  "holds no resamples");
  }
}

}  // namespace bayesjd::test
