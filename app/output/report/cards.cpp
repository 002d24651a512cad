#include "bayesjd/app/output/report/cards.hpp"

#include <algorithm>

#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/analyses/study/departure.hpp"
#include "bayesjd/app/output/components.hpp"
#include "bayesjd/app/output/report/bars.hpp"
#include "bayesjd/app/output/report/card_plots.hpp"
#include "bayesjd/app/output/report/polar.hpp"
#include "bayesjd/app/output/report/scalp_map.hpp"
#include "bayesjd/app/output/report/study_plots.hpp"
#include "bayesjd/app/output/study.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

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
          !has_intervals(outcome.result) ? ""
          : robust                       ? "robust"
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

std::string role_in_words(const Outcome& outcome, const Vector& source_share, Index m) {
  const Dataset& dataset = outcome.dataset;
  if (source_share.size() > 0)
    return text("It holds ", percent(source_share[m]), " of the variance. ");
  if (dataset.groups.empty()) return "";
  if (const auto& shares = outcome.mapped.explained) {
    const std::string least = percent(shares->mode.col(m).minCoeff());
    const std::string most = percent(shares->mode.col(m).maxCoeff());
    return text("It holds ", least == most ? least : text(least, " to ", most),
                " of a group's variance. ");
  }
  const Vector variances = shown_variances(outcome).mode.col(m);
  if (variances.hasNaN()) return "";
  const std::vector<Index> order = falling_order(variances);
  const bool is_held_out = tested_out_of_sample(outcome) != nullptr;
  return text(is_held_out ? "Out of sample its" : "Its", " variance is ",
              decimal(variances[order.front()] / variances[order.back()], 2), " times as high in ",
              in_quotes(dataset.groups[order.front()]), " as in ",
              in_quotes(dataset.groups[order.back()]),
              is_held_out && !is_found(outcome, m) ? ", which may be chance. " : ". ");
}

std::string direction_in_words(const Result& result, Index m) {
  if (!has_intervals(result)) return "";
  const std::string degrees = decimal(result.check.spread[m], 2) + " degrees (one sd)";
  if (std::isfinite(result.check.direction_sd[m]))
    return text("Its direction is known to ", degrees, ". ");
  for (std::vector<Index> group : result.check.inseparable) {
    if (std::erase(group, m + 1) == 0) continue;
    return text("Its direction is not determined: it varies by ", degrees,
                ", and may be mixed with ", group.size() > 1 ? "one of " : "",
                named_components(group), ". ");
  }
  return text("Its direction is not determined: it varies by ", degrees, ". ");
}

std::string replication_in_words(const Check& check, Index m) {
  if (!has_replication(check)) return "";
  return text("In each half of the recording, some source has a correlation of at least ",
              with_decimals(check.replication[m], 2), " with it. ");
}

// The strongest effect comes first.
std::string all_effects_in_words(const Outcome& outcome, Index m) {
  std::string words;
  if (const Effects* effects = effects_of(outcome)) {
    for (const Index term : falling_order(effect_strengths(*effects, m)))
      words += effect_in_words(outcome, term, m) + ' ';
  }
  return words;
}

std::string departures_in_words(const Outcome& outcome, Index m) {
  if (!outcome.mapped.study) return "";
  const Vector degrees = outcome.mapped.study->departure.col(m);
  const std::string names = far_units_in_words(degrees, outcome.dataset.study->units);
  return text("The units' own patterns depart from it by ", with_decimals(degrees.mean(), 0),
              " degrees on average. ",
              names.empty() ? "" : text("The departure is far greater for ", names, ". "));
}

// Warns if the component's strongest channel has no position, since the map would then mislead.
std::string unplaced_in_words(const ScalpMap& map, const ChannelValues& values) {
  const Index strongest = falling_order(values.mode.cwiseAbs())[0];
  return includes(map.placed, strongest)
             ? ""
             : text("It is strongest in ", in_quotes(values.names[strongest]),
                    ", which has no place on the map.");
}

void add_card(Page& page, const Outcome& outcome, const std::optional<ScalpMap>& map,
              const Vector& shares, Index m) {
  ChannelValues values = values_of_component(outcome, m);
  std::optional<Polar> polar;
  if (outcome.dataset.algebra.is_complex()) {
    polar = polar_form(outcome.result, m, values);
    values = polar->size;
  }
  const Vector sizes = values.mode.cwiseAbs();
  std::vector<std::string> figures = {map ? map->render(values) : render_bars(values, sizes)};
  if (polar) figures.push_back(render_bars(polar->phase, sizes));
  for (const Plot& plot : card_plots(outcome, m)) figures.push_back(render_svg({plot}));
  page.card(text("Component ", m + 1),
            all_effects_in_words(outcome, m) + role_in_words(outcome, shares, m) +
                direction_in_words(outcome.result, m) +
                replication_in_words(outcome.result.check, m) + departures_in_words(outcome, m) +
                (map ? unplaced_in_words(*map, values) : ""),
            is_found(outcome, m) ? Tone::good : Tone::unsure, figures);
}

// More cards are shown for a recording's sources, because users search them for artefacts.
Index leading_count(const Outcome& outcome) {
  if (has_sources(outcome)) return 8;
  if (const Effects* effects = effects_of(outcome))
    return std::max<Index>((effects->p_value.colwise().minCoeff().array() < study_level).count(),
                           4);
  const auto& held_out = outcome.mapped.held_out;
  return held_out && !held_out->holding.empty() ? std::clamp<Index>(held_out->holding.back(), 4, 8)
                                                : 4;
}

}  // namespace

std::vector<std::string> channel_labels(const Outcome& outcome) {
  std::vector<std::string> labels = outcome.dataset.observations.channels;
  const bool are_variables = outcome.dataset.analysis->traits.space == Space::channels;
  while (std::ssize(labels) < outcome.dataset.algebra.size_of(in_channels(outcome).mode))
    labels.push_back(text(are_variables ? "variable " : "channel ", labels.size() + 1));
  return labels;
}

void add_overview(Page& page, const Outcome& outcome) {
  const Observations& observations = outcome.dataset.observations;
  const auto map = ScalpMap::of(observations.channels, observations.positions);
  if (!map) return;
  const Result& result = outcome.result;
  const bool by_classes = tested_out_of_sample(outcome) != nullptr;
  const Vector shares = source_shares(outcome);
  const Algebra& algebra = outcome.dataset.algebra;
  const Matrix& mode = in_channels(outcome).mode;
  const Matrix patterns = algebra.is_complex() ? algebra.moduli(mode) : mode;
  std::vector<std::string> maps;
  for (const Index m : shown_order(outcome)) {
    maps.push_back(
        map->thumbnail(patterns.col(m),
                       shares.size() > 0 ? text(m + 1, " (", percent(shares[m]), ')') : text(m + 1),
                       has_intervals(result) ? "±" + decimal(result.check.spread[m], 2) + "°" : "",
                       !is_tested(outcome) || is_found(outcome, m), algebra.is_complex()));
  }
  page.paragraph(text(algebra.is_complex() ? "The size of each" : "Each", " component on the scalp",
                      shares.size() > 0 ? ", with its share of the variance" : "", '.',
                      has_intervals(result) ? " The angle is the sd of its direction." : "",
                      by_classes            ? " Pale ones show no difference between the classes."
                      : effects_of(outcome) ? " Pale ones show no effect."
                      : is_tested(outcome)  ? " Pale ones are not well determined."
                                            : ""));
  page.overview(maps);
}

void add_cards(Page& page, const Outcome& outcome) {
  const Observations& observations = outcome.dataset.observations;
  const auto map = ScalpMap::of(observations.channels, observations.positions);
  const Index all = outcome.result.components;
  const Index leading = std::min(all, leading_count(outcome));
  const Index drawn =
      outcome.mapped.study ? all : std::min<Index>(all, has_sources(outcome) ? 32 : 12);
  const Vector shares = source_shares(outcome);
  const std::vector<Index> order = shown_order(outcome);
  for (Index n = 0; n < leading; ++n) add_card(page, outcome, map, shares, order[n]);

  std::vector<std::string> unplaced;
  const std::vector<std::string> labels = channel_labels(outcome);
  for (Index c = 0; map && c < std::ssize(labels); ++c) {
    if (!includes(map->placed, c)) unplaced.push_back(labels[c]);
  }
  if (!unplaced.empty())
    page.paragraph(
        text("Without a position, and so on no map: ", listed_in_quotes(unplaced, "and"), '.'));
  if (drawn == leading) return;
  page.open_fold(drawn == leading + 1 ? "The next component"
                                      : text("The next ", drawn - leading, " components"));
  for (Index n = leading; n < drawn; ++n) add_card(page, outcome, map, shares, order[n]);
  page.close_fold();
}

}  // namespace bayesjd::internal
