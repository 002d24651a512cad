#include "bayesjd/app/output/finding.hpp"

#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/app/output/components.hpp"
#include "bayesjd/app/output/hierarchy.hpp"
#include "bayesjd/app/output/result_json.hpp"
#include "bayesjd/app/output/study.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

// A source that correlates this well with one in each half counts as having come again.
constexpr double least_replication = 0.8;

std::string whole_percent(double share) {
  return with_decimals(100 * share, 0) + '%';
}

std::string support_in_words(const Result& result) {
  constexpr double firm = 0.95;
  const ModelResult& best = result.selected();
  if (!best.support) return "";
  if (*best.support >= firm) {
    return text("That ", result.structure.empty() ? "number" : "level", " also wins in ",
                whole_percent(rounded_support(best)), " of resamples of the data.");
  }
  const ModelResult& rival = *std::ranges::max_element(result.models, {}, [&](const auto& model) {
    return &model == &best ? std::nullopt : model.support;
  });
  return text("Another sample may choose another model: ", best.name, " wins in ",
              whole_percent(rounded_support(best)), " of resamples of the data, and ", rival.name,
              " in ", whole_percent(rounded_support(rival)), '.');
}

std::string absence_in_words(const Outcome& outcome) {
  if (outcome.result.rank == 0) return "The matrices show no common structure.";
  if (outcome.dataset.sliced)
    return "No source can be separated: none differs from the others in its spectrum or the course "
           "of its power.";
  return "No source's variance differs between the matrices.";
}

std::string choice_in_words(const Outcome& outcome) {
  const Result& result = outcome.result;
  const ModelResult& best = result.selected();
  const bool is_level = !result.structure.empty();
  if (result.models.size() == 1) {
    return is_level                 ? sharing_in_words(outcome)
           : result.components == 0 ? "The model with no common component was fitted."
                                    : "";
  }
  if (is_level) {
    return separated(
        {sharing_in_words(outcome),
         text(best.evidence ? "The evidence" : "BIC", " gives this level, ", best.name,
              ", the probability ", with_decimals(best.probability.value_or(undefined), 2), '.'),
         support_in_words(result), other_choices_in_words(result)});
  }
  return separated(
      {result.components == 0
           ? absence_in_words(outcome)
           : text("The data shows ", result.components, " common component",
                  result.components == 1 ? "" : "s",
                  best.evidence ? ", with probability " + decimal(best.evidence->probability, 3)
                                : "",
                  '.'),
       support_in_words(result)});
}

std::string range_in_degrees(const Vector& degrees) {
  const std::string least = decimal(degrees.minCoeff(), 2);
  const std::string most = decimal(degrees.maxCoeff(), 2);
  return text(least == most ? least : text(least, " to ", most), " degrees (one sd)");
}

std::string classes_in_words(const Outcome& outcome, const HeldOut& held_out,
                             const std::vector<Index>& found) {
  const Check& check = outcome.result.check;
  const auto& design = outcome.dataset.design;
  std::string accuracy =
      text("Of the ", outcome.dataset.observations.trials.empty() ? "rows" : "trials",
           design ? " of " + design->plural() : "", " that the filters did not see, ",
           whole_percent(held_out.accuracy.value()), " are classified correctly, where chance is ",
           whole_percent(held_out.chance.value()), '.');
  if (found.empty()) return accuracy;
  const bool one = found.size() == 1;
  const std::string apart = text(numbered("Component", "Components", found),
                                 one ? " tells" : " tell", " the classes apart.");
  if (!has_intervals(outcome.result)) return separated({accuracy, apart});
  return separated({accuracy, apart,
                    text(one ? "Its pattern is" : "Their patterns are", " known to within ",
                         range_in_degrees(check.spread(found)),
                         check.direction_sd(found).hasNaN()
                             ? ", and may be mixed with others, so read only the broad shapes."
                             : ".")});
}

std::string directions_in_words(const Result& result) {
  const Index all = result.components;
  std::vector<Index> found;
  for (Index m = 0; m < all; ++m) {
    if (std::isfinite(result.check.direction_sd[m])) found.push_back(m);
  }
  const Index known = std::ssize(found);
  if (!has_intervals(result))
    return text(all, all == 1 ? " component was" : " components were", " fitted.");
  if (known == 0)
    return all == 1 ? "The component is not well determined."
                    : text("None of the ", all, " components is well determined.");
  const Vector& replication = result.check.replication;
  return separated(
      {text(known < all ? text(known, " of ", all, " components")
            : all == 1  ? "The component"
            : all == 2  ? "Both components"
                        : text("All ", all, " components"),
            known == 1 ? " is" : " are", " well determined, to within ",
            range_in_degrees(result.check.spread(found)), '.'),
       !has_replication(result.check)
           ? ""
           : text("Each half of the recording, fitted on its own, shows ",
                  (replication(found).array() > least_replication).count(), " of them again.")});
}

// The test of an effect holds for any filter, but a loose component may have it from a neighbour.
std::string loose_effects_in_words(const Outcome& outcome, std::vector<Index> found) {
  const Vector& degrees = outcome.result.check.direction_sd;
  std::erase_if(found, [&](Index m) { return std::isfinite(degrees[m]); });
  if (!effects_of(outcome) || found.empty() || !has_intervals(outcome.result)) return "";
  return text(numbered("Component", "Components", found), found.size() == 1 ? " shows" : " show",
              " an effect, but may be mixed with others, so read only the broad shape of ",
              found.size() == 1 ? "its pattern." : "their patterns.");
}

}  // namespace

Finding::Finding(const Outcome& outcome) {
  const Result& result = outcome.result;
  std::vector<Index> found;
  for (Index m = 0; m < result.components; ++m) {
    if (is_found(outcome, m)) found.push_back(m);
  }
  const HeldOut* held_out = tested_out_of_sample(outcome);
  if (held_out) lines.push_back(classes_in_words(outcome, *held_out, found));
  if (effects_of(outcome)) lines = effects_in_words(outcome);
  lines.push_back(choice_in_words(outcome));
  if (!held_out && result.components > 0) {
    lines.push_back(
        separated({directions_in_words(result), loose_effects_in_words(outcome, found),
                   !outcome.mapped.held_out
                       ? ""
                       : text("A class has too few ",
                              outcome.dataset.design ? outcome.dataset.design->plural() : "trials",
                              " to test them out of sample.")}));
  }
  if (result.components > 0) lines.push_back(result.check.assurance);
  std::erase(lines, "");

  for (std::size_t n = 0; n < result.warnings.size(); ++n)
    (needs_action(result.warning_codes[n]) ? warnings : notes).push_back(result.warnings[n]);
  is_firm = !found.empty() && warnings.empty() &&
            (result.check.resamples > 0 || result.check.fits == true);
}

}  // namespace bayesjd::internal
