#include "bayesjd/app/jobs/batch.hpp"

#include <map>
#include <mutex>
#include <nlohmann/json.hpp>
#include <set>

#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/app/jobs/run_record.hpp"
#include "bayesjd/app/output/result_folder.hpp"
#include "bayesjd/app/output/result_json.hpp"
#include "bayesjd/app/output/stored.hpp"
#include "bayesjd/app/settings/config_checks.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/failure.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/fingerprint.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/core/platform/lock.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/storage/checkpoint_files.hpp"

namespace bayesjd::internal {
namespace {

constexpr Index batch_format_version = 1;

std::vector<Path> distinct_files(const std::vector<Path>& files) {
  std::vector<Path> distinct;
  std::set<Path> seen;
  for (const Path& file : files) {
    const Path whole = std::filesystem::absolute(file).lexically_normal();
    if (seen.insert(whole).second) distinct.push_back(whole);
  }
  return distinct;
}

void write_plan(const Batch& batch, const std::vector<Path>& files) {
  Json plan;
  plan["format_version"] = batch_format_version;
  plan["config"] = config_to_json(batch.config);
  plan["files"] = Json::array();
  for (const Path& file : files) plan["files"].push_back(stored_name(file.string()));
  write_file(batch.out / "batch.json", format_json(plan), Durability::disk);
}

std::optional<std::string> stored_plan(const Path& folder) {
  try {
    return read_file(folder / "batch.json", max_text_bytes);
  } catch (const InputError&) {
    return {};
  }
}

// `result` is the output of `summary_to_json`, or a whole result.json.
void take_verdict(const Config& config, const Json& result, BatchItem& item) {
  item.components = result.at("components").get<Index>();
  item.status = result.at("converged").get<bool>() ? Status::converged
                : config.options.stop.draws        ? Status::fixed_draws
                                                   : Status::not_converged;
  take_choice(result, item);
  const Json check = result.value("check", Json::object());
  const Json directions = check.value("direction_sd", Json::array());
  take_check(check.value("fits", Json()), directions.empty() ? Json() : directions.at(0),
             check.value("verdict", ""), item);
  // An earlier release gave no codes, and warned whenever the check failed.
  const auto codes = result.value("warning_codes", std::vector<std::string>());
  item.needs_action = result.contains("warning_codes") ? std::ranges::any_of(codes, needs_action)
                                                       : item.fits == false;
  for (const Json& warning : result.at("warnings")) {
    if (item.verdict.find(warning.get<std::string>()) == std::string::npos)
      item.message = separated({item.message, warning.get<std::string>()});
  }
}

void run_item(const Batch& batch, const Hooks& hooks, BatchItem& item) {
  Job job{batch.config, item.file, batch.out / item.name, batch.earlier};
  job.wants_resamples = batch.wants_resamples;
  job.config.data.paths = {item.file};
  job.config.data.simulate.reset();
  try {
    settle_folder(job.out);
    if (job.earlier == Earlier::refuse && latest_checkpoint(job.out)) job.earlier = Earlier::reuse;
    const auto outcome = run_job(job, hooks);
    take_verdict(job.config,
                 outcome ? summary_to_json(outcome->result)
                         : read_stored(job.out / "result.json", result_format_version),
                 item);
    item.skipped = !outcome;
    item.figures["seconds"] = recorded_seconds(job.out);
  } catch (const Interrupted&) {
    throw;
  } catch (const std::exception& error) {
    item.status = dynamic_cast<const InputError*>(&error) ? Status::refused : Status::failed;
    item.message = failure_in_words(error);
  }
}

}  // namespace

std::vector<std::string> item_names(const std::vector<Path>& files) {
  // Some file systems ignore letter case.
  std::map<std::string, int> uses = {
      {"", 1}, {"summary.csv", 1}, {"batch.json", 1}, {"index.html", 1}};
  for (const Path& file : files) ++uses[lower_case(file.stem().string())];
  std::vector<std::string> names;
  for (const Path& file : files) {
    const std::string stem = file.stem().string();
    const bool plain = uses[lower_case(stem)] == 1 && !stem.starts_with('.');
    names.push_back(plain ? stem
                          : text(stem.starts_with('.') ? "_" : "", stem, '-', &std::hex,
                                 fingerprint(file.string()) >> 16));
  }
  return names;
}

std::vector<BatchItem> run_batch(const Batch& batch, const std::function<bool()>& interrupted,
                                 const std::function<void(const BatchProgress&)>& progress) {
  if (batch.config.is_experiment()) refuse("a batch cannot run an experiment; use `bayesjd run`");
  check_keys_apply(batch.config);
  std::error_code error;
  make_folders(batch.out / ".batch", error);
  if (error) refuse_folder(batch.out, error);
  const auto lock =
      lock_folder(batch.out, text(".batch/shard-", batch.shard, "-of-", batch.shards));
  const std::vector<Path> files = distinct_files(batch.files);
  const std::optional<std::string> earlier_plan = stored_plan(batch.out);
  write_plan(batch, files);

  const std::vector<std::string> names = item_names(files);
  std::vector<BatchItem> planned;
  std::vector<BatchItem> items;
  for (Index n = 0; n < std::ssize(files); ++n) {
    planned.push_back({names[n], files[n].string()});
    if ((n + 1) % batch.shards == batch.shard) items.push_back(planned.back());
  }
  BatchProgress state{0, 0, std::ssize(items)};
  std::mutex mutex;
  bool was_interrupted = false;
  try {
    const InterruptScope scope(&interrupted);
    // A thread holds one data set at a time, and helps with the others' chains when none are left.
    parallel_each(state.total, [&](Index n) {
      BatchItem& item = items[n];
      run_item(batch, {{}, interrupted}, item);
      const InterruptScope undisturbed(nullptr);
      store_item(batch.out, item);
      const std::lock_guard guard(mutex);
      ++state.done;
      state.skipped += item.skipped ? 1 : 0;
      progress(state);
    });
  } catch (const Interrupted&) {
    was_interrupted = true;
  }
  const InterruptScope undisturbed(nullptr);
  // If every file was refused, the earlier plan is restored, so that `resume` repeats that one.
  const auto refused = [](const BatchItem& item) { return item.status == Status::refused; };
  if (earlier_plan && batch.shards == 1 && std::all_of(items.begin(), items.end(), refused))
    write_file(batch.out / "batch.json", *earlier_plan, Durability::disk);
  write_summary(batch.out, planned);
  if (was_interrupted) throw Resumable(batch.out);
  return items;
}

std::optional<Batch> batch_to_resume(const Path& folder) {
  const Path path = folder / "batch.json";
  std::error_code absent;
  if (!std::filesystem::exists(path, absent)) return {};
  const Json plan = read_stored(path, batch_format_version);
  return at_place(path.string(), [&] {
    try {
      auto files = plan.at("files").get<std::vector<std::string>>();
      for (std::string& file : files) file = name_from_stored(file);
      return Batch{parse_config(plan.at("config"), ""),
                   {files.begin(), files.end()},
                   folder,
                   Earlier::resume};
    } catch (const Json::exception& error) {
      refuse("is damaged (", json_complaint(error),
             "); run the batch command again, which skips what is finished");
    }
  });
}

}  // namespace bayesjd::internal
