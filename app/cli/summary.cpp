#include "summary.hpp"

#include <spdlog/fmt/fmt.h>

#include <sstream>

#include "bayesjd/app/jobs/experiments/experiment_files.hpp"
#include "bayesjd/app/output/components.hpp"
#include "bayesjd/app/output/finding.hpp"
#include "bayesjd/app/output/report/cards.hpp"
#include "bayesjd/app/output/result_tables.hpp"

namespace bayesjd::cli {
namespace {

using internal::name_of;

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

std::string labelled(const char* label, const std::vector<std::string>& paragraphs) {
  std::string lines;
  for (const std::string& paragraph : paragraphs) lines += wrapped(label + paragraph);
  return lines;
}

std::string closing(const internal::Path& folder, double seconds) {
  return fmt::format("Results are in {} ({:.2f} s).\n", folder.string(), seconds);
}

std::string selection_in_words(const Result& result) {
  const ModelResult& model = result.selected();
  const std::string opening = !result.converged         ? "NOT converged after"
                              : model.unsettled.empty() ? "Converged with"
                                                        : "The settled components converged with";
  const std::string chains =
      fmt::format("{} {} {} of {} draws", opening, result.draws.chains(),
                  result.draws.chains() == 1 ? "chain" : "chains", model.draws_per_chain);
  return fmt::format("{} {}{}. {}.\n", result.models.size() > 1 ? "Selected" : "Fitted", model.name,
                     result.models.size() == 1 ? ""
                     : model.evidence          ? " by evidence"
                                               : " by BIC",
                     model.draws_per_chain > 0 ? chains : "No chain was run");
}

// A hierarchy answers which vectors are shared, so it prints them if they fit on a screen.
std::string components_shown(const internal::Outcome& outcome) {
  constexpr Index most_variables = 12;
  const Result& result = outcome.result;
  const bool is_level = !result.structure.empty();
  if (result.components == 0) return "";
  std::string table = aligned(internal::component_table(outcome, true)) + '\n';
  if (!is_level || result.B.mode.rows() > most_variables) return table;
  return table + aligned(internal::loading_table(result.B, internal::channel_labels(outcome))) +
         '\n';
}

// Counts the characters of UTF-8 text, and not its bytes.
std::size_t length_of(const std::string& cell) {
  return std::ranges::count_if(cell,
                               [](unsigned char byte) { return byte < 0x80 || byte >= 0xc0; });
}

}  // namespace

std::string aligned(const std::vector<std::vector<std::string>>& rows) {
  constexpr std::size_t widest = 140;
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t n = 0; n < row.size(); ++n) widths[n] = std::max(widths[n], length_of(row[n]));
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

std::string format_summary(const internal::Outcome& outcome) {
  const Result& result = outcome.result;
  const internal::Finding finding(outcome);
  std::string summary = labelled("", finding.lines) + labelled("Warning: ", finding.warnings) +
                        '\n' + components_shown(outcome) + internal::describe_data(outcome) +
                        "\n\n" + aligned(internal::model_table(result)) +
                        labelled("", internal::model_table_notes(result)) + '\n' +
                        selection_in_words(result);
  for (const std::string& line : internal::comparisons(outcome)) summary += line + '\n';
  return summary + labelled("Note: ", finding.notes) + closing(outcome.folder, outcome.seconds);
}

std::string format_summary(const internal::Experiment& experiment) {
  std::string summary = experiment.title.empty() ? "" : wrapped(experiment.title);
  if (experiment.replicates > 1) {
    summary += fmt::format("Medians (and quartiles) of {} replicates, or shares of them.\n",
                           experiment.replicates);
  }
  return summary + '\n' + aligned(internal::readable_table(experiment)) + '\n' +
         labelled("Warning: ", experiment.warnings) +
         closing(experiment.folder, experiment.seconds);
}

std::string format_summary(const internal::Applied& applied) {
  const Matrix& values = applied.projection.values;
  return labelled("Warning: ", applied.notes) +
         fmt::format("The {}, {} x {}, are in {}.\n", name_of(applied.projection.what),
                     values.rows() + applied.projection.dropped_rows, values.cols(),
                     applied.out.string());
}

std::string format_summary(const std::vector<internal::BatchItem>& items,
                           const internal::Path& folder) {
  std::map<internal::Status, Index> counts;
  Index skipped = 0;
  Index warned = 0;
  Index unsettled = 0;
  for (const internal::BatchItem& item : items) {
    ++counts[item.status];
    skipped += item.skipped ? 1 : 0;
    warned += item.needs_action ? 1 : 0;
    unsettled += item.unsettled ? 1 : 0;
  }
  std::vector<std::vector<std::string>> rows = {{"status", "data sets"}};
  for (const auto& [status, count] : counts)
    rows.push_back({name_of(status), std::to_string(count)});
  return aligned(rows) +
         (warned > 0 ? fmt::format("There is a warning to act on for {} of them.\n", warned) : "") +
         (unsettled > 0 ? fmt::format("Some components are unsettled in {} of them.\n", unsettled)
                        : "") +
         (skipped > 0 ? fmt::format("{} were finished already, and skipped.\n", skipped) : "") +
         fmt::format("The summary is in {}.\n", (folder / "summary.csv").string());
}

}  // namespace bayesjd::cli
