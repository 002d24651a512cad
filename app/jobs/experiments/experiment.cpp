#include "bayesjd/app/jobs/experiments/experiment.hpp"

#include <mutex>
#include <nlohmann/json.hpp>
#include <set>

#include "bayesjd/app/jobs/experiments/experiment_files.hpp"
#include "bayesjd/app/jobs/experiments/factor_effects.hpp"
#include "bayesjd/app/jobs/experiments/saved_runs.hpp"
#include "bayesjd/app/jobs/run_record.hpp"
#include "bayesjd/app/settings/config_checks.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/diagnostics/rhat.hpp"
#include "bayesjd/diagnostics/summary.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/storage/checkpoint.hpp"
#include "bayesjd/engine/storage/checkpoint_files.hpp"

namespace bayesjd::internal {
namespace {

std::string readable_level(const Json& level) {
  if (level.is_string()) return level.get<std::string>();
  if (!level.is_structured()) return on_one_line(level);
  std::string words;
  for (const Json& part : level) words += (words.empty() ? "" : " ") + readable_level(part);
  return words;
}

std::vector<Setting> expand_settings(const Job& job, const std::vector<Factor>& factors) {
  Json base = config_to_json(job.config);
  base.erase("experiment");
  std::size_t count = 1;
  for (const Factor& factor : factors) count *= factor.levels.size();
  std::vector<Setting> settings(count);
  for (std::size_t n = 0; n < count; ++n) {
    Json document = base;
    std::size_t period = count;
    for (const Factor& factor : factors) {
      period /= factor.levels.size();
      const Json level = parse_json(factor.levels[n / period % factor.levels.size()]);
      set_key(document, factor.key, level);
      settings[n].levels.push_back(readable_level(level));
      settings[n].config = at_place(
          "experiment.vary", [&] { return parse_config(document, job.source.parent_path()); });
    }
    if (factors.empty()) settings[n].config = job.config;
  }
  return settings;
}

Experiment plan_experiment(const Job& job, const ExperimentConfig& design) {
  Experiment experiment{.title = design.title, .replicates = design.replicates};
  for (const Factor& factor : design.vary) experiment.factors.push_back(factor.key);
  experiment.settings = expand_settings(job, design.vary);
  const auto add = [&](const std::vector<std::string>& names) {
    for (const std::string& name : names) {
      for (const Setting& setting : experiment.settings) check_measure(setting.config, name);
      if (std::count(experiment.measures.begin(), experiment.measures.end(), name) == 0)
        experiment.measures.push_back(name);
    }
  };
  add(design.table.empty() ? default_measures(job.config) : design.table);
  add(design.plot);
  add({"converged"});
  for (Setting& setting : experiment.settings) {
    check_keys_apply(setting.config);
    setting.runs.resize(design.replicates);
  }
  return experiment;
}

// Replicates differ only in their seeds. So a refusal of the first one points to a fault in the
// config, and that of a later one to an unlucky data set, which must not cost all the other runs.
Measured run_replicate(Config config, Index replicate, const std::vector<std::string>& measures,
                       const std::vector<FigureKind>& figures, const Hooks& hooks) {
  if (replicate == 0) return run_and_measure(config, measures, figures, hooks);
  config.options.sampler.seed += replicate;
  if (config.data.simulate) config.data.simulate->seed += replicate;
  try {
    return run_and_measure(config, measures, {}, hooks);
  } catch (const InputError& error) {
    return {.values = std::vector(measures.size(), undefined), .refusal = error.what()};
  }
}

Spread spread_of(const std::vector<Measured>& runs, std::size_t measure, bool share) {
  std::vector<double> values;
  for (const Measured& run : runs) {
    if (std::isfinite(run.values[measure])) values.push_back(run.values[measure]);
  }
  if (values.empty()) return {};
  const Index count = std::ssize(values);
  if (!share) return {quantile(values, 0.5), quantile(values, 0.25), quantile(values, 0.75), count};
  const Eigen::Map<const Vector> all(values.data(), count);
  const double error =
      all.size() > 1 ? std::sqrt(sample_variance(all) / static_cast<double>(all.size())) : 0;
  return {all.mean(), all.mean() - error, all.mean() + error, count};
}

void summarise_setting(Setting& setting, Experiment& experiment) {
  for (std::size_t n = 0; n < experiment.measures.size(); ++n) {
    setting.spreads.push_back(spread_of(setting.runs, n, is_share(experiment.measures[n])));
  }
  const std::vector<Measured>& runs = setting.runs;
  const std::string place = setting.levels.empty() ? "" : " at " + setting.label();
  const auto is_refused = [](const Measured& run) { return !run.refusal.empty(); };
  const auto refused = std::count_if(runs.begin(), runs.end(), is_refused);
  if (refused > 0) {
    const auto first = std::find_if(runs.begin(), runs.end(), is_refused);
    experiment.refused = true;
    experiment.warnings.push_back(
        text(refused, " of ", runs.size(), " runs", place,
             " could not be fitted, and the table leaves them out. The first is replicate ",
             first - runs.begin() + 1, ": ", first->refusal, '.'));
  }
  const auto failed = std::count_if(runs.begin(), runs.end(), [&](const Measured& run) {
    return !run.converged && !is_refused(run);
  });
  if (failed == 0 || setting.config.options.stop.draws == 0) return;
  experiment.gave_up = experiment.gave_up || !setting.config.options.stop.draws;
  experiment.warnings.push_back(
      text(failed, " of ", runs.size(), " runs did not converge", place, '.'));
}

// Returns each choice of files once, since most settings share theirs.
std::vector<const DataConfig*> distinct_inputs(const Experiment& experiment) {
  std::set<std::pair<std::vector<Path>, std::map<std::string, Path>>> seen;
  std::vector<const DataConfig*> inputs;
  for (const Setting& setting : experiment.settings) {
    const DataConfig& data = setting.config.data;
    if (seen.emplace(data.paths, data.side_files()).second) inputs.push_back(&data);
  }
  return inputs;
}

// Takes the runs that are saved, and makes and saves the others. They are numbered through the
// first replicate of every setting, then the second, and so on.
void complete_runs(Experiment& experiment, const Job& job, const ExperimentConfig& design,
                   const SavedRuns& saved, const Hooks& hooks, const ExperimentProgress& progress) {
  const Index settings = std::ssize(experiment.settings);
  const Index runs = settings * design.replicates;
  const auto run = [&](Index n) -> Measured& {
    return experiment.settings[n % settings].runs[n / settings];
  };
  std::vector<Index> missing;
  for (Index n = 0; n < runs; ++n) {
    poll_interrupt();
    if (auto measured = saved.load(n)) {
      run(n) = std::move(*measured);
    } else {
      missing.push_back(n);
    }
  }
  const Index skipped = runs - std::ssize(missing);
  Index done = skipped;
  if (skipped > 0) progress(done, skipped, runs);
  std::mutex mutex;
  parallel_each(std::ssize(missing), [&](Index step) {
    const Index n = missing[step];
    run(n) = at_place(job.source.string(), [&] {
      return run_replicate(experiment.settings[n % settings].config, n / settings,
                           experiment.measures, design.figures, hooks);
    });
    saved.save(n, run(n));
    const std::lock_guard lock(mutex);
    progress(++done, skipped, runs);
  });
}

}  // namespace

// An experiment's state.bin is that of a fit with no models. It holds the config and the data's
// hash, and marks the folder as unfinished.
std::optional<Experiment> run_experiment(const Job& job, const std::function<bool()>& interrupted,
                                         const ExperimentProgress& progress) try {
  const InterruptScope scope(&interrupted);
  RunRecord record;
  const ExperimentConfig design = job.config.experiment.value_or(ExperimentConfig());
  Experiment experiment =
      at_place(job.source.string(), [&] { return plan_experiment(job, design); });
  CheckpointData fresh = fresh_checkpoint(job, distinct_inputs(experiment));
  ResultFolder folder(job.out, job.source.stem().string(), job.earlier != Earlier::refuse);
  const std::optional<CheckpointData> start = saved_start(job, folder.path(), fresh);
  if (start && start->finished) {
    prune_checkpoints(folder.path(), {checkpoint_state_name});  // the run may have died first
    return {};
  }
  experiment.warnings =
      at_place(job.source.string(), [&] { return check_effects(experiment, design); });
  const Path place =
      start ? latest_checkpoint(folder.path()).value() : place_for_new_checkpoint(folder.path());
  if (!start) Checkpoint(folder.path(), place, fresh, {}).begin();
  const SavedRuns saved(place, start.value_or(fresh), experiment.measures);

  try {
    complete_runs(experiment, job, design, saved, {{}, interrupted}, progress);
    for (Setting& setting : experiment.settings) summarise_setting(setting, experiment);
    record.book_time("fit");
    write_experiment(experiment, design, folder);
    fresh.finished = true;
    write_file(folder.stage(main_checkpoint("") / checkpoint_state_name), encode_checkpoint(fresh));
    record.book_time("write");
    experiment.seconds = record.write(job.source, job.config, folder);
    folder.publish();
  } catch (const Interrupted&) {
    throw Resumable(folder.path());
  } catch (const InputError&) {
    // This experiment can never finish, so its checkpoint must not block a corrected one.
    if (!start) prune_checkpoint(place);
    throw;
  }
  experiment.folder = folder.path();
  return experiment;
} catch (const Interrupted&) {
  if (job.earlier == Earlier::resume) throw Resumable(job.out);  // even while reading the data
  throw;
}

}  // namespace bayesjd::internal
