#include "bayesjd/app/output/report/study_plots.hpp"

#include <map>

#include "bayesjd/analyses/study/departure.hpp"
#include "bayesjd/app/output/study.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

using Points = std::vector<std::pair<double, double>>;

constexpr std::size_t axis_letters = 36;  // fit under a small plot

Series series_of(std::string label, const Points& points, Mark mark) {
  Series series{std::move(label), Vector(std::ssize(points)), Vector(std::ssize(points)), mark};
  for (Index n = 0; n < std::ssize(points); ++n) std::tie(series.x[n], series.y[n]) = points[n];
  return series;
}

Plot effect_plot(const StudyPlan& plan, const Effects& effects, Index component) {
  constexpr std::size_t most_named = 2;
  const Index count = effects.ratio.rows();
  Plot plot{.title = "effect, with its 90% interval", .y_label = "ratio of power", .log_y = true};
  const bool has_legend = plan.terms.size() > most_named;
  for (Index term = 0; term < count; ++term) {
    const auto one = [&](const Matrix& values) {
      return Vector::Constant(1, values(term, component));
    };
    const std::string& name = plan.terms[term].name;
    plot.series.push_back({has_legend ? shortened(name, axis_letters - 6) : "",
                           Vector::Constant(1, static_cast<double>(term + 1)), one(effects.ratio),
                           Mark::points, one(effects.lower), one(effects.upper)});
    plot.categories.push_back(has_legend ? "" : shortened(name, axis_letters / count));
  }
  plot.series.push_back({"", {}, Vector::Ones(1), Mark::rule});
  return plot;
}

// For each unit, its mean log power at each value of the variable, by rising value.
std::vector<Points> courses_of(const StudyPlan& plan, const Variable& variable,
                               const Vector& log_powers) {
  std::vector<std::map<double, std::pair<double, double>>> sums(plan.units.names.size());
  for (Index k = 0; k < log_powers.size(); ++k) {
    const double across = variable.values[k] + (variable.levels.empty() ? 0 : 1);
    auto& [sum, count] = sums[plan.units.of_row[k]][across];
    sum += log_powers[k];
    ++count;
  }
  std::vector<Points> courses(sums.size());
  for (std::size_t unit = 0; unit < sums.size(); ++unit) {
    for (const auto& [across, total] : sums[unit])
      courses[unit].emplace_back(across, total.first / total.second);
  }
  return courses;
}

// Units differ far more in their level than by any effect. So all lines start at 1, unless they
// start at different values; then each is drawn around its own mean.
std::string level_lines(std::vector<Points>& courses) {
  for (Points& course : courses) {
    if (course.size() == 1) course.clear();  // it shows no change
  }
  std::set<double> starts;
  for (const Points& course : courses) {
    if (!course.empty()) starts.insert(course[0].first);
  }
  for (Points& course : courses) {
    const std::size_t count = std::min(starts.size() == 1 ? 1 : course.size(), course.size());
    double level = 0;
    for (std::size_t n = 0; n < count; ++n) level += course[n].second / static_cast<double>(count);
    for (auto& point : course) point.second -= level;
  }
  return starts.size() == 1 ? "power, over the unit's first" : "power, over the unit's mean";
}

Plot unit_plot(const Outcome& outcome, const Variable& variable, Index component) {
  constexpr std::size_t most_marked = 3;
  const StudyPlan& plan = outcome.dataset.study.value();
  std::vector<Points> courses =
      courses_of(plan, variable, outcome.mapped.study.value().log_powers.col(component));
  const bool has_lines =
      std::ranges::any_of(courses, [](const Points& course) { return course.size() > 1; });
  Plot plot{.title = has_lines ? "one line for each unit" : "one point for each unit",
            .x_label = shortened(variable.name, axis_letters),
            .y_label = has_lines ? level_lines(courses) : "power",
            .log_y = true};
  Points all;
  std::map<double, std::pair<double, double>> totals;
  for (Points& course : courses) {
    for (auto& [across, up] : course) {
      totals[across].first += up;
      ++totals[across].second;
      all.emplace_back(across, up = std::exp(up));
    }
    all.emplace_back(undefined, undefined);
  }
  plot.series = {series_of("", all, Mark::threads)};
  for (const std::string& level : variable.levels)
    plot.categories.push_back(shortened(level, axis_letters / variable.levels.size()));
  Points means;
  for (const auto& [across, total] : totals)
    means.emplace_back(across, std::exp(total.first / total.second));
  if (!variable.levels.empty()) plot.series.push_back(series_of("mean", means, Mark::both));
  const std::vector<Index> far = far_units(outcome.mapped.study->departure.col(component));
  for (std::size_t n = 0; n < std::min(far.size(), most_marked); ++n) {
    plot.series.push_back(series_of(shortened(plan.units.names[far[n]], axis_letters / 2),
                                    courses[far[n]], Mark::both));
  }
  return plot;
}

}  // namespace

std::vector<Plot> study_plots(const Outcome& outcome, Index component) {
  const StudyPlan& plan = outcome.dataset.study.value();
  const Effects* effects = effects_of(outcome);
  if (!effects) {
    const Vector powers = outcome.projection.value().values.col(component).array().exp();
    return {{.title = "each matrix",
             .x_label = "matrix",
             .y_label = "power",
             .series = {{"", counting_from_one(powers.size()), powers, Mark::points}},
             .log_y = true}};
  }
  std::vector<Plot> plots = {effect_plot(plan, *effects, component)};
  const Term& strongest = plan.terms[falling_order(effect_strengths(*effects, component))[0]];
  for (const Index variable : strongest.variables)
    plots.push_back(unit_plot(outcome, plan.variables[variable], component));
  return plots;
}

}  // namespace bayesjd::internal
