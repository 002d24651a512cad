// The oblique model's posterior and evidence, against direct integration at N = 2.
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

Json exact_oblique_cases() {
  return read_json(source_path("tests/fixtures/exact_oblique.json")).at("cases");
}

Options exact_oblique_options(const Json& exact, Index components) {
  Json model = {
      {"basis", "nonorthogonal"}, {"likelihood", exact["likelihood"]}, {"noise", exact["noise"]}};
  if (!exact["noise_scale"].is_null()) model["prior"]["noise_scale"] = exact["noise_scale"];
  Options options = parse_config({{"model", model}}, "").options;
  options.model.components = {components};
  options.model.selection = Selection::evidence;
  options.stop.draws = 6000;
  options.robust.resamples = 0;
  return options;
}

}  // namespace

// The measures do not depend on the order or the signs of the columns.
TEST_CASE(
    "the oblique model has the exact evidence, and its posterior means match, for M = 0, 1 and 2") {
  constexpr double quadrature_error = 1e-3;
  for (const Json& exact : exact_oblique_cases()) {
    for (const Index components : {0, 1, 2}) {
      INFO(exact["likelihood"].dump(), exact["noise"].dump(), " M = ", components);
      const Result result =
          fit(matrices_from(exact["matrices"]), exact_oblique_options(exact, components));
      const Json& expected = exact["by_components"][components];
      const Evidence found = result.selected().evidence.value_or(Evidence());
      CHECK(std::abs(found.log_evidence - expected["log_evidence"].get<double>()) <
            quadrature_error + max_standard_errors * found.standard_error);
      CHECK(found.standard_error < 0.03);

      const Draws& draws = result.draws;
      const auto check_mean = [&](const char* name,
                                  const std::function<double(Index, Index)>& value) {
        INFO(name);
        CHECK(errors_from(draws, value, expected[name], quadrature_error) < max_standard_errors);
      };
      check_mean("log_noise_variance",
                 [&](Index c, Index d) { return std::log(draws.noise_variance(c, d)(0)); });
      if (components == 0) continue;
      check_mean("first_row_squares",
                 [&](Index c, Index d) { return draws.B(c, d).row(0).squaredNorm(); });
      check_mean("fitted_corner", [&](Index c, Index d) {
        return transformed(draws.B(c, d), draws.eigenvalues(c, d).row(0).asDiagonal())(0, 1);
      });
      if (components == 1) continue;
      check_mean("gram_squares", [&](Index c, Index d) {
        return inner_products(draws.B(c, d), draws.B(c, d)).squaredNorm();
      });
    }
  }
}

}  // namespace bayesjd::test
