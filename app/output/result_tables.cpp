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
  const Index size = dataset.matrices[0].rows();
  const Result& result = outcome.result;
  const auto& sliced = dataset.sliced;
  const std::string& adjective = find_kind(result.basis).adjective;
  std::string matrices = text(
      sliced
          ? text(sliced->bands.size(), " bands and ", sliced->blocks, " blocks")
          : text(dataset.matrices.size(), dataset.matrices.size() == 1 ? " matrix" : " matrices"),
      " of ", size, " x ", size, ", ", adjective.empty() ? "" : adjective + ", ",
      name_of(result.likelihood), " likelihood");
  if (result.rank > 0 && !dataset.analysis->has_channels())
    matrices += text(", ", decimal(result.sample_sizes.mean(), 3), " samples a matrix");
  if (!dataset.analysis->has_channels()) return matrices;
  const Observations& observations = dataset.observations;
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

std::string support_in_words(const Result& result) {
  constexpr double firm = 0.95;
  const ModelResult& best = result.selected();
  if (!best.support || result.models.size() == 1) return "";
  const auto share = [](const ModelResult& model) {
    return with_decimals(100 * rounded_support(model), 0) + '%';
  };
  if (*best.support >= firm)
    return text(result.structure.empty() ? "It" : "This level", " also wins in ", share(best),
                " of resamples of the data.");
  const ModelResult& rival = *std::ranges::max_element(result.models, {}, [&](const auto& model) {
    return &model == &best ? std::nullopt : model.support;
  });
  return text("Another sample may choose another model: ", best.name, " wins in ", share(best),
              " of resamples of the data, and ", rival.name, " in ", share(rival), '.');
}

TextTable component_table(const Outcome& outcome) {
  constexpr Index most_groups = 6;
  const Result& result = outcome.result;
  const bool resampled = result.check.resamples > 0;
  const auto& groups = outcome.dataset.groups;
  const Index shown = std::ssize(groups) <= most_groups ? std::ssize(groups) : 0;
  const bool sampled = result.draws.draws_per_chain() > 0;
  const auto& shares = outcome.mapped.explained;
  const bool by_share = shares && groups.empty();
  TextTable rows = {{"component"}};
  if (sampled) rows[0].emplace_back("direction sd (deg)");
  if (resampled) rows[0].emplace_back("times the posterior's");
  for (Index k = 0; k < shown; ++k) rows[0].push_back("variance in " + in_quotes(groups[k]));
  if (shown == 0) rows[0].emplace_back(by_share ? "% of the variance" : "rms eigenvalue");
  for (Index m = 0; m < result.components; ++m) {
    const auto eigenvalues = centre_of(result.eigenvalues).col(m);
    const double spread = result.check.direction_sd[m];
    std::vector<std::string>& row = rows.emplace_back(1, std::to_string(m + 1));
    if (sampled) row.push_back(std::isfinite(spread) ? decimal(spread, 2) : "unknown");
    if (resampled)
      row.push_back(std::isfinite(spread) ? with_decimals(result.check.sd_ratio[m], 1) : "-");
    for (Index k = 0; k < shown; ++k) row.push_back(decimal(eigenvalues[k], 4));
    if (by_share) {
      row.push_back(with_decimals(100 * shares->mode(0, m), 2));
    } else if (shown == 0) {
      row.push_back(
          decimal(eigenvalues.norm() / std::sqrt(static_cast<double>(eigenvalues.size())), 4));
    }
  }
  return rows;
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

std::string no_components_in_words(const Outcome& outcome) {
  if (outcome.result.rank == 0) return "The matrices show no common structure.";
  if (outcome.dataset.sliced)
    return "No source can be separated: none differs from the others in its spectrum or the course "
           "of its power.";
  return "No source's variance differs between the matrices.";
}

std::string check_in_words(const Outcome& outcome) {
  const std::string& verdict = outcome.result.check.verdict;
  const auto& held_out = outcome.mapped.held_out;
  if (!held_out) return verdict;
  if (!held_out->components)
    return verdict + "\nA class has too few trials to test the patterns out of sample.";
  const Index count = *held_out->components;
  return text(verdict, "\nOut of sample, ", with_decimals(100 * held_out->accuracy.value(), 0),
              "% are classified rightly (chance is ",
              with_decimals(100 * held_out->chance.value(), 0), "%)",
              count == 0
                  ? "."
                  : text(", and ", count, count == 1 ? " component holds." : " components hold."));
}

std::vector<std::string> other_warnings(const Result& result) {
  std::vector<std::string> warnings = result.warnings;
  std::erase(warnings, result.check.verdict);
  return warnings;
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
