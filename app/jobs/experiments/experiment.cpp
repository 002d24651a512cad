#include "bayesjd/app/jobs/experiments/experiment.hpp"

#include <mutex>
#include <nlohmann/json.hpp>

#include "bayesjd/app/jobs/experiments/experiment_files.hpp"
#include "bayesjd/app/jobs/run_record.hpp"
#include "bayesjd/app/settings/config_checks.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/rhat.hpp"
#include "bayesjd/diagnostics/summary.hpp"
#include "bayesjd/engine/parallel.hpp"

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

}  // namespace

Experiment run_experiment(const Job& job, const std::function<bool()>& interrupted,
                          const std::function<void(Index done, Index runs)>& progress) {
  RunRecord record;
  const ExperimentConfig design = job.config.experiment.value_or(ExperimentConfig());
  Experiment experiment =
      at_place(job.source.string(), [&] { return plan_experiment(job, design); });
  ResultFolder folder(job.out, job.source.stem().string(), job.earlier == Earlier::replace);

  const Index runs = std::ssize(experiment.settings) * design.replicates;
  std::mutex mutex;
  Index done = 0;
  parallel_each(runs, [&](Index n) {
    Setting& setting = experiment.settings[n % std::ssize(experiment.settings)];
    const Index replicate = n / std::ssize(experiment.settings);
    setting.runs[replicate] = at_place(job.source.string(), [&] {
      return run_replicate(setting.config, replicate, experiment.measures, design.figures,
                           {{}, interrupted});
    });
    const std::lock_guard lock(mutex);
    progress(++done, runs);
  });
  for (Setting& setting : experiment.settings) summarise_setting(setting, experiment);
  record.book_time("fit");

  write_experiment(experiment, design, folder);
  record.book_time("write");
  experiment.seconds = record.write(job.source, job.config, folder);
  folder.publish();
  experiment.folder = folder.path();
  return experiment;
}

}  // namespace bayesjd::internal
