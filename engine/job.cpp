#include "bayesjd/engine/job.hpp"

#include <chrono>
#include <nlohmann/json.hpp>

#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/draw_store.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/result_folder.hpp"
#include "bayesjd/engine/result_json.hpp"
#include "bayesjd/engine/validate.hpp"
#include "bayesjd/io/npy.hpp"
#include "bayesjd/samplers/simd.hpp"

namespace bayesjd::internal {
namespace {

constexpr Index run_format_version = 1;

class Stopwatch {
 public:
  // Seconds since the last call.
  double lap() {
    const auto now = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(now - std::exchange(last_, now)).count();
  }

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

void write_draws(const DrawStore& store, const ResultFolder& folder) {
  const auto write = [&](const char* name, const Field& field, int axes) {
    std::vector<Index> shape = {store.chains(), store.draws(), field.rows, field.columns};
    shape.resize(2 + axes);
    std::vector<std::span<const double>> parts;
    for (Index chain = 0; chain < store.chains(); ++chain) {
      for (Index draw = 0; draw < store.draws(); ++draw) {
        parts.emplace_back(store.record(chain, draw) + field.first, field.size());
      }
    }
    write_npy(folder.stage(text("draws/", name, ".npy")), shape, parts);
  };
  write("B", store.layout().basis, 2);
  write("eigenvalues", store.layout().eigenvalues, 2);
  write("noise_variance", store.layout().noise_variance, 1);
  write("log_likelihood", store.layout().log_likelihood, 0);
}

}  // namespace

Outcome run_job(const Job& job, const Hooks& hooks) {
  const Config& config = job.config;
  const std::string place = job.source.string();
  Stopwatch watch;
  Json seconds;
  Outcome outcome;

  const auto load = [&] { return load_dataset(config.data); };
  outcome.dataset = config.data.paths.empty() ? at_place(place, load) : load();
  const Matrices& matrices = outcome.dataset.matrices;
  at_place(place, [&] { check_together(matrices, config.options); });
  ResultFolder folder(job.out, job.source.stem().string(), job.replace);
  seconds["read"] = watch.lap();

  outcome.result = at_place(place, [&] { return fit(matrices, config.options, hooks); });
  seconds["fit"] = watch.lap();

  write_draws(outcome.result.draws.store(), folder);
  if (outcome.dataset.truth) write_npy(folder.stage("simulated/matrices.npy"), matrices);
  write_file(folder.stage("result.json"),
             format_json(result_to_json(outcome.result, outcome.dataset)));
  seconds["write"] = watch.lap();

  for (const Json& stage : seconds) outcome.seconds += stage.get<double>();
  const Json run = {{"format_version", run_format_version},
                    {"version", version()},
                    {"source", std::filesystem::absolute(job.source).string()},
                    {"threads", thread_count(config.options.threads)},
                    {"instructions", simd::best_loops().name},
                    {"seconds", seconds},
                    {"config", config_to_json(config)}};
  write_file(folder.stage("run.json"), format_json(run));
  folder.publish();
  outcome.folder = folder.path();
  return outcome;
}

}  // namespace bayesjd::internal
