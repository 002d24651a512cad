#include "bayesjd/app/jobs/batch_summary.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "bayesjd/app/output/report/page.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/lock.hpp"
#include "bayesjd/data/formats/json.hpp"
#include "bayesjd/data/formats/tables/csv_writer.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {

namespace {

constexpr std::array figure_names = {"bic",      "runner_up", "runner_up_gap", "support",
                                     "max_rhat", "min_ess",   "seconds"};

double figure(const BatchItem& item, const std::string& name) {
  const auto found = item.figures.find(name);
  return found == item.figures.end() ? undefined : found->second;
}

double number_in(const Json& model, const char* key) {
  const Json value = model.value(key, Json());
  return value.is_number() ? value.get<double>() : undefined;
}

// What the models were compared by, on the scale of BIC.
double score_of(const Json& model) {
  return model.contains("log_evidence") ? -2 * number_in(model, "log_evidence")
                                        : number_in(model, "bic");
}

std::string fits_cell(const BatchItem& item) {
  return !item.fits ? "" : *item.fits ? "true" : "false";
}

std::string components_cell(const BatchItem& item) {
  if (!item.components) return "";
  return text(*item.components, item.structure.empty() ? "" : " (" + item.structure + ')');
}

std::string direction_cell(const BatchItem& item) {
  if (item.verdict.empty() || item.components == 0) return "";
  return std::isfinite(item.direction_sd) ? decimal(item.direction_sd, 2) : "unknown";
}

std::string render_index(const std::vector<BatchItem>& items) {
  Index converged = 0;
  Index warned = 0;
  Index unsettled = 0;
  TextTable rows = {
      {"name", "status", "fits", "components", "support", "first direction's sd (deg)", "message"}};
  std::vector<std::string> links(1);
  for (const BatchItem& item : items) {
    converged += item.status == Status::converged ? 1 : 0;
    warned += item.needs_action ? 1 : 0;
    unsettled += item.unsettled ? 1 : 0;
    rows.push_back({item.name, name_of(item.status), fits_cell(item), components_cell(item),
                    with_decimals(figure(item, "support"), 2), direction_cell(item),
                    text(item.verdict, item.verdict.empty() ? "" : " ", item.message)});
    links.push_back(item.components ? item.name + "/report.html" : "");
  }
  Page page("bayesjd: batch");
  page.verdict(text(converged, " of ", items.size(), " data sets converged",
                    unsettled > 0 ? text(", and ", unsettled, " left components unsettled") : "",
                    warned > 0 ? text(". There is a warning to act on for ", warned) : "", '.'),
               converged == std::ssize(items) && warned == 0 ? Tone::good : Tone::bad);
  page.table(rows, links);
  return page.html();
}

}  // namespace

std::string name_of(Status status) {
  constexpr std::array names = {"converged", "fixed_draws", "not_converged",
                                "refused",   "failed",      "pending"};
  return names.at(static_cast<std::size_t>(status));
}

void take_check(const Json& fits, const Json& direction_sd, std::string verdict, BatchItem& item) {
  if (fits.is_boolean()) item.fits = fits.get<bool>();
  if (direction_sd.is_number()) item.direction_sd = direction_sd.get<double>();
  item.verdict = std::move(verdict);
}

void take_choice(const Json& result, BatchItem& item) {
  const Json& models = result.at("models");
  item.structure = result.value("structure", "");
  const auto best = std::find_if(models.begin(), models.end(), [&](const Json& model) {
    return model.at("components") == result.at("components") &&
           model.value("structure", "") == item.structure;
  });
  if (best == models.end()) return;
  item.unsettled = best->contains("unsettled");
  for (const char* name : {"bic", "support", "max_rhat"})
    item.figures[name] = number_in(*best, name);
  item.figures["min_ess"] =
      std::min(number_in(*best, "min_ess_bulk"), number_in(*best, "min_ess_tail"));
  double least = HUGE_VAL;
  for (auto model = models.begin(); model != models.end(); ++model) {
    // A model that is the same as the next one has the same score, and is no rival.
    const bool repeats = model + 1 != models.end() && score_of(*model) == score_of(*(model + 1));
    if (model == best || repeats || !(score_of(*model) < least)) continue;
    least = score_of(*model);
    item.figures["runner_up"] = number_in(*model, "components");
    item.runner_up_structure = model->value("structure", "");
    item.figures["runner_up_gap"] = least - score_of(*best);
  }
}

void store_item(const Path& folder, const BatchItem& item) {
  Json json;
  json["format_version"] = 1;
  json["file"] = as_utf8(item.file);
  json["status"] = name_of(item.status);
  json["components"] = item.components ? Json(*item.components) : Json();
  json["message"] = as_utf8(item.message);
  json["fits"] = item.fits ? Json(*item.fits) : Json();
  json["direction_sd"] = item.direction_sd;
  json["verdict"] = item.verdict;
  json["needs_action"] = item.needs_action;
  json["unsettled"] = item.unsettled;
  json["structure"] = item.structure;
  json["runner_up_structure"] = item.runner_up_structure;
  for (const char* name : figure_names) json[name] = figure(item, name);
  write_file(folder / ".batch" / (item.name + ".json"), format_json(json));
}

// These files only repeat what the result folders hold, so an unreadable one counts as absent.
std::optional<BatchItem> load_item(const Path& folder, const std::string& name) {
  try {
    const Json json = parse_json(read_file(folder / ".batch" / (name + ".json"), 1 << 24));
    BatchItem item{name,
                   json.at("file").get<std::string>(),
                   Status::converged,
                   {},
                   json.at("message").get<std::string>()};
    while (name_of(item.status) != json.at("status").get<std::string>())
      item.status = static_cast<Status>(static_cast<int>(item.status) + 1);
    if (!json.at("components").is_null()) item.components = json.at("components").get<Index>();
    take_check(json.value("fits", Json()), json.value("direction_sd", Json()),
               json.value("verdict", ""), item);
    item.needs_action = json.value("needs_action", item.fits == false);
    item.unsettled = json.value("unsettled", false);
    item.structure = json.value("structure", "");
    item.runner_up_structure = json.value("runner_up_structure", "");
    for (const char* key : figure_names) item.figures[key] = number_in(json, key);
    return item;
  } catch (const std::exception&) {
    return {};
  }
}

void write_summary(const Path& folder, const std::vector<BatchItem>& planned) {
  const FileLock lock(folder / ".batch/summary", FileLock::Wait::yes);
  std::vector<BatchItem> items;
  std::set<std::string> others;
  for (const auto& entry : std::filesystem::directory_iterator(folder / ".batch")) {
    if (entry.path().extension() == ".json") others.insert(entry.path().stem().string());
  }
  for (const BatchItem& item : planned) {
    items.push_back(load_item(folder, item.name).value_or(item));
    others.erase(item.name);
  }
  // Items from earlier batch commands with other files stay listed while their results exist.
  for (const std::string& name : others) {
    const auto item = load_item(folder, name);
    if (item && std::filesystem::exists(folder / name / "result.json")) items.push_back(*item);
  }
  CsvWriter csv;
  for (const char* heading :
       {"name", "status", "components", "message", "file", "fits", "direction_sd", "verdict"})
    csv << heading;
  for (const char* heading : figure_names) csv << heading;
  const bool has_levels =
      std::ranges::any_of(items, [](const BatchItem& item) { return !item.structure.empty(); });
  if (has_levels)
    csv << "structure"
        << "runner_up_structure";
  csv.end_row();
  for (const BatchItem& item : items) {
    const double components = item.components ? static_cast<double>(*item.components) : undefined;
    csv << item.name << name_of(item.status) << components << item.message << item.file
        << fits_cell(item) << direction_cell(item) << item.verdict;
    for (const char* name : figure_names) csv << figure(item, name);
    if (has_levels) csv << item.structure << item.runner_up_structure;
    csv.end_row();
  }
  write_file(folder / "summary.csv", csv.content(), Durability::disk);
  write_file(folder / "index.html", render_index(items), Durability::disk);
}

}  // namespace bayesjd::internal
