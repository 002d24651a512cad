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

// The paths are short, so that a report does not depend on where it was made. run.json has them
// whole.
std::vector<std::string> inputs_of(const DataConfig& data) {
  if (data.simulate) return {"simulated data"};
  if (data.array) return {"an array of " + describe_shape(data.array->shape)};
  std::vector<Path> paths = data.paths;
  for (const auto& side : data.side_files()) paths.push_back(side.second);
  std::vector<std::string> inputs = below_common_folder(std::move(paths));
  std::size_t place = data.paths.size();
  for (const auto& side : data.side_files()) inputs[place++] += " (" + side.first + ')';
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
  std::set<std::string> unlisted = {"data.path", "memory_mib", "checkpoint_seconds", "keep_draws"};
  for (const auto& side : config.data.side_files()) unlisted.insert("data." + side.first);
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
