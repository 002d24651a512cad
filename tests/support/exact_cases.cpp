#include "exact_cases.hpp"
#include <numbers>

namespace bayesjd::test {

std::vector<ExactCase> exact_cases() {
  const Json reference = read_json(source_path("tests/fixtures/exact_posteriors.json"));
  const Json& prior = reference["prior"];
  std::vector<ExactCase> cases;
  for (const Json& item : reference["cases"]) {
    Options options = options_for(item["components"].get<Index>());
    options.model.likelihood =
        item["likelihood"] == "general" ? Likelihood::general : Likelihood::symmetric;
    options.model.prior = {prior["noise_shape"].get<double>(), prior["noise_scale"].get<double>(),
                           prior["signal_shape"].get<double>(),
                           prior["signal_scale"].get<double>()};
    cases.push_back({matrices_from(item["matrices"]), options, item});
  }
  REQUIRE(cases.size() == 7);
  return cases;
}

LearnedScale integrate_learned_scale(const Matrices& matrices, Noise noise) {
  constexpr double digamma_of_4 = 11.0 / 6 - std::numbers::egamma;
  std::array<double, 3> sums{};
  for (int turn = 0; turn < 90; ++turn) {
    const Eigen::Vector2d column(std::cos(turn * std::numbers::pi / 90),
                                 std::sin(turn * std::numbers::pi / 90));
    for (int step = -60; step < 40; ++step) {
      const double scale = std::exp(0.25 * step);
      double weight = 1;
      double log_variance = 0;
      for (Index k = std::ssize(matrices) - 1; k >= 0; --k) {
        const double explained = std::pow(column.dot(matrices[k].lazyProduct(column)), 2);
        double mass = 0;
        log_variance = 0;
        for (int node = -10; node < 40; ++node) {
          const double ratio = std::exp(0.5 * node);
          const double half_squares =
              (matrices[k].squaredNorm() - explained * ratio / (1 + ratio)) / 2;
          const double density =
              std::exp(-0.5 / ratio) / std::sqrt(ratio * (1 + ratio)) *
              (noise == Noise::shared ? std::exp(-half_squares / scale) / (scale * scale)
                                      : scale * scale / std::pow(scale + half_squares, 4));
          mass += density;
          log_variance +=
              density * (noise == Noise::shared ? std::log(scale)
                                                : std::log(scale + half_squares) - digamma_of_4);
        }
        weight *= mass;
        log_variance = mass > 0 ? log_variance / mass : 0;
      }
      sums = {sums[0] + weight, sums[1] + weight * log_variance,
              sums[2] + weight * column[0] * column[0]};
    }
  }
  // The constants left out above: the grid's steps, 1 / sqrt(2 pi) of the prior of v^2, the normal
  // density's, and Gamma(4) / Gamma(2) from each noise variance.
  const double each = std::log(0.5) - 2.5 * std::log(2 * std::numbers::pi) +
                      (noise == Noise::shared ? 0 : std::log(6));
  return {sums[1] / sums[0], sums[2] / sums[0],
          std::log(sums[0] * 0.25 / 90) + each * static_cast<double>(matrices.size())};
}

void check_exact_means(const ExactCase& exact, const Draws& draws) {
  constexpr double reference_error = 0.005;
  const Matrices fitted = matrices_from(exact.answers["fitted_mean"]);
  Matrices bases;
  Matrices eigenvalues;
  for (Index chain = 0; chain < draws.chains(); ++chain) {
    for (Index draw = 0; draw < draws.draws_per_chain(); ++draw) {
      bases.push_back(draws.B(chain, draw));
      eigenvalues.push_back(draws.eigenvalues(chain, draw));
    }
  }
  for (Index k = 0; k < std::ssize(fitted); ++k) {
    INFO("log evidence ", exact.answers["log_evidence"].get<double>(), ", matrix ", k);
    const auto variance = [&](Index chain, Index draw) {
      return draws.noise_variance(chain, draw)[k];
    };
    CHECK(errors_from(draws, variance, exact.answers["noise_variance_mean"][k].get<double>(),
                      reference_error) < max_standard_errors);
    for (Index i = 0; i < fitted[k].rows(); ++i) {
      for (Index j = 0; j <= i; ++j) {
        const auto entry = [&](Index chain, Index draw) {
          const Index n = chain * draws.draws_per_chain() + draw;
          return bases[n].row(i).cwiseProduct(bases[n].row(j)).dot(eigenvalues[n].row(k));
        };
        CHECK(errors_from(draws, entry, fitted[k](i, j), reference_error) < max_standard_errors);
      }
    }
  }
}

}  // namespace bayesjd::test
