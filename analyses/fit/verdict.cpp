#include "bayesjd/analyses/fit/verdict.hpp"

#include <algorithm>

#include "bayesjd/analyses/fit/sharing.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/summary.hpp"

namespace bayesjd::internal {
namespace {

// A 90% interval that is too narrow by this factor covers 81%.
constexpr double tolerable_ratio = 1.25;

// Keeps the ratios of the components whose posterior is sharp.
std::vector<double> claimed(const Vector& ratios, const Check& check) {
  std::vector<double> kept;
  for (Index m = 0; m < ratios.size(); ++m) {
    if (std::isfinite(ratios[m]) && check.posterior_sines[m] < most_sharp_sine)
      kept.push_back(ratios[m]);
  }
  return kept;
}

std::string how_to_resample(const Units& units) {
  if (units.are_enough()) return "Use --resamples 100 to get intervals by resampling.";
  const Index least = *std::min_element(units.group_sizes.begin(), units.group_sizes.end());
  return text("Resampling needs ", fewest_units, ' ', units.plural,
              units.independent_count() >= fewest_units
                  ? text(" and 4 in each group, and the smallest has ", least, " of ")
                  : ", and the data has ",
              units.independent_count(), '.');
}

// Says where the intervals come from. It is empty if they are the posterior's and do not hold.
std::string assurance_in_words(const Units& units, const Result& result) {
  const Check& check = result.check;
  if (check.resamples > 0) {
    const std::string source = text("intervals come from resampling the ",
                                    units.whole.empty() ? units.plural : units.whole);
    if (check.fits == true) return text("The model fits, and the ", source, '.');
    return text("The ", source,
                check.scatters_as_expected == false ? ", as is usual for real data." : ".");
  }
  if (result.draws.draws_per_chain() == 0)
    return "This is the mode alone, without intervals, since stop.draws is 0. " +
           how_to_resample(units);
  if (!check.fits) {
    return "The model could not be checked, so the intervals are the posterior's, which on real "
           "data are often too narrow. " +
           how_to_resample(units);
  }
  return *check.fits ? text("The model fits: the ", units.plural,
                            " scatter as it expects, so the posterior's intervals hold.")
                     : "";
}

}  // namespace

bool too_wide(std::vector<double> ratios, double error) {
  return !ratios.empty() && (quantile(ratios, 0.5) > tolerable_ratio * std::exp(error) ||
                             quantile(ratios, 1) > tolerable_ratio * std::exp(3 * error));
}

std::optional<bool> judge_scatter(const Observed& observed, const Units& units,
                                  const Check& check) {
  const auto resamples = static_cast<double>(check.resamples);
  if (resamples == 0 && observed.passes_screen) return true;
  if (units.judged_by_analysis) return {};
  const double error = std::sqrt(0.5 / static_cast<double>(units.independent_count()) +
                                 (resamples > 0 ? 0.5 / resamples : 0));
  const auto is_wide = [&](const Vector& ratios) {
    return too_wide(claimed(ratios, check), error);
  };
  // Excess scatter in one plane can be hidden in a component's total by low scatter in the others.
  const auto& scatter = observed.scatter;
  if (scatter && scatter->worst_pair > tolerable_ratio * tolerable_ratio) return false;
  if (resamples == 0)
    return scatter && is_wide(scatter->sd_ratio) ? std::optional(false) : std::nullopt;
  if (is_wide(check.sd_ratio) || is_wide(observed.eigenvalue_ratio) ||
      is_wide(observed.pattern_ratio))
    return false;
  return claimed(check.sd_ratio, check).empty() ? std::nullopt : std::optional(true);
}

void give_verdict(const Units& units, Result& result) {
  Check& check = result.check;
  if (check.assurance.empty()) {
    check.fits = check.faults.empty() ? check.scatters_as_expected : false;
    check.assurance = assurance_in_words(units, result);
  }
  if (check.assurance.empty()) {
    fail_check({concern::too_narrow,
                "The model does not fit, so do not trust the intervals, which are the "
                "posterior's. " +
                    how_to_resample(units)},
               result);
  }
  check.assurance = separated({check.assurance, passed_test_in_words(check)});
  check.verdict = separated({check.assurance, separated(check.faults)});
}

}  // namespace bayesjd::internal
