#include "bayesjd/analyses/fit/verdict.hpp"

#include <algorithm>

#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/summary.hpp"

namespace bayesjd::internal {
namespace {

// A 90% interval that is too narrow by this factor covers 81%.
constexpr double tolerable_ratio = 1.25;

// Keeps the ratios of the components whose direction the posterior determines well. For the others
// both sds are near their maximum, so the ratio says nothing.
std::vector<double> claimed(const Vector& ratios, const Result& result) {
  constexpr double most_sine = 0.25;
  std::vector<double> kept;
  for (Index m = 0; m < ratios.size(); ++m) {
    if (std::isfinite(ratios[m]) && result.check.posterior_sines[m] < most_sine)
      kept.push_back(ratios[m]);
  }
  return kept;
}

std::string times(const std::vector<double>& ratios) {
  return text("up to ", with_decimals(*std::max_element(ratios.begin(), ratios.end()), 1),
              " times");
}

std::string too_few(const Units& units) {
  const Index least = *std::min_element(units.group_sizes.begin(), units.group_sizes.end());
  return text("resampling needs 10 ", units.plural,
              units.group_sizes.size() > 1
                  ? text(" and 4 in each group, and the smallest has ", least, " of ")
                  : ", and the data has ",
              units.independent_count());
}

constexpr std::string_view misfit = "The model does not fit: ";
constexpr std::string_view mode_alone = "There are no intervals, since stop.draws is 0.";

// Returns an empty string if nothing was resampled, or if no component has a usable ratio.
std::string moves_in_words(const std::string& plural, const Result& result) {
  const std::vector<double> ratios = claimed(result.check.sd_ratio, result);
  if (result.check.resamples == 0 || ratios.empty()) return "";
  return text("resampling the ", plural, " moves the components ", times(ratios),
              " as far as the posterior allows");
}

std::string why_not_resampled(const Units& units) {
  return units.are_enough() ? "robust.resamples is 0" : too_few(units);
}

void judge_scatter(const Observed& observed, const Units& units, Result& result) {
  const auto resamples = static_cast<double>(result.check.resamples);
  const double error = std::sqrt(0.5 / static_cast<double>(units.independent_count()) +
                                 (resamples > 0 ? 0.5 / resamples : 0));
  const auto judge_ratios = [&](const Vector& all, const std::string& subject) {
    if (const std::vector<double> ratios = claimed(all, result); too_wide(ratios, error))
      add_fault(text(subject, ' ', times(ratios), " as much as it expects"), units, result);
  };
  if (resamples == 0) {
    if (observed.scatter)
      judge_ratios(observed.scatter->sd_ratio, text("the ", units.plural, " scatter"));
  } else if (too_wide(claimed(result.check.sd_ratio, result), error)) {
    add_fault(text("the ", units.plural, " scatter more than it expects"), units, result);
  } else {
    judge_ratios(observed.eigenvalue_ratio, "the eigenvalues scatter");
    judge_ratios(observed.pattern_ratio, "the patterns scatter");
  }
  // Excess scatter in one plane can be hidden in a component's total by low scatter in the others.
  if (result.check.fits != false && observed.scatter &&
      observed.scatter->worst_pair > tolerable_ratio * tolerable_ratio) {
    add_fault(text("in the plane of two directions the ", units.plural, " scatter ",
                   times({observed.scatter->worst_pair}), " as much as it expects"),
              units, result);
  }
}

}  // namespace

bool too_wide(std::vector<double> ratios, double error) {
  return !ratios.empty() && (quantile(ratios, 0.5) > tolerable_ratio * std::exp(error) ||
                             quantile(ratios, 1) > tolerable_ratio * std::exp(3 * error));
}

void judge(const Observed& observed, const Units& units, Result& result) {
  Check& check = result.check;
  if (observed.as_expected) {
    check.fits = true;
    check.verdict = text("The model fits: the ", units.plural,
                         " scatter as it expects, so the posterior's intervals hold.");
    return;
  }
  if (result.draws.draws_per_chain() == 0) {
    check.verdict = text("The model was not checked. ", mode_alone);
  } else if (check.resamples == 0) {
    check.verdict =
        text("The model could not be checked: ", why_not_resampled(units),
             ". The intervals are the posterior's, which on real data are often too narrow.");
  } else if (!units.judged_by_analysis && claimed(check.sd_ratio, result).empty()) {
    check.verdict =
        "The model could not be checked, since its posterior knows no direction. "
        "Report the robust intervals.";
  } else {
    const std::string moves = moves_in_words(units.plural, result);
    check.fits = true;
    check.verdict =
        text("The model fits. Report the robust intervals", moves.empty() ? "" : ": ", moves, '.');
  }
  if (!units.judged_by_analysis) judge_scatter(observed, units, result);
}

void add_fault(const std::string& clause, const Units& units, Result& result) {
  Check& check = result.check;
  if (std::exchange(check.fits, false) == false) {
    check.verdict.insert(misfit.size(), clause + "; ");
  } else if (result.draws.draws_per_chain() == 0) {
    check.verdict = text(misfit, clause, ". ", mode_alone);
  } else if (check.resamples == 0) {
    check.verdict =
        text(misfit, clause, ". Do not trust the intervals. They are the posterior's, since ",
             why_not_resampled(units), '.');
  } else {
    const std::string moves = moves_in_words(units.plural, result);
    check.verdict = text(misfit, clause, ". Report the robust intervals, not the posterior's",
                         moves.empty() ? "" : ": ", moves, '.');
  }
}

}  // namespace bayesjd::internal
