#include "bayesjd/app/output/study.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

// In degrees. Up to this, simulated ratios hardly shrink. At 32, a true 0.7 comes out as 0.75.
constexpr double leaky_departure = 25;

// What a term's ratio compares, as in: for condition "task" against "rest".
std::string comparison_of(const Variable& variable, Index level) {
  if (variable.levels.empty()) return "for each rise of 1 in " + variable.name;
  return text("for ", variable.name, ' ', in_quotes(variable.levels[level]), " against ",
              in_quotes(variable.levels[0]));
}

// Beside an interaction, a term's ratio holds only at the baseline of its partners.
std::string baselines_of(const StudyPlan& plan, const Term& term) {
  std::set<Index> partners;
  for (const Term& other : plan.terms) {
    const auto has = [&](Index variable) {
      return std::ranges::count(other.variables, variable) > 0;
    };
    if (std::ranges::all_of(term.variables, has))
      partners.insert(other.variables.begin(), other.variables.end());
  }
  for (const Index own : term.variables) partners.erase(own);
  std::vector<std::string> parts;
  for (const Index partner : partners) {
    const Variable& variable = plan.variables[partner];
    parts.push_back(variable.levels.empty()
                        ? "the mean " + variable.name
                        : text(variable.name, ' ', in_quotes(variable.levels[0])));
  }
  return parts.empty() ? "" : " at " + listed(parts, "and");
}

// The start of a sentence on the term, and what its ratio multiplies.
std::pair<std::string, std::string> condition_and_subject(const StudyPlan& plan, const Term& term) {
  const Variable& last = plan.variables[term.variables.back()];
  std::string condition = comparison_of(last, term.levels.back()) + baselines_of(plan, term);
  condition[0] = 'F';
  if (term.variables.size() == 1) return {condition, "the power"};
  return {condition, "the ratio for " + term.name.substr(0, term.name.rfind(':' + last.name))};
}

std::string term_in_words(const Outcome& outcome, Index term) {
  const StudyPlan& plan = outcome.dataset.study.value();
  const Effects& effects = *effects_of(outcome);
  const auto [condition, subject] = condition_and_subject(plan, plan.terms[term]);
  std::vector<std::string> changes;
  for (const bool falls : {true, false}) {
    std::vector<Index> changed;
    for (Index m = 0; m < effects.ratio.cols(); ++m) {
      if (effects.p_value(term, m) < study_level && (effects.ratio(term, m) < 1) == falls)
        changed.push_back(m);
    }
    if (changed.empty()) continue;
    const Vector ratios = effects.ratio(term, changed);
    const std::string least = decimal(100 * (ratios.array() - 1).abs().minCoeff(), 2);
    const std::string most = decimal(100 * (ratios.array() - 1).abs().maxCoeff(), 2);
    changes.push_back(text(least, least == most ? "" : "% to " + most,
                           falls ? "% lower" : "% higher", " in ",
                           numbered("component", "components", changed)));
  }
  const std::string least_p = p_in_words(effects.p_value.row(term).minCoeff());
  if (changes.empty())
    return text(condition, ", no component shows a change in ", subject, " (the least p is ",
                least_p, ").");
  return text(condition, ", ", subject, " is ", changes[0],
              changes.size() > 1 ? ", and " + changes[1] : "", '.');
}

}  // namespace

const Effects* effects_of(const Outcome& outcome) {
  const auto& study = outcome.mapped.study;
  return study && study->effects.ratio.rows() > 0 ? &study->effects : nullptr;
}

Vector effect_strengths(const Effects& effects, Index component) {
  const Array sizes = effects.ratio.col(component).array().log().abs();
  const Array widths =
      effects.upper.col(component).cwiseQuotient(effects.lower.col(component)).array().log();
  constexpr double under_any_step = 1e-5;  // p moves in steps of 1e-4
  return under_any_step * (sizes > 0).select(sizes / (sizes + widths), 0) -
         effects.p_value.col(component).array();
}

std::string ratio_in_words(const Effects& effects, Index term, Index component) {
  const double lower = effects.lower(term, component);
  const double upper = effects.upper(term, component);
  const auto decimals = static_cast<int>(
      std::clamp(1 - std::floor(std::log10(std::min(upper - lower, lower))), 2.0, 12.0));
  return text(with_decimals(effects.ratio(term, component), decimals), " (",
              with_decimals(lower, decimals), " to ", with_decimals(upper, decimals), ')');
}

std::string p_in_words(double p_value) {
  return with_decimals(p_value, p_value < 0.001 ? 4 : p_value < 0.1 ? 3 : 2);
}

std::string effect_in_words(const Outcome& outcome, Index term, Index component) {
  const StudyPlan& plan = outcome.dataset.study.value();
  const Effects& effects = *effects_of(outcome);
  const auto [condition, subject] = condition_and_subject(plan, plan.terms[term]);
  const double p_value = effects.p_value(term, component);
  return text(condition, ", ", subject, " is multiplied by ",
              ratio_in_words(effects, term, component), ", with p = ", p_in_words(p_value),
              p_value < study_level ? "." : ", so that may be chance.");
}

std::vector<std::string> effects_in_words(const Outcome& outcome) {
  const StudyPlan& plan = outcome.dataset.study.value();
  std::vector<std::string> lines;
  std::array<std::vector<std::string>, 2> strata;
  for (Index term = 0; term < std::ssize(plan.terms); ++term) {
    lines.push_back(term_in_words(outcome, term));
    strata[plan.terms[term].is_within ? 0 : 1].push_back(plan.terms[term].name);
  }
  const std::string within =
      strata[0].empty() ? "" : " within units for " + listed(strata[0], "and");
  const std::string between =
      strata[1].empty() ? "" : " between units for " + listed(strata[1], "and");
  lines.push_back(text("A change counts if its p is under ", study_level,
                       ", corrected for testing every component. Powers are compared", within,
                       within.empty() || between.empty() ? "" : ", and", between, '.'));
  if (const double degrees = outcome.mapped.study.value().departure.mean();
      degrees > leaky_departure) {
    lines.push_back(text("The units' own patterns depart from the shared ones by ",
                         with_decimals(degrees, 0),
                         " degrees on average. Sources then leak into each other's components, so "
                         "their true ratios may lie further from 1 than these."));
  }
  return lines;
}

std::string peak_channel(const Outcome& outcome, Index component) {
  const Vector sizes = outcome.mapped.patterns.value().mode.col(component).cwiseAbs();
  const std::vector<std::string>& names = outcome.dataset.observations.channels;
  const Index peak = falling_order(sizes)[0];
  return names.empty() ? text(peak + 1) : names[peak];
}

}  // namespace bayesjd::internal
