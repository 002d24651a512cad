#include "bayesjd/app/output/result_tables.hpp"

#include "bayesjd/analyses/fit/names.hpp"
#include "bayesjd/app/output/hierarchy.hpp"
#include "bayesjd/app/output/result_json.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/amari.hpp"

namespace bayesjd::internal {
namespace {

// Only the first 24 components fit on a page. The others are in result.json.
TextTable by_component(const std::string& corner, const std::vector<std::string>& names,
                       Index components, const std::function<std::string(Index, Index)>& cell) {
  const Index shown = std::min<Index>(components, 24);
  TextTable rows = {{corner}};
  for (Index m = 1; m <= shown; ++m) rows[0].push_back(text("component ", m));
  for (Index row = 0; row < std::ssize(names); ++row) {
    rows.push_back({names[row]});
    for (Index m = 0; m < shown; ++m) rows.back().push_back(cell(row, m));
  }
  return rows;
}

}  // namespace

std::string describe_data(const Outcome& outcome) {
  const Dataset& dataset = outcome.dataset;
  const Index size = dataset.algebra.size_of(dataset.matrices[0]);
  const Result& result = outcome.result;
  const auto& sliced = dataset.sliced;
  const std::string& adjective = find_kind(result.basis).adjective;
  std::string matrices =
      text(sliced ? text(sliced->bands.size(), " bands and ", sliced->blocks, " blocks")
                  : text(result.field == NumberField::real ? "The real parts of " : "",
                         dataset.matrices.size(), result.field ? " Hermitian" : "",
                         dataset.matrices.size() == 1 ? " matrix" : " matrices"),
           " of ", size, " x ", size, ", ", adjective.empty() ? "" : adjective + ", ",
           model_whitening(outcome).size() > 0 ? "whitened, " : "", name_of(result.likelihood),
           " likelihood");
  if (result.rank > 0 && !dataset.analysis->has_channels())
    matrices += text(", ", decimal(result.sample_sizes.mean(), 3), " samples a matrix");
  if (!dataset.analysis->has_channels()) return matrices;
  const Observations& observations = dataset.observations;
  if (dataset.study) {
    return text("study: ", dataset.study->units.names.size(), " units with ",
                observations.channel_count(), " channels give ", matrices);
  }
  return text(dataset.analysis->traits.name, ": ", observations.numbers.size(),
              observations.trials.empty() ? " samples of " : " trials of ",
              observations.channel_count(), " channels give ", matrices);
}

TextTable model_table(const Result& result) {
  if (!result.structure.empty()) return level_table(result);
  const ModelResult& best = result.selected();
  TextTable rows = {{" ", "M", "BIC"}};
  const auto add = [&](std::initializer_list<std::string> cells) {
    rows.back().insert(rows.back().end(), cells);
  };
  best.evidence ? add({"log evidence", "se", "probability"}) : add({"over best"});
  const bool has_support = best.support && result.models.size() > 1;
  if (has_support) add({"support"});
  add({"draws", "R-hat", "bulk ESS", "tail ESS", "ended"});
  for (const ModelResult& model : result.models) {
    const std::string mark = model.approximate ? "~" : "";
    rows.push_back({&model == &best ? "*" : "", std::to_string(model.components),
                    mark + with_decimals(model.bic, 1)});
    if (const auto& evidence = model.evidence) {
      add({with_decimals(evidence->log_evidence, 2), with_decimals(evidence->standard_error, 2),
           model.unresolved ? "unresolved" : with_decimals(evidence->probability, 3)});
    } else {
      add({mark + with_decimals(model.bic - best.bic, 1)});
    }
    if (has_support) add({with_decimals(rounded_support(model), 2)});
    add({std::to_string(model.draws_per_chain), with_decimals(model.max_rhat, 3),
         with_decimals(model.min_ess_bulk, 0), with_decimals(model.min_ess_tail, 0),
         name_of(model.stop_reason)});
  }
  return rows;
}

std::vector<std::string> model_table_notes(const Result& result) {
  std::vector<std::string> notes;
  const auto any = [&](bool ModelResult::*flag) {
    return std::ranges::any_of(result.models, flag);
  };
  if (!result.structure.empty()) notes.push_back(level_table_note(result));
  if (any(&ModelResult::approximate))
    notes.emplace_back("~ marks an estimate, which was enough to rule that model out.");
  if (any(&ModelResult::unresolved)) {
    notes.emplace_back(
        "The chains of an unresolved model did not mix, so its evidence may be too low.");
  }
  return notes;
}

TextTable loading_table(const Estimate& basis, const std::vector<std::string>& variables) {
  return by_component("variable", variables, basis.mode.cols(), [&](Index row, Index m) {
    const double sd = basis.robust_sd(row, m);
    return with_decimals(basis.mode(row, m), 3) +
           (std::isnan(sd) ? "" : " ± " + with_decimals(sd, 3));
  });
}

TextTable share_table(const Estimate& shares, const std::vector<std::string>& groups) {
  return by_component("group", groups, shares.mode.cols(), [&](Index k, Index m) {
    const auto shown = [&](const Matrix& values) { return with_decimals(100 * values(k, m), 1); };
    return std::isnan(shares.lower(k, m)) ? shown(shares.mode)
                                          : text(shown(shares.mode), " (", shown(shares.lower),
                                                 " to ", shown(shares.upper), ')');
  });
}

std::vector<std::string> comparisons(const Outcome& outcome) {
  const Result& result = outcome.result;
  std::vector<std::string> lines;
  if (const auto index = amari_against_truth(centre_of(result.B), outcome.dataset)) {
    lines.push_back(text("Amari index of the posterior ", result.B.mean.hasNaN() ? "mode" : "mean",
                         " against the truth: ", with_decimals(*index, 4)));
  }
  for (const PointEstimate& estimate : result.point_estimates) {
    const auto index = amari_against_truth(estimate.B, outcome.dataset);
    lines.push_back(text(name_of(estimate.estimator),
                         estimate.converged ? ": converged after " : ": NOT converged after ",
                         estimate.iterations, " iterations; Amari index ",
                         with_decimals(index.value_or(amari_index(estimate.B, result.B.mode)), 4),
                         " against the ", index ? "truth" : "posterior mode"));
  }
  return lines;
}

}  // namespace bayesjd::internal
