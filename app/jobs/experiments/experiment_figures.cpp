#include "bayesjd/app/jobs/experiments/experiment_figures.hpp"

#include <algorithm>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/system.hpp"

namespace bayesjd::internal {
namespace {

bool spans_decades(const Vector& values) {
  return values.size() > 0 && values.minCoeff<Eigen::PropagateNumbers>() > 0 &&
         values.maxCoeff<Eigen::PropagateNumbers>() >
             12 * values.minCoeff<Eigen::PropagateNumbers>();
}

// Adds the runs behind each point to a curve's name: one number if they agree, or else a list in
// the order of the points. If the list would not fit the legend, it gives their range.
std::string with_run_counts(const std::string& name, const std::vector<Index>& runs) {
  constexpr std::size_t legend_width = 58;  // characters
  const auto [least, most] = std::minmax_element(runs.begin(), runs.end());
  if (*least == *most) return text(name, " (", *most, *most == 1 ? " run)" : " runs)");
  std::string label = name + " (";
  for (const Index& count : runs) label += text(count, &count == &runs.back() ? " runs)" : ", ");
  return label.size() <= legend_width ? label : text(name, " (", *least, " to ", *most, " runs)");
}

Plot measures_plot(const Experiment& experiment, const ExperimentConfig& design) {
  const Index levels = design.vary.empty() ? 1 : std::ssize(design.vary[0].levels);
  const Index others = std::ssize(experiment.settings) / levels;
  const std::vector<std::string>& names = !design.plot.empty()    ? design.plot
                                          : !design.table.empty() ? design.table
                                                                  : experiment.measures;
  Plot plot{.x_label = design.vary.empty() ? "" : design.vary[0].key,
            .y_label = std::all_of(names.begin(), names.end(), is_share)
                           ? "share, with its standard error"
                           : "median and quartiles"};
  Vector x(levels);
  for (Index level = 0; level < levels; ++level) {
    plot.categories.push_back(design.vary.empty() ? ""
                                                  : experiment.settings[level * others].levels[0]);
    x[level] = parse_double(plot.categories.back()).value_or(undefined);
  }
  const bool numeric = x.allFinite() && levels > 1;
  if (numeric) plot.categories.clear();
  plot.log_x = numeric && spans_decades(x);

  const Index curves = std::ssize(names) * others;
  Matrix centres(levels, curves);
  for (Index curve = 0; curve < curves; ++curve) {
    const std::string& name = names[curve / others];
    const auto measure = std::find(experiment.measures.begin(), experiment.measures.end(), name) -
                         experiment.measures.begin();
    const std::string rest = experiment.settings[curve % others].label(1);
    const double offset =
        0.6 * ((static_cast<double>(curve) + 0.5) / static_cast<double>(curves) - 0.5);
    Series series{text(name, rest.empty() ? "" : ", ", rest), x, x,
                  numeric ? Mark::both : Mark::points,        x, x};
    if (!numeric) series.x = counting_from_one(levels).array() + offset;
    std::vector<Index> runs;
    for (Index level = 0; level < levels; ++level) {
      const Spread& spread = experiment.settings[level * others + curve % others].spreads[measure];
      centres(level, curve) = series.y[level] = spread.centre;
      series.lower[level] = spread.lower;
      series.upper[level] = spread.upper;
      runs.push_back(spread.runs);
    }
    series.label = with_run_counts(series.label, runs);
    plot.series.push_back(std::move(series));
  }
  plot.log_y = !is_share(names[0]) && spans_decades(centres.reshaped());
  return plot;
}

}  // namespace

std::vector<Plot> experiment_figure(const Experiment& experiment, const ExperimentConfig& design,
                                    FigureKind kind) {
  if (kind == FigureKind::measures) return {measures_plot(experiment, design)};
  std::vector<Plot> panels;
  for (const Setting& setting : experiment.settings) {
    for (Plot panel : setting.runs[0].panels.at(kind)) {
      panel.title = setting.label() + (setting.levels.empty() || panel.title.empty() ? "" : ": ") +
                    panel.title;
      if (experiment.replicates > 1)
        panel.title += text(panel.title.empty() ? "" : ", ", "run 1 of ", experiment.replicates);
      panels.push_back(std::move(panel));
    }
  }
  return panels;
}

}  // namespace bayesjd::internal
