#include "bayesjd/app/jobs/run_record.hpp"

#include <nlohmann/json.hpp>

#include "bayesjd/analyses/fit/fit.hpp"
#include "bayesjd/app/output/stored.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/samplers/common/simd.hpp"

namespace bayesjd::internal {
namespace {

// Shortens paths so that a report does not depend on where it was made. run.json has the full ones.
std::vector<std::string> below_common_folder(std::vector<Path> paths) {
  for (Path& path : paths) path = std::filesystem::absolute(path).lexically_normal();
  Path folder = paths.at(0).parent_path();
  for (const Path& path : paths) {
    while (*path.lexically_relative(folder).begin() == "..") folder = folder.parent_path();
  }
  std::vector<std::string> names;
  names.reserve(paths.size());
  for (const Path& path : paths) names.push_back(path.lexically_relative(folder).string());
  return names;
}

std::vector<std::string> inputs_of(const DataConfig& data) {
  if (data.simulate) return {"simulated data"};
  if (data.array) return {"an array of " + describe_shape(data.array->shape)};
  std::vector<Path> paths = data.paths;
  if (data.labels) paths.push_back(*data.labels);
  std::vector<std::string> inputs = below_common_folder(std::move(paths));
  if (data.labels) inputs.back() += " (labels)";
  return inputs;
}

}  // namespace

void RunRecord::book_time(const char* name) {
  const auto now = std::chrono::steady_clock::now();
  times_.emplace_back(name, std::chrono::duration<double>(now - std::exchange(last_, now)).count());
}

double RunRecord::write(const Path& source, const Config& config,
                        const ResultFolder& folder) const {
  Json run;
  run["format_version"] = run_format_version;
  run["version"] = version();
  run["source"] = stored_name(std::filesystem::absolute(source).string());
  run["threads"] = arena_threads();
  run["instructions"] = simd::best_loops().name;
  double total = 0;
  for (const auto& [name, seconds] : times_) {
    run["seconds"][name] = seconds;
    total += seconds;
  }
  run["config"] = config_to_json(config);
  write_file(folder.stage("run.json"), format_json(run));
  return total;
}

double recorded_seconds(const Path& folder) {
  try {
    const Json run = read_stored(folder / "run.json", run_format_version);
    double total = 0;
    for (const Json& seconds : run.at("seconds")) total += seconds.get<double>();
    return total;
  } catch (const InputError&) {
    return undefined;
  } catch (const Json::exception&) {
    return undefined;
  }
}

Provenance provenance_of(const Path& source, const Config& config) {
  const std::vector<Path>& paths = config.data.paths;
  const bool is_first_of_several = paths.size() > 1 && paths[0].filename() == source.filename();
  Provenance provenance{source.filename().string() +
                            (is_first_of_several ? text(" and ", paths.size() - 1, " more") : ""),
                        inputs_of(config.data),
                        {{"setting", "value"}},
                        {{"setting", "value"}, {"bayesjd", version()}}};
  // The files are listed separately, and the other keys here cannot change a result.
  const std::set<std::string> unlisted = {"data.path", "data.labels", "memory_mib",
                                          "checkpoint_seconds", "keep_draws"};
  const Json given = config_to_json(config);
  const Json defaults = config_to_json(Config());
  for (const std::string& key : config_keys()) {
    const Json value = value_at(given, key);
    if (value.is_null() || unlisted.contains(key)) continue;
    provenance.all.push_back(
        {key, value.is_string() ? value.get<std::string>() : on_one_line(value)});
    if (value != value_at(defaults, key)) provenance.chosen.push_back(provenance.all.back());
  }
  return provenance;
}

}  // namespace bayesjd::internal
