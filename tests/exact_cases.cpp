#include "exact_cases.hpp"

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
