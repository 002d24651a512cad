#include "bayesjd/app/output/report/card_plots.hpp"

#include <algorithm>
#include <numbers>

#include "bayesjd/analyses/common/groups.hpp"
#include "bayesjd/app/output/components.hpp"
#include "bayesjd/app/output/report/study_plots.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/signals/spectrum.hpp"

namespace bayesjd::internal {
namespace {

std::optional<double> shown_rate(const Observations& observations) {
  return observations.rate ? observations.rate : observations.clock_rate;
}

// The plot leaves out the highest frequencies if a filter has removed nearly all their power.
Plot spectrum_plot(const Observations& observations, const Vector& source) {
  constexpr double least_share = 1e-5;
  const auto known = shown_rate(observations);
  const double rate = known.value_or(1);
  const PowerSpectrum spectrum =
      power_spectrum(source, observations.starts,
                     known ? static_cast<Index>(std::clamp(2 * rate, 64.0, 1024.0)) : 256);
  Index end = spectrum.density.size();
  const double least = end > 0 ? least_share * spectrum.density.maxCoeff() : 0;
  while (end > 8 && spectrum.density[end - 1] < least) --end;
  return {"spectrum",
          known ? "frequency (Hz)" : "frequency (cycles a sample)",
          "power (dB)",
          {{"", rate * spectrum.frequencies.head(end),
            10 * (spectrum.density.head(end).array().max(least) / rate).log10()}}};
}

// Returns the start of the stretch at the 90th percentile of power. It is likely to show a rare
// event such as a blink, without being the single worst artefact.
Index lively_stretch(const Vector& source, Index length) {
  const Index count = source.size() / length;
  const Vector power = source.head(count * length).reshaped(length, count).colwise().squaredNorm();
  return length * falling_order(power)[count / 10];
}

Plot stretch_plot(const Observations& observations, const Vector& source) {
  constexpr double seconds = 6;
  constexpr Index most_bins = 400;
  const auto rate = shown_rate(observations);
  const double wanted = rate ? std::max(seconds * *rate, 200.0) : 800;
  const auto length = static_cast<Index>(std::min(wanted, static_cast<double>(source.size())));
  const Index first = lively_stretch(source, length);

  // Plotting the minimum and the maximum of each bin thins the signal without losing a peak.
  std::vector<Index> rows;
  const Index bins = std::min(length, most_bins);
  for (Index n = 0; n < bins; ++n) {
    const Index from = first + n * length / bins;
    const auto bin = source.segment(from, first + (n + 1) * length / bins - from);
    const auto [least, most] = std::minmax_element(bin.begin(), bin.end());
    rows.push_back(from + (std::min(least, most) - bin.begin()));
    if (least != most) rows.push_back(from + (std::max(least, most) - bin.begin()));
  }
  const Vector times = Vector::NullaryExpr(std::ssize(rows), [&](Index n) {
    const auto number = static_cast<double>(observations.numbers[rows[n]]);
    return rate ? (number - 1) / *rate : number;
  });
  return {length < source.size() ? "an active part of the source" : "the source",
          rate ? "time (s)" : "sample",
          "size (sds)",
          {{"", times, source(rows)}}};
}

void name_groups(const Dataset& dataset, Plot& plot) {
  constexpr std::size_t most_names = 6;
  const std::size_t count = dataset.groups.size();
  for (std::size_t k = 0; count <= most_names && k < count; ++k)
    plot.categories.push_back(shortened(dataset.groups[k], 34 / count));
}

// The points of a class are spread sideways by the golden ratio, so that few hide each other.
Plot separation_plot(const Outcome& outcome, const Vector& feature) {
  constexpr Index most_points = 150;
  const Dataset& dataset = outcome.dataset;
  const bool trials = !dataset.observations.trials.empty();
  Plot plot{trials ? "trials that the fit did not see" : "rows that the fit did not see",
            dataset.matrix_name, trials ? "log variance" : "log square"};
  double place = 0;
  for (const std::vector<Index>& members : members_of(dataset)) {
    const Index count = std::min(std::ssize(members), most_points);
    const Array turns = counting_from_one(count) * std::numbers::phi;
    plot.series.push_back(
        {"", ++place + 0.5 * (turns - turns.floor() - 0.5),
         Vector::NullaryExpr(
             count, [&](Index n) { return feature[members[n * std::ssize(members) / count]]; }),
         Mark::points});
  }
  name_groups(dataset, plot);
  return plot;
}

Plot variance_plot(const Outcome& outcome, Index component) {
  constexpr Index most_points = 100;
  const Dataset& dataset = outcome.dataset;
  const Estimate& values = shown_variances(outcome);
  const bool is_held_out = tested_out_of_sample(outcome) != nullptr;
  const Index count = values.mode.rows();
  const auto shown = Eigen::seq(0, count - 1, (count + most_points - 1) / most_points);
  const std::string what = dataset.groups.empty() ? "eigenvalue" : "variance";
  Plot plot{values.robust_lower.col(component).hasNaN()
                ? what
                : text(is_held_out ? "held out" : "fitted", ", with 90% intervals"),
            dataset.matrix_name,
            what,
            {{"", counting_from_one(count)(shown), values.mode(shown, component), Mark::points,
              values.robust_lower(shown, component), values.robust_upper(shown, component)},
             {"", {}, Vector::Zero(1), Mark::rule}}};
  name_groups(dataset, plot);
  return plot;
}

}  // namespace

std::vector<Plot> card_plots(const Outcome& outcome, Index component) {
  std::vector<Plot> plots;
  if (outcome.mapped.study) {
    plots = study_plots(outcome, component);
  } else if (outcome.projection && outcome.projection->what == Projected::sources) {
    const Vector source = outcome.projection->values.col(component);
    plots = {spectrum_plot(outcome.dataset.observations, source),
             stretch_plot(outcome.dataset.observations, source)};
  } else {
    const HeldOut* held_out = tested_out_of_sample(outcome);
    if (held_out && !held_out->features.col(component).hasNaN())
      plots.push_back(separation_plot(outcome, held_out->features.col(component)));
    plots.push_back(variance_plot(outcome, component));
  }
  for (Plot& plot : plots) plot.small = true;
  return plots;
}

}  // namespace bayesjd::internal
