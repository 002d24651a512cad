// The marginal likelihood, against exact integration, and the choices that it makes.
#include <numbers>

#include "analysis_support.hpp"
#include "bayesjd/analyses/common/analysis.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/simulate.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/samplers/common/chart.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "exact_cases.hpp"
#include "wishart_exact.hpp"

namespace bayesjd::test {
namespace {

Options by_evidence(Options options = {}) {
  options.model.selection = Selection::evidence;
  return options;
}

Evidence evidence_of(const Matrices& matrices, const Options& options) {
  return fit(matrices, by_evidence(options)).selected().evidence.value();
}

// Over seeds, the squared deviations in standard errors must average 1.
void check_calibrated(const Matrices& matrices, Options options, int seeds) {
  std::vector<Evidence> estimates;
  Average centre;
  for (int seed = 1; seed <= seeds; ++seed) {
    options.sampler.seed = seed;
    centre.add(estimates.emplace_back(evidence_of(matrices, options)).log_evidence);
  }
  Average squares;
  for (const Evidence& estimate : estimates)
    squares.add(std::pow((estimate.log_evidence - centre.mean()) / estimate.standard_error, 2));
  MESSAGE("spread over standard error: ", std::sqrt(squares.mean()));
  CHECK(std::abs(std::log(squares.mean())) < max_standard_errors * std::sqrt(2.0 / seeds));
}

int right_choices(Simulation simulation, Selection selection) {
  int right = 0;
  for (simulation.seed = 1; simulation.seed <= 20; ++simulation.seed) {
    const Options options{
        .model = {.components =
                      selection == Selection::bic ? std::vector<Index>{4, 5} : std::vector<Index>(),
                  .selection = selection},
        .stop = {.max_draws = selection == Selection::bic ? 64 : 2000}};
    right +=
        fit(simulate(simulation).matrices, options).components == simulation.components ? 1 : 0;
  }
  return right;
}

}  // namespace

TEST_CASE("the chart's density integrates to one copy in M! and inverts its coordinates") {
  Rng rng({});
  const Matrix reference = random_basis(3, rng);
  for (const Index components : {1, 2, 3}) {
    const Chart chart(reference, components);
    const Index angles = free_angles(3, components);
    Average mass;
    double worst = 0;
    for (int n = 0; n < 40'000; ++n) {
      const Vector point =
          Vector::NullaryExpr(angles, [&] { return (rng.uniform() - 0.5) * std::numbers::pi; });
      Matrix frame;
      const double density = std::exp(chart.place(point, frame));
      mass.add(density * std::pow(std::numbers::pi, angles) * std::tgamma(components + 1));
      if (density > 0)
        worst = std::max(worst, (chart.coordinates(-frame.leftCols(components)) - point).norm());
    }
    CHECK(mass.errors_from(1) < max_standard_errors);
    CHECK(worst < 1e-12);
  }
}

TEST_CASE("the log evidence is within 0.1 of the seven exact cases") {
  for (const ExactCase& exact : exact_cases()) {
    const Evidence evidence = evidence_of(exact.matrices, exact.options);
    const double error =
        std::abs(evidence.log_evidence - exact.answers["log_evidence"].get<double>());
    MESSAGE("error ", error, ", standard error ", evidence.standard_error);
    CHECK(error < 0.1);
    CHECK(error < 0.01 + max_standard_errors * evidence.standard_error);
  }
}

TEST_CASE(
    "the log evidence matches quadrature with a learned scale, shared noise and Wishart data") {
  const Matrices matrices = exact_cases()[1].matrices;
  for (const Noise noise : {Noise::per_matrix, Noise::shared}) {
    Options options = options_for(1);
    options.model.noise = noise;
    const Evidence evidence = evidence_of(matrices, options);
    CHECK(std::abs(evidence.log_evidence - integrate_learned_scale(matrices, noise).log_evidence) <
          max_standard_errors * evidence.standard_error);
  }
  for (const Index components : {1, 2, 3}) {
    const WishartCase exact = wishart_case(components);
    const Evidence evidence = evidence_of(exact.matrices, exact.options);
    CHECK(std::abs(evidence.log_evidence - exact.log_evidence) <
          0.01 + max_standard_errors * evidence.standard_error);
  }
}

TEST_CASE("the evidence of M = 0 follows its closed form") {
  const ExactCase exact = exact_cases()[2];
  for (const Noise noise : {Noise::per_matrix, Noise::shared}) {
    Options options = by_evidence(
        {.model = {.noise = noise, .prior = exact.options.model.prior}, .stop = {.draws = 500}});
    // A normal sample with an InvGamma(3, 1) variance.
    const auto student = [](double count, double squares) {
      return std::lgamma(3 + count / 2) - std::lgamma(3) -
             count / 2 * std::log(2 * std::numbers::pi) -
             (3 + count / 2) * std::log(1 + squares / 2);
    };
    double apart = 0;
    double squares = 0;
    for (const Matrix& matrix : exact.matrices) {
      apart += student(9, matrix.squaredNorm());
      squares += matrix.squaredNorm();
    }
    const Evidence evidence = fit(exact.matrices, options).models.at(0).evidence.value();
    CHECK(
        std::abs(evidence.log_evidence - (noise == Noise::shared ? student(36, squares) : apart)) <
        1e-9 + max_standard_errors * evidence.standard_error);
  }
}

TEST_CASE("over seeds the evidence spreads as its standard error says") {
  const ExactCase exact = exact_cases()[3];
  check_calibrated(exact.matrices, exact.options, 60);
  check_calibrated(simulate({.noise_variance = 0.1}).matrices, options_for(5), 40);
}

TEST_CASE("the evidence finds weak components that BIC misses") {
  const Simulation weak{.eigenvalue_sd = 1.5, .noise_variance = 1};
  CHECK(right_choices(weak, Selection::evidence) >= 18);
  CHECK(right_choices(weak, Selection::bic) == 0);
}

TEST_CASE("on pure noise the evidence picks M = 0") {
  CHECK(right_choices({.components = 0}, Selection::evidence) >= 19);
}

TEST_CASE("M = 0 is a plain result, with the same bytes on any number of threads") {
  const Sandbox box;
  box.write(
      "noise.json",
      R"({"data": {"simulate": {"size": 5, "components": 0, "count": 60}}, "model": {"selection": "evidence"}})");
  const Analysed one(box, "run noise.json --threads 1");
  CHECK(one.json["components"] == 0);
  CHECK(one.json["converged"] == true);
  CHECK(one.json["B"]["mean"][0].empty());
  double total = 0;
  for (const Json& model : one.json["models"]) total += model["probability"].get<double>();
  CHECK(total == doctest::Approx(1));
  CHECK(one.json["models"].size() == 6);
  CHECK(one.json == Analysed(box, "run noise.json --threads 5").json);
  CHECK_CONTAINS(box.run("run noise.json").out, "no common structure");
}

TEST_CASE("a close call is reported, and no rival is outscored while it could win") {
  const ExactCase exact = exact_cases()[3];
  const Result result =
      fit(exact.matrices, by_evidence({.model = {.prior = exact.options.model.prior}}));
  CHECK(warns(result, "close call"));
  for (const ModelResult& model : result.models) {
    if (model.evidence->probability > 0.05) CHECK(model.stop_reason == StopReason::converged);
  }
}

TEST_CASE("a rival whose chains did not mix is unresolved, and its probability is not made up") {
  const Matrices matrices = simulate({}).matrices;
  Options options = by_evidence({.model = {.components = {5, 7}}});
  const Result surplus = fit(matrices, options);
  REQUIRE(surplus.models[1].max_rhat > 1.05);
  CHECK(surplus.models[1].unresolved);
  const Evidence rival = surplus.models[1].evidence.value_or(Evidence());
  CHECK(std::log(rival.probability) ==
        doctest::Approx(rival.log_evidence - surplus.selected().evidence->log_evidence));
  options.model.components = {4, 5};
  CHECK_FALSE(fit(matrices, options).models[0].unresolved);
}

TEST_CASE("a prior that shrinks weak eigenvalues away at the mode does not end the survey early") {
  for (std::uint64_t seed = 1; seed <= 2; ++seed) {
    const Matrices matrices =
        simulate({.eigenvalue_sd = 1.5, .noise_variance = 1, .seed = seed}).matrices;
    const Options options{.model = {.prior = {.signal_scale = 0.05}}, .stop = {.max_draws = 200}};
    CHECK(fit(matrices, by_evidence(options)).models[5].draws_per_chain > 0);
  }
}

TEST_CASE("on the vowels the evidence goes on past the M at which it first levels off") {
  const Matrices matrices =
      load_dataset({.data = {.paths = {source_path("configs/data/vowels.npy")}}}).matrices;
  const Result result = fit(
      matrices, by_evidence({.model = {.prior = {.variance_shape = 5}, .basis = "nonorthogonal"},
                             .stop = {.max_draws = 200},
                             .robust = {0}}));
  CHECK(result.components >= 9);
  CHECK(result.models[10].draws_per_chain > 0);
}

TEST_CASE("a warning says when the prior, not the data, hides weak sources from the evidence") {
  // The lagged covariances of three sources, whose eigenvalues fade at very different rates.
  Matrices matrices =
      simulate({.size = 3, .components = 0, .count = 12, .noise_variance = 1e-4, .symmetric = true})
          .matrices;
  for (Index lag = 1; lag <= 12; ++lag)
    matrices[lag - 1].diagonal().array() +=
        Eigen::Array3d(0.92, -0.58, 0.5).pow(static_cast<double>(lag));
  REQUIRE(fit(matrices).components == 3);
  const Result result = fit(matrices, by_evidence());
  CHECK(result.components == 1);
  CHECK(warns(result, "but BIC prefers M = 3"));
}

}  // namespace bayesjd::test
