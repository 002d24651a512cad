#include "commands.hpp"

#include <charconv>
#include <iostream>
#include <nlohmann/json.hpp>
#include <set>

#include "bayesjd/app/jobs/progress_feed.hpp"
#include "bayesjd/app/output/export.hpp"
#include "bayesjd/app/output/stored.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/bench/benchmark.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/data/formats/text.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "flags.hpp"
#include "progress.hpp"
#include "summary.hpp"

namespace bayesjd::cli {
namespace {

using namespace internal;
using StopCheck = std::function<bool()>;

Config with_flags(const Arguments& arguments, Json document, const Path& folder) {
  return at_place("command line", [&] {
    if (!arguments.data.empty()) {
      set_key(document, "data.path", Json::array());
      document["data"].erase("simulate");
    }
    for (const std::string& file : arguments.data)
      document["data"]["path"].push_back(std::filesystem::absolute(file).string());
    apply_flags(arguments.settings, document);
    Config config = parse_config(document, folder);
    config.options.threads = arguments.threads;
    return config;
  });
}

Config config_from_file(const Arguments& arguments, const Path& path) {
  const Json document = at_place(path.string(), [&] { return read_config_document(path); });
  at_place(path.string(), [&] { parse_config(document, path.parent_path()); });
  return with_flags(arguments, document, path.parent_path());
}

// Applies the flags of `resume`. A stop rule replaces a fixed number of draws, and vice versa.
Config with_new_target(const Arguments& arguments, const Config& config) {
  Json document = config_to_json(config);
  for (const auto& setting : arguments.settings) {
    if (setting.first.starts_with("stop."))
      document["stop"].erase(setting.first == "stop.draws" ? "max_draws" : "draws");
  }
  return with_flags(arguments, document, "");
}

Earlier earlier_for(const Arguments& arguments) {
  return arguments.force ? Earlier::replace : Earlier::refuse;
}

// Every config is checked before the first one runs.
std::vector<Job> jobs_for(const Arguments& arguments) {
  if (arguments.command == "fit") {
    Json document;
    set_key(document, "data.path", arguments.files);
    return {{with_flags(arguments, document, ""), arguments.files[0], arguments.out,
             earlier_for(arguments)}};
  }
  std::vector<Job> jobs;
  std::set<Path> stems;
  for (const Path source : arguments.files) {
    Job& job = jobs.emplace_back(
        Job{config_from_file(arguments, source), source, arguments.out, earlier_for(arguments)});
    if (job.out.empty() || arguments.files.size() == 1) continue;
    job.out /= source.stem();
    if (!stems.insert(source.stem()).second)
      refuse("two configs would both write to ", job.out.string(),
             "; rename one, or run them apart");
  }
  return jobs;
}

ExitCode run_one(Job job, bool quiet, const StopCheck& stop) {
  ProgressDisplay display(quiet);
  if (job.config.is_experiment()) {
    const auto experiment = run_experiment(job, stop, [&](Index done, Index skipped, Index runs) {
      display.show(done, skipped, runs, "runs");
    });
    display.clear();
    if (!experiment) {
      std::cout << "Nothing to do: the experiment in " << job.out.string() << " is finished.\n";
      return success;
    }
    std::cout << format_summary(*experiment) << std::flush;
    return experiment->refused ? bad_input : experiment->gave_up ? not_converged : success;
  }
  ProgressFeed feed([&](const std::string& line) { display.show(line); }, display.patience());
  job.on_step = [&](const std::string& step) { feed.begin_step(step); };
  const auto outcome = run_job(job, feed.hooks(stop));
  display.clear();
  if (!outcome) {
    const bool converged =
        read_stored(job.out / "result.json", result_format_version).value("converged", false);
    std::cout << "Nothing to do: the run in " << job.out.string() << " is finished"
              << (job.config.options.stop.draws == 0
                      ? ", with the mode alone. --ess 400 would sample the posterior.\n"
                  : converged ? ". A stricter --ess or --rhat would extend it.\n"
                              : ", but did not converge. A higher --max-draws would extend it.\n");
    return success;
  }
  std::cout << format_summary(*outcome) << std::flush;
  return outcome->result.converged || job.config.options.stop.draws ? success : not_converged;
}

ExitCode run_many(const Arguments& arguments, const StopCheck& stop) {
  const std::vector<Job> jobs = jobs_for(arguments);
  ExitCode code = success;
  for (const Job& job : jobs) {
    if (&job != jobs.data()) std::cout << '\n';
    code = std::max(code, run_one(job, arguments.quiet, stop));
  }
  return code;
}

// Parses --shard I/N. Shard N is the same as shard 0, so job arrays may count from 0 or from 1.
void take_shard(const std::string& word, Batch& batch) {
  if (word.empty()) return;
  const char* const end = word.data() + word.size();
  const auto first = std::from_chars(word.data(), end, batch.shard);
  const bool whole = first.ec == std::errc() && first.ptr != end && *first.ptr == '/' &&
                     first.ptr + 1 != end &&
                     std::from_chars(first.ptr + 1, end, batch.shards).ptr == end;
  if (!whole || batch.shards < 1 || batch.shard < 0 || batch.shard > batch.shards)
    refuse("--shard is ", in_quotes(word), "; use I/N with I from 1 to N, such as 2/8");
  batch.shard %= batch.shards;
}

ExitCode run_files(const Arguments& arguments, Batch batch, const StopCheck& stop) {
  take_shard(arguments.shard, batch);
  ProgressDisplay display(arguments.quiet);
  const std::vector<BatchItem> items = run_batch(batch, stop, [&](const BatchProgress& progress) {
    display.show(progress.done, progress.skipped, progress.total, "data sets");
  });
  display.clear();
  std::set<Status> seen;
  for (const BatchItem& item : items) {
    seen.insert(item.status);
    if (item.status == Status::refused || item.status == Status::failed)
      std::cerr << "error: " << as_utf8(item.message) << '\n';
  }
  std::cout << format_summary(items, batch.out);
  const bool idle =
      batch.earlier == Earlier::resume &&
      std::all_of(items.begin(), items.end(), [](const BatchItem& item) { return item.skipped; });
  if (seen.contains(Status::refused)) return bad_input;
  if (seen.contains(Status::failed)) return failure;
  return seen.contains(Status::not_converged) && !idle ? not_converged : success;
}

ExitCode resume(const Arguments& arguments, const StopCheck& stop) {
  const auto wants_resamples = [&](const Config& config) {
    return arguments.settings.contains("robust.resamples") && config.options.robust.resamples > 0;
  };
  if (auto batch = batch_to_resume(arguments.folder)) {
    batch->config = with_new_target(arguments, batch->config);
    batch->wants_resamples = wants_resamples(batch->config);
    return run_files(arguments, *batch, stop);
  }
  Job job = job_to_resume(arguments.folder);
  job.config = with_new_target(arguments, job.config);
  job.wants_resamples = !job.config.is_experiment() && wants_resamples(job.config);
  return run_one(job, arguments.quiet, stop);
}

ExitCode benchmark(const Arguments& arguments, const StopCheck& stop) {
  std::vector<Config> configs =
      arguments.files.empty() ? standard_benchmarks() : std::vector<Config>();
  for (Config& config : configs) config = with_flags(arguments, config_to_json(config), "");
  for (const std::string& file : arguments.files)
    configs.push_back(config_from_file(arguments, file));
  const int most = thread_count(arguments.threads);
  std::vector<Measurement> measurements;
  ProgressDisplay display(arguments.quiet);
  for (const Config& config : configs) {
    display.show(text("timing config ", &config - configs.data() + 1, " of ", configs.size()));
    const std::vector<Measurement> more = measure(config, most, {{}, stop});
    measurements.insert(measurements.end(), more.begin(), more.end());
  }
  display.clear();
  std::cout << (arguments.json ? format_json(benchmark_json(measurements))
                               : aligned(benchmark_table(measurements)));
  return success;
}

ExitCode dispatch(const Arguments& arguments, const StopCheck& stop) {
  const std::vector<Path> files(arguments.files.begin(), arguments.files.end());
  if (arguments.command == "resume") return resume(arguments, stop);
  if (arguments.command == "batch") {
    return run_files(arguments,
                     {config_from_file(arguments, arguments.config), files, arguments.out,
                      earlier_for(arguments)},
                     stop);
  }
  if (arguments.command == "export") {
    const Path folder =
        export_draws(arguments.folder, arguments.out, arguments.force, arguments.robust);
    std::cout << "Stan CSV files are in " << (folder / "stan").string()
              << ", and the table for R is " << (folder / "draws.csv").string() << ".\n";
    return success;
  }
  if (arguments.command == "apply") {
    const auto adjust = [&](Json& config) { apply_flags(arguments.settings, config); };
    std::cout << format_summary(
        apply_result({arguments.folder, files, adjust, arguments.out, arguments.force}));
    return success;
  }
  return run_many(arguments, stop);
}

}  // namespace

ExitCode run_command(const Arguments& arguments, const std::function<bool()>& stop_requested) {
  const InterruptScope scope(&stop_requested);
  if (arguments.command == "bench") return benchmark(arguments, stop_requested);
  ExitCode code = failure;
  with_threads(arguments.threads, [&] { code = dispatch(arguments, stop_requested); });
  return code;
}

}  // namespace bayesjd::cli
