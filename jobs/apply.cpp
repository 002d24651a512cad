#include "bayesjd/jobs/apply.hpp"

#include <nlohmann/json.hpp>

#include "bayesjd/core/message.hpp"
#include "bayesjd/datasets/matrix_stack.hpp"
#include "bayesjd/io/npy.hpp"
#include "bayesjd/io/read.hpp"
#include "bayesjd/output/projection_files.hpp"
#include "bayesjd/output/result_folder.hpp"
#include "bayesjd/output/stored.hpp"
#include "bayesjd/settings/config_json.hpp"

namespace bayesjd::internal {
namespace {

struct StoredResult {
  Json config;
  Matrix filters;
  Vector centre;
  std::vector<std::string> channels;
};

StoredResult read_result(const Path& folder) {
  settle_folder(folder);
  const Json result = read_stored(folder / "result.json", result_format_version);
  const Json run = read_stored(folder / "run.json", run_format_version);
  try {
    if (result.at("components") == 0)
      refuse(folder.string(), ": found no common component, so it has nothing to apply");
    StoredResult stored{run.at("config")};
    stored.filters = result.contains("filters")
                         ? matrix_from_json(result.at("filters").at("mode"))
                         : matrix_from_json(result.at("B").at("mode")).transpose();
    stored.centre = Vector::Zero(stored.filters.cols());
    for (Index c = 0; result.contains("centre") && c < stored.centre.size(); ++c)
      stored.centre[c] = result.at("centre").at(c).get<double>();
    stored.channels = result.value("channels", stored.channels);
    // What named the old data does not name the new.
    Json& data = stored.config.at("data");
    for (const char* key :
         {"simulate", "labels", "labels_variable", "layout", "variable", "sample_sizes"})
      data.erase(key);
    return stored;
  } catch (const Json::exception& error) {
    refuse(folder.string(), ": is a damaged result (", json_complaint(error),
           "); run the fit again");
  }
}

void check_channels(Index found, const StoredResult& stored, const Path& file) {
  if (found == stored.filters.cols()) return;
  refuse(file.string(), ": has ", found, " channels, but the result has ", stored.filters.cols(),
         "; pick the same ones with --columns");
}

// Named channels are looked up by name, whatever their order and whatever else the file holds.
Observations read_matching(Config config, const StoredResult& stored, bool columns_given) {
  if (!stored.channels.empty() && !columns_given && config.csp.band_power.empty()) {
    const Path& first = config.data.paths[0];
    const FileContent content =
        at_place(first.string(), [&] { return read_data(first, config.data.read); });
    const Table* table = std::get_if<Table>(&content);
    config.data.columns.clear();
    for (const std::string& name : stored.channels) {
      if (table && !table->columns.back().name.empty())
        config.data.columns.push_back({name, false});
    }
  }
  Observations observations = config.analysis->read(config, Use::apply);
  check_channels(observations.channel_count(), stored, config.data.paths[0]);
  return observations;
}

Path write_applied(const ApplyJob& job, const Projection& projection) {
  const std::string extension = lower_case(job.out.extension().string());
  if (extension != ".csv" && extension != ".npy") {
    if (std::filesystem::exists(job.out / "result.json"))
      refuse(job.out.string(), ": holds a fit, which apply never replaces; choose another --out");
    ResultFolder folder(job.out, job.files[0].stem().string(), job.replace);
    write_projection(projection, folder);
    folder.publish();
    return folder.path();
  }
  if (!job.replace && std::filesystem::exists(job.out))
    refuse(job.out.string(), ": already exists; add --force to replace it");
  if (extension == ".csv") write_file(job.out, projection_csv(projection), Durability::disk);
  if (extension == ".npy") write_npy(job.out, projection.in_place(undefined), Durability::disk);
  return job.out;
}

}  // namespace

Applied apply_result(const ApplyJob& job) {
  StoredResult stored =
      read_result(job.result.filename() == "result.json" ? job.result.parent_path() : job.result);
  const Json columns = stored.config["data"].value("columns", Json());
  set_key(stored.config, "data.path",
          Json(std::vector<std::string>(job.files.begin(), job.files.end())));
  if (job.adjust) job.adjust(stored.config);
  const Config config = at_place("command line", [&] { return parse_config(stored.config, ""); });

  Applied applied;
  if (config.analysis->has_channels()) {
    const Observations observations =
        read_matching(config, stored, stored.config["data"].value("columns", Json()) != columns);
    applied = {config.analysis->project(observations, stored.filters, stored.centre),
               observations.notes,
               {}};
    if (const auto warning = warning_of(applied.projection)) applied.notes.push_back(*warning);
    if (observations.dropped_rows > 0)
      applied.notes.push_back(
          text("Rows dropped for a missing value: ", observations.dropped_rows, '.'));
  } else {
    std::vector<std::string> unreported;
    const Matrices matrices = read_matrices(config.data, unreported);
    check_channels(matrices[0].rows(), stored, config.data.paths[0]);
    applied.projection = project(matrices, stored.filters);
  }
  applied.out = write_applied(job, applied.projection);
  return applied;
}

}  // namespace bayesjd::internal
