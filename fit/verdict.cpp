#include "bayesjd/fit/verdict.hpp"

#include <algorithm>

#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/summary.hpp"

namespace bayesjd::internal {
namespace {

// Intervals that are too narrow by this factor cover 81% for 90%.
constexpr double tolerable_ratio = 1.25;

// Of the components whose direction the posterior claims to know. For the others both sds are near
// their ceiling.
std::vector<double> claimed(const Vector& ratios, const Result& result) {
  constexpr double most_sine = 0.25;
  std::vector<double> kept;
  for (Index m = 0; m < ratios.size(); ++m) {
    if (std::isfinite(ratios[m]) &&
        result.B.sd.col(m).norm() < most_sine * result.B.mode.col(m).norm())
      kept.push_back(ratios[m]);
  }
  return kept;
}

// `error` is the standard error of one ratio's logarithm.
bool too_wide(std::vector<double> ratios, double error) {
  return !ratios.empty() && (quantile(ratios, 0.5) > tolerable_ratio * std::exp(error) ||
                             quantile(ratios, 1) > tolerable_ratio * std::exp(3 * error));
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
              units.count());
}

// The ways in which the data contradicts the model, a clause each.
std::vector<std::string> faults_of(const Observed& observed, const Units& units,
                                   const Result& result) {
  std::vector<std::string> faults;
  if (const auto& test = observed.test; test && test->rejects) {
    faults.push_back(
        text("the covariances do not share these components (likelihood ratio ",
             with_decimals(test->statistic, 1), " on ", test->freedom, " degrees of freedom, p ",
             test->p_value > 1e-99 ? "= " + decimal(test->p_value, 1) : "< 1e-99", ')'));
  }
  const auto resamples = static_cast<double>(result.check.resamples);
  const double error =
      std::sqrt(0.5 / static_cast<double>(units.count()) + (resamples > 0 ? 0.5 / resamples : 0));
  if (resamples > 0) {
    const std::vector<double> directions = claimed(result.check.sd_ratio, result);
    const std::vector<double> eigenvalues = claimed(observed.eigenvalue_ratio, result);
    const bool turned = too_wide(directions, error);
    if (turned || too_wide(eigenvalues, error)) {
      faults.push_back(text(
          "resampling the ", units.plural, " moves the ", turned ? "components " : "eigenvalues ",
          times(turned ? directions : eigenvalues), " as far as the posterior allows"));
    }
  } else if (observed.scatter && !observed.as_expected) {
    if (const auto ratios = claimed(observed.scatter->sd_ratio, result); too_wide(ratios, error))
      faults.push_back(text("the ", units.plural, " scatter ", times(ratios),
                            " as much as the posterior allows"));
  }
  return faults;
}

}  // namespace

void judge(const Observed& observed, const Units& units, Result& result) {
  Check& check = result.check;
  const bool resampled = check.resamples > 0;
  const std::string not_resampled = units.are_enough() ? "robust.resamples is 0" : too_few(units);
  if (const std::vector<std::string> faults = faults_of(observed, units, result); !faults.empty()) {
    check.fits = false;
    check.verdict = text(
        "The model does not fit: ", listed(faults, "and"), ". ",
        resampled
            ? "Report the robust intervals, not the posterior's."
            : text("Do not trust the intervals, which are the posterior's: ", not_resampled, '.'));
  } else if (resampled && !result.B.sd.allFinite()) {
    check.verdict =
        "The model could not be checked, since the draws are too few. Report the robust intervals.";
  } else if (resampled) {
    const std::vector<double> ratios = claimed(check.sd_ratio, result);
    check.fits = true;
    check.verdict =
        text("The model fits",
             ratios.empty() ? ""
                            : text(": resampling the ", units.plural, " moves the components ",
                                   times(ratios), " as far as the posterior allows"),
             ". Report the robust intervals.");
  } else if (observed.as_expected) {
    check.fits = true;
    check.verdict = text("The model fits: the ", units.plural,
                         " scatter as it expects, so the posterior's intervals hold.");
  } else {
    check.verdict =
        text("The model could not be checked: ", not_resampled,
             ". The intervals are the posterior's, which on real data are often too narrow.");
  }
}

void add_fault(const std::string& sentence, Result& result) {
  Check& check = result.check;
  check.verdict = check.fits == true ? sentence : sentence + ' ' + check.verdict;
  check.fits = false;
}

}  // namespace bayesjd::internal
