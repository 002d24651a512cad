#include "summary.hpp"

#include <spdlog/fmt/fmt.h>

#include <cmath>
#include <numbers>
#include <sstream>

#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/amari.hpp"
#include "bayesjd/engine/names.hpp"
#include "bayesjd/engine/result_json.hpp"

namespace bayesjd::cli {
namespace {

using internal::name_of;

std::string fixed(double value, int decimals) {
  return std::isfinite(value) ? fmt::format("{:.{}f}", value, decimals) : "-";
}

std::string wrapped(const std::string& paragraph) {
  constexpr std::size_t width = 96;
  std::istringstream words(paragraph);
  std::string result;
  std::size_t line_start = 0;
  for (std::string word; words >> word; result += word) {
    if (result.size() - line_start + word.size() >= width) {
      line_start = result.size() + 1;
      result += "\n  ";
    } else if (!result.empty()) {
      result += ' ';
    }
  }
  return result + '\n';
}

// The first column to the left, the others to the right. A wide table goes on below itself.
std::string aligned(const std::vector<std::vector<std::string>>& rows) {
  constexpr std::size_t widest = 120;
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t n = 0; n < row.size(); ++n) widths[n] = std::max(widths[n], row[n].size());
  }
  std::string table;
  for (std::size_t first = 1, end = 1; first < widths.size(); first = end) {
    for (std::size_t width = widths[0];
         end < widths.size() && (end == first || width + 2 + widths[end] <= widest);)
      width += 2 + widths[end++];
    if (first > 1) table += '\n';
    for (const auto& row : rows) {
      table += fmt::format("{:<{}}", row[0], widths[0]);
      for (std::size_t n = first; n < end; ++n) table += fmt::format("  {:>{}}", row[n], widths[n]);
      table += '\n';
    }
  }
  return table;
}

std::string closing(const std::vector<std::string>& warnings, const internal::Path& folder,
                    double seconds) {
  std::string lines;
  for (const std::string& warning : warnings) lines += wrapped("Warning: " + warning);
  return lines + fmt::format("Results are in {} ({:.2f} s).\n", folder.string(), seconds);
}

std::string model_table(const Result& result) {
  const ModelResult& best = result.selected();
  std::vector<std::vector<std::string>> rows = {{" ", "M", "BIC"}};
  const auto add = [&](std::initializer_list<std::string> cells) {
    rows.back().insert(rows.back().end(), cells);
  };
  best.evidence ? add({"log evidence", "se", "probability"}) : add({"over best"});
  add({"draws", "R-hat", "bulk ESS", "tail ESS", "ended"});
  for (const ModelResult& model : result.models) {
    rows.push_back(
        {&model == &best ? "*" : "", std::to_string(model.components), fixed(model.bic, 1)});
    const auto& evidence = model.evidence;
    evidence ? add({fixed(evidence->log_evidence, 2), fixed(evidence->standard_error, 2),
                    fixed(evidence->probability, 3)})
             : add({fixed(model.bic - best.bic, 1)});
    add({std::to_string(model.draws_per_chain), fixed(model.max_rhat, 3),
         fixed(model.min_ess_bulk, 0), fixed(model.min_ess_tail, 0), name_of(model.stop_reason)});
  }
  return aligned(rows);
}

std::string component_table(const internal::Outcome& outcome) {
  constexpr Index most_groups = 6;
  const Result& result = outcome.result;
  if (result.components == 0) return "The matrices show no common structure.\n";
  const auto& groups = outcome.dataset.groups;
  const Index shown = std::ssize(groups) <= most_groups ? std::ssize(groups) : 0;
  std::vector<std::vector<std::string>> rows = {{"component", "direction sd (deg)"}};
  for (Index k = 0; k < shown; ++k)
    rows[0].push_back("variance in " + internal::in_quotes(groups[k]));
  if (shown == 0) rows[0].emplace_back("rms eigenvalue");
  for (Index m = 0; m < result.components; ++m) {
    const auto eigenvalues = result.eigenvalues.mean.col(m);
    const double spread =
        std::asin(std::min(result.B.sd.col(m).norm(), 1.0)) * 180 / std::numbers::pi;
    rows.push_back(
        {std::to_string(m + 1), std::isfinite(spread) ? internal::decimal(spread, 2) : "-"});
    for (Index k = 0; k < shown; ++k) rows.back().push_back(internal::decimal(eigenvalues[k], 4));
    if (shown == 0)
      rows.back().push_back(internal::decimal(
          eigenvalues.norm() / std::sqrt(static_cast<double>(eigenvalues.size())), 4));
  }
  return aligned(rows);
}

std::string heading(const internal::Outcome& outcome) {
  const internal::Dataset& dataset = outcome.dataset;
  const std::size_t count = dataset.matrices.size();
  const std::string matrices = fmt::format(
      "{0} {1} of {2} x {2}, {3} likelihood\n\n", count, count == 1 ? "matrix" : "matrices",
      dataset.matrices[0].rows(), name_of(outcome.result.likelihood));
  if (!maps_back(dataset.analysis)) return matrices;
  const internal::Observations& observations = dataset.observations;
  return fmt::format(
      "{}: {} {} of {} channels give {}", name_of(dataset.analysis), observations.numbers.size(),
      observations.trials.empty() ? "samples" : "trials", observations.channel_count(), matrices);
}

std::string verdict(const Result& result) {
  const ModelResult& model = result.selected();
  return fmt::format("{} M = {}{}. {} {} {} of {} draws.\n",
                     result.models.size() > 1 ? "Selected" : "Fitted", result.components,
                     result.models.size() == 1 ? ""
                     : model.evidence          ? " by evidence"
                                               : " by BIC",
                     result.converged ? "Converged with" : "NOT converged after",
                     result.draws.chains(), result.draws.chains() == 1 ? "chain" : "chains",
                     model.draws_per_chain);
}

}  // namespace

std::string format_summary(const internal::Outcome& outcome) {
  const Result& result = outcome.result;
  std::string summary = heading(outcome) + model_table(result) + '\n' + verdict(result) + '\n' +
                        component_table(outcome) + '\n';
  if (const auto index = internal::amari_against_truth(result.B.mean, outcome.dataset)) {
    summary += fmt::format("Amari index of the posterior mean against the truth: {:.4f}\n", *index);
  }
  for (const PointEstimate& estimate : result.point_estimates) {
    const auto index = internal::amari_against_truth(estimate.B, outcome.dataset);
    summary +=
        fmt::format("{}: {} after {} iterations; Amari index {:.4f} against the {}\n",
                    name_of(estimate.estimator), estimate.converged ? "converged" : "NOT converged",
                    estimate.iterations, index.value_or(amari_index(estimate.B, result.B.mode)),
                    index ? "truth" : "posterior mode");
  }
  return summary + closing(result.warnings, outcome.folder, outcome.seconds);
}

std::string format_summary(const internal::Experiment& experiment) {
  std::string summary = experiment.title.empty() ? "" : wrapped(experiment.title);
  if (experiment.replicates > 1) {
    summary += fmt::format("Medians (and quartiles) of {} replicates, or shares of them.\n",
                           experiment.replicates);
  }
  return summary + '\n' + aligned(internal::readable_table(experiment)) + '\n' +
         closing(experiment.warnings, experiment.folder, experiment.seconds);
}

std::string format_summary(const internal::Applied& applied) {
  std::string summary;
  for (const std::string& note : applied.notes) summary += wrapped("Warning: " + note);
  const Matrix& values = applied.projection.values;
  return summary + fmt::format("The {}, {} x {}, are in {}.\n", applied.projection.name,
                               values.rows(), values.cols(), applied.out.string());
}

std::string format_summary(const std::vector<internal::BatchItem>& items,
                           const internal::Path& folder) {
  std::map<internal::Status, Index> counts;
  Index skipped = 0;
  for (const internal::BatchItem& item : items) {
    ++counts[item.status];
    skipped += item.skipped ? 1 : 0;
  }
  std::vector<std::vector<std::string>> rows = {{"status", "data sets"}};
  for (const auto& [status, count] : counts)
    rows.push_back({name_of(status), std::to_string(count)});
  return aligned(rows) +
         (skipped > 0 ? fmt::format("{} were finished already, and skipped.\n", skipped) : "") +
         fmt::format("The summary is in {}.\n", (folder / "summary.csv").string());
}

}  // namespace bayesjd::cli
