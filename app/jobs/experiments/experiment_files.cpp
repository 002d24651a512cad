#include "bayesjd/app/jobs/experiments/experiment_files.hpp"

#include <nlohmann/json.hpp>

#include "bayesjd/app/jobs/experiments/experiment_figures.hpp"
#include "bayesjd/app/output/report/page.hpp"
#include "bayesjd/app/settings/names.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/json.hpp"
#include "bayesjd/data/formats/tables/csv_writer.hpp"

namespace bayesjd::internal {
namespace {

constexpr Index experiment_format_version = 1;

std::string readable_spread(const Spread& spread, bool share) {
  if (std::isnan(spread.centre)) return "-";
  if (share) return decimal(100 * spread.centre, 3) + '%';
  if (spread.runs == 1) return decimal(spread.centre, 3);
  return text(decimal(spread.centre, 3), " (", decimal(spread.lower, 3),
              spread.lower < 0 ? " to " : "-", decimal(spread.upper, 3), ')');
}

// The table's caption gives the number of replicates, so only a cell with fewer gives its own.
std::string readable_cell(const Spread& spread, bool share, Index replicates) {
  std::string cell = readable_spread(spread, share);
  if (spread.runs == replicates) return cell;
  return text(cell, " [", spread.runs, " of ", replicates, replicates == 1 ? " run]" : " runs]");
}

Json experiment_to_json(const Experiment& experiment) {
  Json json;
  json["format_version"] = experiment_format_version;
  json["title"] = experiment.title;
  json["replicates"] = experiment.replicates;
  json["warnings"] = experiment.warnings;
  for (const Setting& setting : experiment.settings) {
    Json item;
    item["levels"] = Json::object();
    for (std::size_t n = 0; n < setting.levels.size(); ++n)
      item["levels"][experiment.factors[n]] = setting.levels[n];
    for (std::size_t n = 0; n < experiment.measures.size(); ++n) {
      Json& measure = item["measures"][experiment.measures[n]];
      measure["centre"] = setting.spreads[n].centre;
      measure["lower"] = setting.spreads[n].lower;
      measure["upper"] = setting.spreads[n].upper;
      for (const Measured& run : setting.runs) measure["values"].push_back(run.values[n]);
      measure["runs"] = setting.spreads[n].runs;
    }
    json["settings"].push_back(item);
  }
  return json;
}

std::string runs_csv(const Experiment& experiment) {
  CsvWriter csv;
  for (const std::string& factor : experiment.factors) csv << factor;
  csv << "replicate";
  for (const std::string& measure : experiment.measures) csv << measure;
  csv << "error";
  csv.end_row();
  for (const Setting& setting : experiment.settings) {
    double replicate = 0;
    for (const Measured& run : setting.runs) {
      for (const std::string& level : setting.levels) csv << level;
      csv << ++replicate;
      for (const double value : run.values) csv << value;
      csv << run.refusal;
      csv.end_row();
    }
  }
  return csv.content();
}

}  // namespace

std::vector<std::vector<std::string>> readable_table(const Experiment& experiment) {
  const bool measures_down = experiment.measures.size() >= experiment.settings.size();
  std::vector<Names> rows(
      1 + std::max(experiment.measures.size(), experiment.settings.size()),
      Names(1 + std::min(experiment.measures.size(), experiment.settings.size())));
  const auto cell = [&](std::size_t measure, std::size_t setting) -> std::string& {
    return measures_down ? rows[measure][setting] : rows[setting][measure];
  };
  for (const std::string& factor : experiment.factors)
    rows[0][0] += (rows[0][0].empty() ? "" : ", ") + factor.substr(factor.rfind('.') + 1);
  for (std::size_t s = 0; s < experiment.settings.size(); ++s) {
    cell(0, s + 1) = experiment.settings[s].label();
    for (std::size_t m = 0; m < experiment.measures.size(); ++m) {
      cell(m + 1, 0) = experiment.measures[m];
      cell(m + 1, s + 1) = readable_cell(experiment.settings[s].spreads[m],
                                         is_share(experiment.measures[m]), experiment.replicates);
    }
  }
  return rows;
}

void write_experiment(const Experiment& experiment, const ExperimentConfig& design,
                      const ResultFolder& folder) {
  Page page("bayesjd: experiment");
  page.verdict(experiment.title.empty() ? text(experiment.settings.size(), " settings were run.")
                                        : experiment.title,
               experiment.warnings.empty() ? Tone::good : Tone::bad);
  page.notes(experiment.warnings);
  if (experiment.replicates > 1)
    page.paragraph(text("Medians (and quartiles) of ", experiment.replicates,
                        " replicates, or shares of them."));
  page.table(readable_table(experiment));
  for (const FigureKind kind : design.figures) {
    const std::vector<Plot> panels = experiment_figure(experiment, design, kind);
    write_file(folder.stage("figure-" + name_of(kind) + ".svg"), render_svg(panels));
    page.plots(panels);
  }
  write_file(folder.stage("report.html"), page.html());
  write_file(folder.stage("runs.csv"), runs_csv(experiment));
  write_file(folder.stage("experiment.json"), format_json(experiment_to_json(experiment)));
}

}  // namespace bayesjd::internal
