#include "bayesjd/app/output/hierarchy.hpp"

#include <algorithm>

#include "bayesjd/app/output/result_json.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/tails.hpp"

namespace bayesjd::internal {
namespace {

std::string p_cell(double p_value) {
  return p_value < 1e-4 ? "<0.0001" : with_decimals(p_value, 4);
}

std::vector<std::string> step_cells(const ModelResult& level, const ModelResult& next) {
  const double statistic = level.statistic.value_or(undefined) - next.statistic.value_or(undefined);
  const Index freedom = level.freedom.value_or(0) - next.freedom.value_or(0);
  return {with_decimals(statistic, 3), text(freedom),
          p_cell(std::isnan(statistic)
                     ? undefined
                     : chi_squared_tail(std::max(statistic, 0.0), static_cast<double>(freedom)))};
}

std::string factors_in_words(const Outcome& outcome) {
  constexpr Index most_named = 6;
  const Vector sizes = outcome.result.eigenvalues.mode.col(0);
  const auto& groups = outcome.dataset.groups;
  const auto name = [&](Index k) {
    return groups.empty() ? text("matrix ", k + 1) : in_quotes(groups[k]);
  };
  Index least = 0;
  Index greatest = 0;
  sizes.minCoeff(&least);
  sizes.maxCoeff(&greatest);
  std::vector<std::string> factors;
  for (Index k = 0; k < sizes.size(); ++k) {
    if (k != least && (sizes.size() <= most_named || k == greatest))
      factors.push_back(text(decimal(sizes[k] / sizes[least], 3), " times as high in ", name(k)));
  }
  return text("The variances are ", listed(factors, "and"), " as in ", name(least), '.');
}

std::string variance_in_words(const Outcome& outcome) {
  const Matrix& variances = outcome.result.eigenvalues.mode;
  const Array shares = Array::NullaryExpr(variances.rows(), [&](Index k) {
    return 100 * variances.row(k).sum() / outcome.dataset.matrices[k].trace();
  });
  const std::string least = decimal(shares.minCoeff(), shares.minCoeff() < 99.5 ? 2 : 3);
  const std::string most = decimal(shares.maxCoeff(), shares.maxCoeff() < 99.5 ? 2 : 3);
  return text(least == most ? least : text(least, "% to ", most), "% of a group's variance");
}

}  // namespace

TextTable level_table(const Result& result) {
  const ModelResult& best = result.selected();
  const bool chooses = result.models.size() > 1;
  TextTable rows = {{"  level", "chi-square", "df", "p", "AIC", "BIC"}};
  const auto add = [&](bool shown, const std::vector<std::string>& cells) {
    if (shown) rows.back().insert(rows.back().end(), cells.begin(), cells.end());
  };
  add(best.evidence.has_value(), {"log evidence", "se"});
  add(chooses, {"probability"});
  add(chooses && best.support, {"support"});
  add(chooses, {"step", "df", "p"});
  for (auto level = result.models.begin(); level != result.models.end(); ++level) {
    const Evidence evidence = level->evidence.value_or(Evidence());
    const std::string label = level->name.substr(1, level->name.size() - 2);  // without its quotes
    rows.push_back({(&*level == &best ? "* " : "  ") + label,
                    with_decimals(level->statistic.value_or(undefined), 3),
                    text(level->freedom.value_or(0)), p_cell(level->p_value.value_or(undefined)),
                    with_decimals(level->aic.value_or(undefined), 1),
                    with_decimals(level->bic, 1)});
    add(best.evidence.has_value(),
        {with_decimals(evidence.log_evidence, 2), with_decimals(evidence.standard_error, 2)});
    add(chooses, {level->unresolved ? "unresolved"
                                    : with_decimals(level->probability.value_or(undefined), 3)});
    add(chooses && best.support, {with_decimals(rounded_support(*level), 2)});
    add(chooses, level + 1 == result.models.end() ? std::vector<std::string>(3, "-")
                                                  : step_cells(*level, *(level + 1)));
  }
  return rows;
}

std::string level_table_note(const Result& result) {
  return text(
      "The chi-square, AIC and BIC compare a level with unrelated covariances, and lower is "
      "better.",
      result.models.size() > 1 ? " The step tests a level against the one below it." : "");
}

std::string sharing_in_words(const Outcome& outcome) {
  const Result& result = outcome.result;
  const Index size = outcome.dataset.matrices[0].rows();
  const std::string opening =
      result.models.size() == 1 ? "At the level that you chose, the groups " : "The groups ";
  if (result.structure == "equal")
    return opening + "have the same covariance, with the same eigenvectors and eigenvalues.";
  if (result.structure == "unrelated")
    return opening + "share no eigenvector, and each has axes of its own.";
  if (result.structure == "common")
    return text(opening, "share all ", size,
                " eigenvectors, and each has its own variances along them.");
  if (result.structure == "proportional") {
    return text(opening, "share all ", size,
                " eigenvectors, and their covariances differ only by a factor. ",
                factors_in_words(outcome));
  }
  return text(opening, "share ", result.components, " of their ", size, " eigenvectors, which ",
              result.components == 1 ? "holds " : "hold ", variance_in_words(outcome),
              ". In the other ", size - result.components,
              " dimensions each group has axes of its own.");
}

std::string other_choices_in_words(const Result& result) {
  const ModelResult& best = result.selected();
  if (std::isnan(best.bic)) return "";
  const auto aic_of = [](const ModelResult& level) { return level.aic.value_or(undefined); };
  const ModelResult& by_aic = *std::ranges::min_element(result.models, {}, aic_of);
  const ModelResult& by_bic = *std::ranges::min_element(result.models, {}, &ModelResult::bic);
  std::vector<std::string> others;
  if (&by_aic != &best) others.push_back("AIC prefers " + by_aic.name);
  if (&by_bic != &best) others.push_back("BIC prefers " + by_bic.name);
  return others.empty() ? "" : listed(others, "and") + '.';
}

}  // namespace bayesjd::internal
