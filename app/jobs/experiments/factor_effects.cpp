#include "bayesjd/app/jobs/experiments/factor_effects.hpp"

#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "bayesjd/analyses/fit/validate.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/app/settings/idle_keys.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/fingerprint.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

// What the first replicate of a setting depends on.
struct Substance {
  std::uint64_t hash = 0;
  IdleKeys idle;
  IdleKeys given;  // the idle keys that do not have their default value
};

std::uint64_t hash_dataset(const Dataset& dataset) {
  std::uint64_t hash = 0;
  const auto add = [&](const auto& values) {
    hash = fingerprint(
        {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(*values.data())},
        hash);
  };
  const Observations& observations = dataset.observations;
  for (const Matrix& matrix : dataset.matrices) add(matrix);
  for (const Matrix& trial : observations.trials) add(trial);
  add(observations.samples);
  add(observations.starts);
  add(dataset.group_of);
  add(dataset.run_of);
  if (dataset.truth) add(dataset.truth->B);
  return hash;
}

// These sections act only by forming the data, which is compared in their place.
bool forms_data(const std::string& key) {
  const std::string section = key.substr(0, key.find('.'));
  return key != "data.sample_sizes" &&
         (section == "data" || section == "bss" || section == "ica" || section == "csp");
}

IdleKeys idle_in_runs(const Config& config, Likelihood likelihood, const Experiment& experiment,
                      const ExperimentConfig& design) {
  IdleKeys idle = idle_keys(config, likelihood);
  for (IdleKey& key : idle_under_stop_rule(config)) idle.push_back(std::move(key));
  idle.push_back({"keep_draws", "an experiment keeps no draws"});
  idle.push_back({"checkpoint_seconds", "an experiment saves each run as it finishes"});
  if (!config.analysis->traits.is_fit || !needs_resamples(experiment.measures, design.figures))
    idle.push_back({"robust.resamples", "no measure or figure uses the resamples"});
  return idle;
}

Substance substance_of(const Config& config, const Experiment& experiment,
                       const ExperimentConfig& design) {
  const Dataset dataset = load_dataset(config);
  Config resolved = config;
  resolved.components_given = true;
  Options& options = resolved.options = config.analysis->options(config, dataset);
  if (config.analysis->traits.is_fit) {
    check_together(dataset.matrices, options);
    const bool is_whitened = config.analysis->traits.space == Space::whitened;
    options.model.likelihood =
        find_kind(options.model.basis)
            .models(dataset.matrices, options,
                    {.whitening = is_whitened ? &dataset.whitening : nullptr})
            ->likelihood;
  }
  Substance substance{hash_dataset(dataset),
                      idle_in_runs(config, options.model.likelihood.value_or(Likelihood::general),
                                   experiment, design)};
  substance.given = given_among(substance.idle, config);

  // These change the work of a run, but none of the results that all settings measure.
  if (std::count(experiment.measures.begin(), experiment.measures.end(), "seconds") == 0) {
    substance.idle.push_back(
        {"memory_mib", "it changes only the time, and \"seconds\" is not measured"});
    substance.idle.push_back(
        {"compare", "its values differ only in estimators that are not measured"});
    if (options.stop.draws && options.model.components.size() == 1)
      substance.idle.push_back({"model.selection", "there is only one M to choose from"});
  }
  const Json document = config_to_json(resolved);
  for (const std::string& key : config_keys()) {
    const auto names_it = [&](const IdleKey& idle) { return idle.key == key; };
    if (!forms_data(key) && std::none_of(substance.idle.begin(), substance.idle.end(), names_it))
      substance.hash = fingerprint(key + on_one_line(value_at(document, key)), substance.hash);
  }
  return substance;
}

// Explains why two settings are the same, if they differ in an idle key.
std::optional<std::string> idle_difference(const Setting& one, const Setting& other,
                                           const IdleKeys& idle) {
  const Json first = config_to_json(one.config);
  const Json second = config_to_json(other.config);
  for (const auto& [key, cause] : idle) {
    if (value_at(first, key) != value_at(second, key))
      return text(key, " has no effect, because ", cause);
  }
  return {};
}

void check_factors(const Experiment& experiment, const ExperimentConfig& design,
                   const std::vector<Substance>& substances) {
  std::size_t period = substances.size();  // from one level of a factor to its next
  for (const Factor& factor : design.vary) {
    const std::size_t levels = factor.levels.size();
    period /= levels;
    bool has_effect = levels == 1;
    for (std::size_t n = 0; n < substances.size() && !has_effect; ++n)
      has_effect = n / period % levels > 0 && substances[n].hash != substances[n - period].hash;
    if (has_effect) continue;
    const std::string cause =
        idle_difference(experiment.settings[0], experiment.settings[period], substances[0].idle)
            .value_or(text("all values of ", factor.key, " give the same data and the same fit"));
    refuse("experiment.vary: ", cause, "; take ", in_quotes(factor.key),
           " out of experiment.vary, or vary a key that these runs use");
  }
}

}  // namespace

std::vector<std::string> check_effects(const Experiment& experiment,
                                       const ExperimentConfig& design) {
  const std::vector<Setting>& settings = experiment.settings;
  std::vector<Substance> substances(settings.size());
  parallel_each(std::ssize(settings), [&](Index n) {
    substances[n] = substance_of(settings[n].config, experiment, design);
  });
  check_factors(experiment, design, substances);

  std::vector<std::string> warnings;
  std::set<std::string> told;
  for (const Substance& substance : substances) {
    for (const IdleKey& given : substance.given) {
      const auto is_idle_in = [&](const Substance& other) {
        return std::any_of(other.idle.begin(), other.idle.end(),
                           [&](const IdleKey& idle) { return idle.key == given.key; });
      };
      if (told.insert(given.key).second &&
          std::all_of(substances.begin(), substances.end(), is_idle_in))
        warnings.push_back(warning_of(given));
    }
  }
  std::map<std::uint64_t, std::size_t> first_with;
  for (std::size_t n = 0; n < settings.size(); ++n) {
    const std::size_t first = first_with.emplace(substances[n].hash, n).first->second;
    if (first == n) continue;
    warnings.push_back(text("The runs at ", in_quotes(settings[n].label()), " repeat those at ",
                            in_quotes(settings[first].label()), ": ",
                            idle_difference(settings[first], settings[n], substances[n].idle)
                                .value_or("they have the same data and the same fit"),
                            '.'));
  }
  return warnings;
}

}  // namespace bayesjd::internal
