#include "bayesjd/engine/result_plots.hpp"

namespace bayesjd::internal {

Plot trace_plot(const Matrix& chains, const std::string& quantity) {
  constexpr Index most_points = 500;
  constexpr Index most_chains = 10;
  const Index step = (chains.rows() + most_points - 1) / most_points;
  const auto shown = Eigen::seq(0, chains.rows() - 1, step);
  Plot plot{.x_label = "draw", .y_label = quantity};
  const Vector draws = counting_from_one(chains.rows());
  for (Index chain = 0; chain < std::min(chains.cols(), most_chains); ++chain) {
    plot.series.push_back({"", draws(shown), chains(shown, chain)});
  }
  return plot;
}

Plot criterion_plot(const Result& result) {
  const Index count = std::ssize(result.models);
  Series curve{"-BIC / 2", Vector(count), Vector(count), Mark::both};
  for (Index n = 0; n < count; ++n) {
    curve.x[n] = static_cast<double>(result.models[n].components);
    curve.y[n] = -result.models[n].bic / 2;
  }
  const Series chosen{"selected", Vector::Constant(1, static_cast<double>(result.components)),
                      Vector::Constant(1, -result.selected().bic / 2), Mark::points};
  return {.x_label = "number of components, M",
          .y_label = "log marginal likelihood",
          .series = {curve, chosen}};
}

}  // namespace bayesjd::internal
