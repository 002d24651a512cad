// Models that cannot win get no chains. The reference is a fit that samples every M.
#include "analysis_support.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "bayesjd/samplers/orthogonal/gaussian.hpp"
#include "bayesjd/samplers/orthogonal/mode.hpp"
#include "bayesjd/samplers/orthogonal/search.hpp"

namespace bayesjd::test {
namespace {

// Returns how many models had no draws.
Index check_as_if_all_sampled(const Matrices& matrices, Options options) {
  options.robust.resamples = 0;
  options.stop.max_draws = 64;
  const Result quick = fit(matrices, options);
  options.stop = {.draws = 64};
  const Result every = fit(matrices, options);
  CHECK(quick.components == every.components);
  CHECK(quick.selected().bic == every.selected().bic);
  REQUIRE(quick.models.size() == every.models.size());
  Index passed_over = 0;
  for (std::size_t n = 0; n < quick.models.size(); ++n) {
    CHECK(every.models[n].draws_per_chain == 64);
    if (quick.models[n].draws_per_chain > 0) continue;
    ++passed_over;
    CHECK(quick.models[n].approximate);
    const double behind = every.models[n].bic - every.selected().bic;
    CHECK(std::abs(quick.models[n].bic - every.models[n].bic) <= 0.25 * behind + 1);
  }
  return passed_over;
}

// Their strengths fall from clear to hidden.
Matrices fading_components(Index size, Index count, std::uint64_t seed) {
  Rng rng({.seed = seed});
  const Matrix basis = random_basis(size, rng);
  const Array strengths = 30 * Array::LinSpaced(size, 0, -0.4 * static_cast<double>(size)).exp();
  Matrices matrices;
  for (Index k = 0; k < count; ++k) {
    const Vector eigenvalues = strengths * normal_matrix(size, 1, rng).array();
    matrices.push_back(transformed(basis, eigenvalues.asDiagonal()) +
                       normal_matrix(size, size, rng));
  }
  return matrices;
}

}  // namespace

TEST_CASE("over seeds, the survey selects what sampling every M does") {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    INFO(seed);
    CHECK(check_as_if_all_sampled(fading_components(12, 20 * static_cast<Index>(seed), seed), {}) >=
          8);
  }
  CHECK(check_as_if_all_sampled(fading_components(40, 16, 1),
                                {.model = {.components = {1, 2, 3, 4, 5, 6, 9, 20, 40}}}) >= 5);
}

TEST_CASE("the survey selects what sampling every M does for covariances, and for exact data") {
  Rng rng({});
  Matrices covariances;
  for (int k = 0; k < 20; ++k) {
    Matrix samples = normal_matrix(200, 8, rng);
    samples.leftCols(3) *= Vector(normal_matrix(3, 1, rng).array().exp()).asDiagonal();
    covariances.push_back(covariance(samples));
  }
  for (const char* basis : {"orthogonal", "nonorthogonal"})
    CHECK(check_as_if_all_sampled(covariances,
                                  {.model = {.basis = basis}, .sample_sizes = {200}}) >= 4);
  CHECK(fit(simulate({.size = 8, .components = 3, .count = 20, .noise_variance = 0}).matrices)
            .components == 3);
}

TEST_CASE("the paper's kernel samples every M") {
  const Result result =
      fit(fading_components(4, 20, 1),
          {.sampler = {.kernel = KernelKind::paper, .warmup = 10}, .stop = {.max_draws = 64}});
  for (const ModelResult& model : result.models) CHECK(model.draws_per_chain == 64);
}

TEST_CASE("a model that was never sampled keeps every field, and the result still exports") {
  const Sandbox box;
  box.write("run.json", R"({"data": {"simulate": {"size": 8, "components": 4, "count": 40}}})");
  for (const std::string selection : {"bic", "evidence"}) {
    const Json models = Analysed(box, "run run.json --selection " + selection).json["models"];
    const Json& selected = models[models.size() - 5];
    REQUIRE(selected["stop_reason"] == "converged");
    for (const Json& model : {models.front(), models.back()}) {
      for (const auto& field : selected.items()) CHECK(model.contains(field.key()));
      CHECK(model["stop_reason"] == "outscored");
      CHECK(model["draws_per_chain"] == 0);
      CHECK(model["approximate"] == true);
      CHECK(model["converged"] == false);
      CHECK(model["max_rhat"].is_null());
      CHECK(model["min_ess_bulk"].is_null());
      CHECK(model["bic"] > selected["bic"]);
      CHECK(model.value("probability", 0.0) == 0);
    }
  }
  REQUIRE(box.run("run run.json --out kept").exit_code == 0);
  CHECK(box.run("export kept").exit_code == 0);
}

TEST_CASE("with weak components the evidence passes over only what has no probability") {
  const Matrices matrices =
      simulate({.size = 9, .components = 3, .count = 100, .eigenvalue_sd = 0.35}).matrices;
  Options options{.model = {.selection = Selection::evidence}};
  const Result quick = fit(matrices, options);
  options.stop.draws = 300;
  const Result every = fit(matrices, options);
  CHECK(quick.components == every.components);
  Index passed_over = 0;
  for (std::size_t n = 0; n < quick.models.size(); ++n) {
    if (quick.models[n].draws_per_chain > 0) continue;
    ++passed_over;
    CHECK(every.models[n].evidence->log_evidence < every.selected().evidence->log_evidence - 10);
  }
  CHECK(passed_over > 0);
}

TEST_CASE("in a wide frame the search finds weak components as often as a whole diagonalisation") {
  Average lead;
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    const PackedData data(
        simulate({.size = 40, .components = 3, .count = 20, .eigenvalue_sd = 0.28, .seed = seed})
            .matrices);
    const GaussianFamily family(data, Likelihood::general, Noise::per_matrix, {});
    Rng rng({.seed = seed});
    const Matrix basis = random_basis(40, rng);
    const auto height_from = [&](const Matrix& frame) {
      return find_mode(family, search_start(family, frame, 3), {1e-6, 300}).log_posterior;
    };
    lead.add(height_from(diagonalise_frame(data, basis)) - height_from(open_search(data, basis)));
  }
  CHECK(lead.mean() < 1);  // a lost component costs about 20
}

}  // namespace bayesjd::test
