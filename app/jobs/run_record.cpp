#include "bayesjd/app/jobs/run_record.hpp"

#include <nlohmann/json.hpp>

#include "bayesjd/analyses/fit/fit.hpp"
#include "bayesjd/app/output/stored.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/samplers/common/simd.hpp"

namespace bayesjd::internal {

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

}  // namespace bayesjd::internal
