#include "bayesjd/jobs/batch_summary.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "bayesjd/core/message.hpp"
#include "bayesjd/io/csv_writer.hpp"
#include "bayesjd/io/json.hpp"
#include "bayesjd/io/lock.hpp"
#include "bayesjd/output/page.hpp"

namespace bayesjd::internal {

namespace {

std::string render_index(const std::vector<BatchItem>& items) {
  const auto fine = std::count_if(items.begin(), items.end(), [](const BatchItem& item) {
    return item.status == Status::converged;
  });
  TextTable rows = {{"name", "status", "components", "message"}};
  std::vector<std::string> links(1);
  for (const BatchItem& item : items) {
    rows.push_back({item.name, name_of(item.status),
                    item.components ? std::to_string(*item.components) : "", item.message});
    links.push_back(item.components ? item.name + "/report.html" : "");
  }
  Page page("bayesjd: batch");
  page.verdict(text(fine, " of ", items.size(), " data sets converged."),
               fine == std::ssize(items));
  page.table(rows, links);
  return page.html();
}

}  // namespace

std::string name_of(Status status) {
  constexpr std::array names = {"converged", "fixed_draws", "not_converged",
                                "refused",   "failed",      "pending"};
  return names.at(static_cast<std::size_t>(status));
}

void store_item(const Path& folder, const BatchItem& item) {
  Json json;
  json["format_version"] = 1;
  json["file"] = item.file;
  json["status"] = name_of(item.status);
  json["components"] = item.components ? Json(*item.components) : Json();
  json["message"] = item.message;
  write_file(folder / ".batch" / (item.name + ".json"), format_json(json));
}

// These files only repeat what the folders hold, so one that cannot be read counts as absent.
std::optional<BatchItem> load_item(const Path& folder, const std::string& name) {
  try {
    const Json json = parse_json(read_file(folder / ".batch" / (name + ".json"), 1 << 24));
    BatchItem item{name,
                   json.at("file").get<std::string>(),
                   Status::converged,
                   {},
                   json.at("message").get<std::string>()};
    while (name_of(item.status) != json.at("status"))
      item.status = static_cast<Status>(static_cast<int>(item.status) + 1);
    if (!json.at("components").is_null()) item.components = json.at("components").get<Index>();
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
  // Those of other commands with other files, as long as their results are there.
  for (const std::string& name : others) {
    const auto item = load_item(folder, name);
    if (item && std::filesystem::exists(folder / name / "result.json")) items.push_back(*item);
  }
  CsvWriter csv;
  (csv << "name"
       << "status"
       << "components"
       << "message"
       << "file")
      .end_row();
  for (const BatchItem& item : items) {
    const double components = item.components ? static_cast<double>(*item.components) : undefined;
    (csv << item.name << name_of(item.status) << components << item.message << item.file).end_row();
  }
  write_file(folder / "summary.csv", csv.content());
  write_file(folder / "index.html", render_index(items));
}

}  // namespace bayesjd::internal
