#include "bayesjd/app/jobs/job.hpp"

#include <iostream>
#include <nlohmann/json.hpp>

#include "bayesjd/analyses/fit/validate.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/app/jobs/kept_draws.hpp"
#include "bayesjd/app/jobs/run_record.hpp"
#include "bayesjd/app/output/result_files.hpp"
#include "bayesjd/app/settings/config_checks.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/app/settings/idle_keys.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/fingerprint.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/data/formats/format.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/storage/checkpoint.hpp"
#include "bayesjd/engine/storage/checkpoint_files.hpp"

namespace bayesjd::internal {
namespace {

std::uint64_t hash_data(const DataConfig& data, std::uint64_t hash) {
  std::vector<Path> files = data.paths;
  for (const auto& side : data.side_files()) files.push_back(side.second);
  for (const Path& path : data.paths) {
    const std::vector<Path> more =
        at_place(path.string(), [&] { return checked_companions(path); });
    files.insert(files.end(), more.begin(), more.end());
  }
  for (const Path& path : files)
    hash = at_place(path.string(), [&] { return fingerprint_file(path, hash); });
  return hash;
}

// Returns the config without the keys that cannot change a result. Paths are dropped since files
// are compared by content. Keys that an older release lacked get their defaults.
Json essence(const std::string& config) {
  const Config parsed = parse_config(parse_json(config), "");
  Json json = config_to_json(parsed);
  json.erase("memory_mib");
  json.erase("checkpoint_seconds");
  json["data"].erase("path");
  for (const auto& side : parsed.data.side_files()) json["data"].erase(side.first);
  return json;
}

// Also drops the keys that `resume` may change.
Json problem_of(Json essence) {
  essence.erase("stop");
  essence.erase("robust");
  essence.erase("keep_draws");
  return essence;
}

// Whether an earlier release may have read other matrices from this data, so that the run must
// restart. Earlier configs lack data.missing_values, and the first release's also lack data.bad.
// Today's readers differ only where they leave a note, and for the file types below. If the
// matrices are the same after all, the restart gives the same posterior.
bool may_have_read_otherwise(const CheckpointData& saved, const DataConfig& data,
                             const Dataset& dataset) {
  const Json keys = parse_json(saved.config)["data"];
  if (keys.contains("missing_values")) return false;
  const auto has_changed = [&](const Path& path) {
    const Format format = find_format(path);
    const std::string extension = lower_case(path.extension().string());
    return extension == ".set" || extension == ".ahdr" ||
           (!keys.contains("bad") && (format == Format::edf || format == Format::mat));
  };
  return !dataset.observations.notes.empty() ||
         (dataset.analysis->has_channels() &&
          std::any_of(data.paths.begin(), data.paths.end(), has_changed));
}

Dataset checked_dataset(const Job& job) {
  Config config = job.config;
  if (job.earlier == Earlier::resume) {  // keys that were accepted at the start stay accepted
    const std::vector<std::string> keys = config_keys();
    config.data.inherited = {keys.begin(), keys.end()};
  }
  const std::string place = job.source.string();
  at_place(place, [&] { check_keys_apply(config); });
  const auto load = [&] { return load_dataset(config); };
  Dataset dataset = config.data.paths.empty() ? at_place(place, load) : load();
  at_place(place,
           [&] { check_together(dataset.matrices, config.analysis->options(config, dataset)); });
  return dataset;
}

std::string fitted_config(const Config& config, const Dataset& dataset) {
  const Config fitted{{.options = config.analysis->options(config, dataset)}};
  const Json all = config_to_json(fitted);
  Json keys = {{"model", all.at("model")}, {"sampler", {{"seed", fitted.options.sampler.seed}}}};
  if (!fitted.options.sample_sizes.empty())
    keys["data"]["sample_sizes"] = fitted.options.sample_sizes;
  return on_one_line(keys);
}

Outcome analyse(const Config& config, Dataset dataset, const Hooks& hooks,
                const Workplace& workplace) {
  Findings findings = fit_dataset(config, dataset, hooks, workplace);
  Result& result = findings.result;
  for (const IdleKey& idle : given_among(idle_keys(config, result.likelihood), config))
    warn({concern::idle_setting, warning_of(idle)}, result);
  std::string keys = fitted_config(config, dataset);
  return {std::move(findings), std::move(dataset), std::move(keys)};
}

// Like `analyse`, but uses `folder` for draws on disk, and warns if the folder will be large.
Outcome analyse_in(const Path& folder, const Job& job, Dataset dataset, const Hooks& hooks,
                   Checkpoint* checkpoint) {
  SizeNotice notice(job.config, folder, std::cerr);
  const auto tell = [&](const Candidate& candidate, Index records) {
    notice.before_sampling(candidate, records);
  };
  Outcome outcome = analyse(job.config, std::move(dataset), hooks,
                            {checkpoint, folder.string(), tell, job.on_step});
  notice.before_writing(outcome);
  return outcome;
}

void deliver(const Job& job, RunRecord& record, ResultFolder& folder, Outcome& outcome,
             Checkpoint* checkpoint) {
  record.book_time("fit");
  job.on_step("writing the result");
  const DrawStore& draws = outcome.result.draws.store();
  parallel_each(checkpoint ? 2 : 1, [&](Index part) {
    if (part == 0) {
      write_result(provenance_of(job.source, job.config), outcome,
                   kept_fields(job.config, draws.schema()), folder);
    } else {
      write_file(folder.stage(main_checkpoint("") / checkpoint_state_name),
                 checkpoint->finished_state(draws));
    }
  });
  record.book_time("write");
  outcome.seconds = record.write(job.source, job.config, folder);
  outcome.folder = folder.path();
  folder.publish();
}

}  // namespace

CheckpointData fresh_checkpoint(const Job& job, const std::vector<const DataConfig*>& inputs) {
  CheckpointData fresh{on_one_line(config_to_json(job.config)),
                       std::filesystem::absolute(job.source).string()};
  for (const DataConfig* data : inputs) fresh.data_hash = hash_data(*data, fresh.data_hash);
  return fresh;
}

std::optional<CheckpointData> saved_start(const Job& job, const Path& folder,
                                          const CheckpointData& fresh) {
  if (job.earlier != Earlier::resume && job.earlier != Earlier::reuse) return {};
  std::optional<CheckpointData> saved;
  try {
    saved = read_checkpoint(folder);
  } catch (const InputError&) {
    if (job.earlier == Earlier::resume) throw;
  }
  if (!saved) return {};
  const bool is_experiment = job.config.is_experiment();
  const Json before = essence(saved->config);
  const Json now = essence(fresh.config);
  // After an interrupted batch, this folder may still hold a run from an earlier, different batch.
  if (problem_of(before) != problem_of(now)) return {};
  if (job.earlier == Earlier::reuse && (before != now || saved->data_hash != fresh.data_hash))
    return {};
  if (saved->data_hash != fresh.data_hash) {
    refuse(folder.string(), ": the data",
           is_experiment ? "" : " in " + job.config.data.paths.at(0).string(),
           " has changed since the checkpoint; restore it, or start the run again with --force");
  }
  if (before != now && is_experiment) {
    refuse(folder.string(),
           ": holds an experiment, whose runs must all have the settings that it "
           "began with; resume it without changing them, or start it again with `bayesjd run "
           "--force`");
  }
  if (before != now) reopen_models(job.config.options.stop, *saved);
  saved->finished =
      saved->finished &&
      std::filesystem::exists(folder / (is_experiment ? "experiment.json" : "result.json")) &&
      (!job.wants_resamples || std::filesystem::exists(folder / "resamples/eigenvalues.npy"));
  return saved;
}

Outcome run_without_checkpoint(const Job& job, const Hooks& hooks) {
  const InterruptScope scope(&hooks.interrupted);
  RunRecord record;
  Dataset dataset = checked_dataset(job);
  if (job.out.empty())
    return analyse(job.config, std::move(dataset), hooks, {.on_step = job.on_step});
  ResultFolder folder(job.out, "", job.earlier != Earlier::refuse);
  record.book_time("read");
  Outcome outcome = analyse_in(folder.path(), job, std::move(dataset), hooks, nullptr);
  deliver(job, record, folder, outcome, nullptr);
  return outcome;
}

std::optional<Outcome> run_job(const Job& job, const Hooks& hooks) try {
  const InterruptScope scope(&hooks.interrupted);
  RunRecord record;
  const CheckpointData fresh = fresh_checkpoint(job, {&job.config.data});
  ResultFolder folder(job.out, job.source.stem().string(), job.earlier != Earlier::refuse);
  std::optional<CheckpointData> saved = saved_start(job, folder.path(), fresh);
  if (saved && saved->finished) {
    prune_checkpoints(folder.path(), {checkpoint_state_name});  // the run may have died first
    return {};
  }
  Dataset dataset = checked_dataset(job);
  if (saved && may_have_read_otherwise(*saved, job.config.data, dataset)) saved.reset();
  if (saved) saved->config = fresh.config;
  const bool is_new = !saved;
  const Path place =
      is_new ? place_for_new_checkpoint(folder.path()) : latest_checkpoint(folder.path()).value();
  Checkpoint checkpoint(folder.path(), place, std::move(saved).value_or(fresh),
                        job.config.checkpoint_seconds);
  record.book_time("read");

  try {
    Outcome outcome = at_place(
        job.earlier == Earlier::resume ? folder.path().string() : job.source.string(),
        [&] { return analyse_in(folder.path(), job, std::move(dataset), hooks, &checkpoint); });
    deliver(job, record, folder, outcome, &checkpoint);
    return outcome;
  } catch (const Interrupted&) {
    checkpoint.flush();
    throw Resumable(folder.path());
  } catch (const InputError&) {
    // This run can never finish, so its checkpoint must not block a run with corrected input.
    if (is_new && checkpoint.has_written()) prune_checkpoint(place);
    throw;
  }
} catch (const Interrupted&) {
  if (job.earlier == Earlier::resume) throw Resumable(job.out);  // even while reading the data
  throw;
}

Job job_to_resume(const Path& folder) {
  settle_folder(folder);
  const auto saved = read_checkpoint(folder);
  if (!saved) {
    refuse(folder.string(),
           ": holds no checkpoint; give the folder of a run, a batch or an unfinished experiment, "
           "or start the run again");
  }
  return {at_place(folder.string(), [&] { return parse_config(parse_json(saved->config), ""); }),
          saved->source, folder, Earlier::resume};
}

}  // namespace bayesjd::internal
