#include "bayesjd/bench/benchmark.hpp"

#include <unistd.h>

#include <nlohmann/json.hpp>

#include "bayesjd/analyses/fit/fit.hpp"
#include "bayesjd/app/settings/names.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/platform/stopwatch.hpp"
#include "bayesjd/core/platform/system.hpp"
#include "bayesjd/engine/chain.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/samplers/common/simd.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::internal {
namespace {

constexpr std::array activity_names = {"rotations", "random_draws", "diagnostics", "output",
                                       "checkpoints"};

constexpr std::array predicted_cores = {2, 8, 16, 64};

class ScratchFolder {
 public:
  ScratchFolder()
      : path_((std::filesystem::temp_directory_path() / "bayesjd-bench-XXXXXX").string()) {
    if (!mkdtemp(path_.data()))
      refuse(path_, ": cannot be made; set TMPDIR to a folder that can be written");
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  Path path() const { return path_; }

 private:
  std::string path_;
};

// Runs one chain per thread, with the seeding, reloading and recording of a real fit. It times
// short bursts for half a second, and returns the sweeps per second of the fastest.
double sweep_rate(const Config& config, const Outcome& outcome) {
  const Matrices& matrices = outcome.dataset.matrices;
  const Options options = config.analysis->options(config, outcome.dataset);
  const auto models = find_kind(options.model.basis).models(matrices, options, {});
  const auto& model = models->candidates[&outcome.result.selected() - outcome.result.models.data()];
  const std::uint64_t seed = options.sampler.seed;
  std::vector<Chain> chains(options.threads,
                            {.state = model->start(common_start(*models, seed, 0))});
  for (Index n = 0; n < options.threads; ++n) chains[n].index = n;
  DrawStore store(model->candidate, options.threads, {});
  store.resize(64);
  const auto burst = [&](Index rounds) {
    return seconds_of([&] {
      parallel_each(options.threads, [&](Index n) {
        for (Index round = 0; round < rounds; ++round)
          advance(*model, seed, chains[n], 0, store, 0);
      });
    });
  };
  Index rounds = 1;
  double best = 0;
  while ((best = burst(rounds)) < 0.02) rounds *= 2;
  for (double spent = best; spent < 0.5;) {
    const double seconds = burst(rounds);
    best = std::min(best, seconds);
    spent += seconds;
  }
  return static_cast<double>(rounds * store.draws() * options.threads) / best;
}

// Times the fit that a user who knew the chosen M would make. Not every level of a hierarchy can be
// fitted alone.
double seconds_alone(Config config, const Result& result, const Hooks& hooks) {
  const ModelKind& kind = find_kind(result.basis);
  if (result.models.size() == 1 || result.components < kind.fewest_components || kind.is_hierarchy)
    return undefined;
  config.options.model.components = {result.components};
  config.components_given = true;
  const ScratchFolder folder;
  start_timing_activities();       // the first run bore the cost of these timers too
  std::optional<Outcome> outcome;  // freeing it is not timed, there or here
  const double seconds = seconds_of([&] {
    outcome = run_job({config, "bench", folder.path()}, hooks);
  });
  stop_timing_activities();
  return seconds;
}

Measurement measure_in_arena(const Config& config, const Hooks& hooks) {
  const ScratchFolder folder;
  reset_peak_memory();
  start_timing_activities();
  Outcome outcome;
  const double seconds = seconds_of([&] {
    outcome = run_job({config, "bench", folder.path()}, hooks).value();
  });
  ActivitySeconds shares = stop_timing_activities();
  for (double& share : shares) share /= seconds * config.options.threads;
  const double peak = peak_memory_mib();
  const Result& result = outcome.result;
  const double alone = seconds_alone(config, result, hooks);
  return {outcome.dataset.algebra.size_of(outcome.dataset.matrices[0]),
          result.components,
          std::ssize(outcome.dataset.matrices),
          name_of(config.options.sampler.kernel),
          config.options.threads,
          sweep_rate(config, outcome),
          seconds,
          result.converged,
          result.selected().min_ess_bulk / seconds,
          peak,
          shares,
          std::ssize(result.models),
          alone};
}

}  // namespace

std::vector<Config> standard_benchmarks() {
  std::vector<Config> configs;
  const auto add = [&](const Simulation& problem, KernelKind kernel) {
    Config& config = configs.emplace_back();
    config.data.simulate = problem;
    config.options = {.model = {.components = {problem.components}},
                      .sampler = {.kernel = kernel},
                      .stop = {.max_draws = 2000}};
  };
  for (const KernelKind kernel : {KernelKind::paper, KernelKind::rotation}) {
    add({10, 5, 100}, kernel);
    add({10, 10, 100}, kernel);
  }
  for (const Simulation& problem : {Simulation{10, 5, 1000}, {32, 32, 100}, {64, 64, 100}})
    add(problem, KernelKind::rotation);
  for (const Simulation& problem : {Simulation{10, 5, 100}, {32, 16, 100}}) {
    add(problem, KernelKind::rotation);
    configs.back().options.model.components.clear();  // chooses among all M
  }
  return configs;
}

std::vector<Measurement> measure(Config config, int most_threads, const Hooks& hooks) {
  if (config.is_experiment()) refuse("bench cannot time an experiment; give a config of one fit");
  if (config.options.stop.draws == 0)
    refuse("bench times the sampler, but stop.draws is 0; leave it out");
  const InterruptScope scope(&hooks.interrupted);
  std::vector<Measurement> measurements;
  int& threads = config.options.threads;
  for (threads = 1;; threads = std::min(2 * threads, most_threads)) {
    with_threads(threads, [&] { measurements.push_back(measure_in_arena(config, hooks)); });
    if (threads == most_threads) break;
  }
  const ScratchFolder folder;
  std::optional<Outcome> outcome;
  const WorkAndSpan tasks = measure_work_and_span(predicted_cores.back(), [&] {
    outcome = run_job({config, "bench", folder.path()}, hooks);
  });
  for (Measurement& item : measurements) item.tasks = tasks;
  return measurements;
}

TextTable benchmark_table(const std::vector<Measurement>& measurements) {
  TextTable rows = {{"kernel", "N", "M", "K", "threads", "sweeps/s", "seconds", "converged",
                     "ESS/s", "peak MiB"}};
  rows[0].insert(rows[0].end(), activity_names.begin(), activity_names.end());
  rows[0].insert(rows[0].end(), {"models", "seconds alone", "all/alone", "parallelism"});
  for (const int cores : predicted_cores) rows[0].push_back(text("on ", cores));
  for (const Measurement& item : measurements) {
    rows.push_back({item.kernel, text(item.size), text(item.components), text(item.count),
                    text(item.threads), decimal(item.sweeps_per_second, 3),
                    decimal(item.seconds, 2), item.converged ? "yes" : "no",
                    decimal(item.ess_per_second, 2),
                    std::isnan(item.peak_mib) ? "-" : decimal(item.peak_mib, 2)});
    for (const double share : item.shares)
      rows.back().push_back(text(std::lround(100 * share), '%'));
    const bool chose = std::isfinite(item.seconds_alone);
    rows.back().insert(rows.back().end(),
                       {text(item.models), chose ? decimal(item.seconds_alone, 2) : "-",
                        with_decimals(item.seconds / item.seconds_alone, 2),
                        with_decimals(item.tasks.parallelism(), 1)});
    for (const int cores : predicted_cores)
      rows.back().push_back(with_decimals(item.tasks.speed_up_on(cores), 1));
  }
  return rows;
}

Json benchmark_json(const std::vector<Measurement>& measurements) {
  Json json;
  json["format_version"] = 1;
  json["version"] = version();
  json["instructions"] = simd::best_loops().name;
  for (const Measurement& item : measurements) {
    Json row = {{"kernel", item.kernel},
                {"size", item.size},
                {"components", item.components},
                {"count", item.count},
                {"threads", item.threads},
                {"sweeps_per_second", item.sweeps_per_second},
                {"seconds", item.seconds},
                {"converged", item.converged},
                {"ess_per_second", item.ess_per_second},
                {"peak_mib", item.peak_mib}};
    for (std::size_t n = 0; n < item.shares.size(); ++n)
      row["shares"][activity_names[n]] = item.shares[n];
    row["models"] = item.models;
    row["seconds_alone"] = item.seconds_alone;
    row["all_over_alone"] = item.seconds / item.seconds_alone;
    row["parallelism"] = item.tasks.parallelism();
    for (const int cores : predicted_cores)
      row["predicted_speed_up"][text(cores)] = item.tasks.speed_up_on(cores);
    json["cases"].push_back(row);
  }
  return json;
}

}  // namespace bayesjd::internal
