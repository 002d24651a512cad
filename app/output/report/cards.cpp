#include "bayesjd/app/output/report/cards.hpp"

#include <algorithm>

#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/app/output/report/bars.hpp"
#include "bayesjd/app/output/report/card_plots.hpp"
#include "bayesjd/app/output/report/scalp_map.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

const Estimate& in_channels(const Outcome& outcome) {
  return outcome.mapped.patterns ? *outcome.mapped.patterns : outcome.result.B;
}

bool has_sources(const Outcome& outcome) {
  return outcome.dataset.analysis->traits.projected == Projected::sources;
}

bool includes(const std::vector<Index>& list, Index number) {
  return std::find(list.begin(), list.end(), number) != list.end();
}

// A pattern has the channels' unit, since its source has unit variance.
std::string pattern_unit(const Outcome& outcome) {
  const Observations& observations = outcome.dataset.observations;
  const std::vector<std::string>& units = observations.units;
  const bool is_shared =
      !units.empty() && std::count(units.begin(), units.end(), units[0]) == std::ssize(units);
  return is_shared && (has_sources(outcome) || !observations.trials.empty()) ? units[0] : "";
}

ChannelValues values_of_component(const Outcome& outcome, Index m) {
  const Estimate& estimate = in_channels(outcome);
  const bool robust = outcome.result.check.resamples > 0;
  const bool is_loading = outcome.dataset.analysis->traits.space == Space::channels;
  return {outcome.mapped.patterns ? "pattern"
          : is_loading            ? "loadings"
                                  : "eigenvector",
          estimate.sd.hasNaN() ? ""
          : robust             ? "robust"
                               : "posterior",
          pattern_unit(outcome),
          channel_labels(outcome),
          estimate.mode.col(m),
          (robust ? estimate.robust_sd : estimate.sd).col(m),
          (robust ? estimate.robust_lower : estimate.lower).col(m),
          (robust ? estimate.robust_upper : estimate.upper).col(m)};
}

std::string percent(double share) {
  return with_decimals(100 * share, 1) + '%';
}

std::string role_in_words(const Outcome& outcome, Index m) {
  const Dataset& dataset = outcome.dataset;
  if (has_sources(outcome)) {
    return text("It holds ",
                percent(in_channels(outcome).mode.col(m).squaredNorm() /
                        dataset.whitening.backward.squaredNorm()),
                " of the variance. ");
  }
  if (dataset.groups.empty()) return "";
  if (const auto& shares = outcome.mapped.explained) {
    const std::string least = percent(shares->mode.col(m).minCoeff());
    const std::string most = percent(shares->mode.col(m).maxCoeff());
    return text("It holds ", least == most ? least : text(least, " to ", most),
                " of a group's variance. ");
  }
  const Vector variances = outcome.result.eigenvalues.mode.col(m);
  const std::vector<Index> order = falling_order(variances);
  const auto& held_out = outcome.mapped.held_out;
  return text("Its variance is ", decimal(variances[order.front()] / variances[order.back()], 2),
              " times as high in ", in_quotes(dataset.groups[order.front()]), " as in ",
              in_quotes(dataset.groups[order.back()]),
              !held_out || !held_out->components ? ". "
              : includes(held_out->holding, m + 1)
                  ? ", and a difference holds out of sample. "
                  : ", but no difference is shown out of sample. ");
}

std::string direction_in_words(const Result& result, Index m) {
  if (result.draws.draws_per_chain() == 0) return "";
  if (const double degrees = result.check.direction_sd[m]; std::isfinite(degrees))
    return text("Its direction is known to ", decimal(degrees, 2), " degrees (one ",
                result.check.resamples > 0 ? "robust " : "", "sd). ");
  for (std::vector<Index> group : result.check.inseparable) {
    if (std::erase(group, m + 1) == 0) continue;
    return text("Its direction is not determined: it may be mixed with ",
                group.size() > 1 ? "one of " : "", named_components(group), ". ");
  }
  return "Its direction is not determined. ";
}

// Warns if the component's strongest channel has no position, since the map would then mislead.
std::string unplaced_in_words(const ScalpMap& map, const ChannelValues& values) {
  const Index strongest = falling_order(values.mode.cwiseAbs())[0];
  return includes(map.placed, strongest)
             ? ""
             : text("It is strongest in ", in_quotes(values.names[strongest]),
                    ", which has no place on the map.");
}

Tone card_tone(const Outcome& outcome, Index m) {
  const auto& held_out = outcome.mapped.held_out;
  const bool is_sure = held_out && held_out->components
                           ? includes(held_out->holding, m + 1)
                           : std::isfinite(outcome.result.check.direction_sd[m]);
  return is_sure ? Tone::good : Tone::unsure;
}

void add_card(Page& page, const Outcome& outcome, const std::optional<ScalpMap>& map, Index m) {
  const ChannelValues values = values_of_component(outcome, m);
  std::vector<std::string> figures = {map ? map->render(values) : render_bars(values)};
  for (const Plot& plot : card_plots(outcome, m)) figures.push_back(render_svg({plot}));
  page.card(text("Component ", m + 1),
            role_in_words(outcome, m) + direction_in_words(outcome.result, m) +
                (map ? unplaced_in_words(*map, values) : ""),
            card_tone(outcome, m), figures);
}

// More cards are shown for a recording's sources, because users search them for artefacts.
Index leading_count(const Outcome& outcome) {
  if (has_sources(outcome)) return 8;
  const auto& held_out = outcome.mapped.held_out;
  return held_out && !held_out->holding.empty() ? std::clamp<Index>(held_out->holding.back(), 4, 8)
                                                : 4;
}

}  // namespace

std::vector<std::string> channel_labels(const Outcome& outcome) {
  std::vector<std::string> labels = outcome.dataset.observations.channels;
  const bool are_variables = outcome.dataset.analysis->traits.space == Space::channels;
  while (std::ssize(labels) < in_channels(outcome).mode.rows())
    labels.push_back(text(are_variables ? "variable " : "channel ", labels.size() + 1));
  return labels;
}

void add_cards(Page& page, const Outcome& outcome) {
  const Observations& observations = outcome.dataset.observations;
  const auto map = ScalpMap::of(observations.channels, observations.positions);
  const Index all = outcome.result.components;
  const Index leading = std::min(all, leading_count(outcome));
  const Index drawn = std::min<Index>(all, has_sources(outcome) ? 32 : 12);
  for (Index m = 0; m < leading; ++m) add_card(page, outcome, map, m);

  std::vector<std::string> unplaced;
  const std::vector<std::string> labels = channel_labels(outcome);
  for (Index c = 0; map && c < std::ssize(labels); ++c) {
    if (!includes(map->placed, c)) unplaced.push_back(labels[c]);
  }
  if (!unplaced.empty())
    page.paragraph(
        text("Without a position, and so on no map: ", listed_in_quotes(unplaced, "and"), '.'));
  if (drawn == leading) return;
  page.open_fold(drawn == leading + 1 ? text("Component ", drawn)
                                      : text("Components ", leading + 1, " to ", drawn));
  for (Index m = leading; m < drawn; ++m) add_card(page, outcome, map, m);
  page.close_fold();
}

}  // namespace bayesjd::internal
