// What a config must satisfy beyond the types of its values.
#include <algorithm>

#include "bayesjd/core/message.hpp"
#include "bayesjd/fit/validate.hpp"
#include "bayesjd/jobs/names.hpp"

namespace bayesjd::internal {
namespace {

void check_experiment(const ExperimentConfig& experiment) {
  constexpr double most_runs = 1e6;
  auto runs = static_cast<double>(experiment.replicates);
  const Names keys = config_keys();
  for (const Factor& factor : experiment.vary) {
    runs *= static_cast<double>(factor.levels.size());
    const auto names_it = [&](const std::string& key) {
      return key == factor.key || key.starts_with(factor.key + '.');
    };
    if (factor.key.starts_with("experiment") || std::none_of(keys.begin(), keys.end(), names_it)) {
      refuse("experiment.vary cannot vary ", in_quotes(factor.key), "; use a key such as \"",
             nearest(factor.key, keys), '"');
    }
  }
  if (runs < 1 || runs > most_runs) {
    refuse("experiment.replicates and experiment.vary ask for ", runs,
           " runs; ask for 1 to 1,000,000");
  }
}

void check_interval(std::string_view key, const std::vector<double>& ends, bool frequencies) {
  if (ends.empty() || (ends.size() == 2 && ends[0] < ends[1] && (!frequencies || ends[0] > 0)))
    return;
  refuse(key, " is no interval; use two rising numbers, such as ",
         frequencies ? "[8, 30] in Hz, above 0" : "[0.5, 2.5] in seconds");
}

}  // namespace

void check_config(const Config& config) {
  const DataConfig& data = config.data;
  if (data.simulate && !data.paths.empty()) refuse("data has both path and simulate; keep one");
  if (data.simulate) check_ranges(*data.simulate);
  if (data.simulate_samples.samples < 2)
    refuse("data.simulate.samples is ", data.simulate_samples.samples, "; use 2 or more");
  if (data.simulate_samples.trials < 0)
    refuse("data.simulate.trials is ", data.simulate_samples.trials, "; use 0 or more");
  if (!(data.rate.value_or(1) > 0))
    refuse("data.rate is ", *data.rate, "; use the samples a second, above 0");
  check_interval("csp.band", config.csp.band, true);
  check_interval("csp.window", config.csp.window, false);
  for (const auto& band : config.csp.band_power)
    check_interval("an item of csp.band_power", band, true);
  if (config.csp.shrinkage < 0 || config.csp.shrinkage > 1)
    refuse("csp.shrinkage is ", config.csp.shrinkage, "; use 0 to 1");
  if (const double seconds = config.checkpoint_seconds.value_or(0); seconds < 0 || seconds > 1e6) {
    refuse("checkpoint_seconds is ", seconds, "; use 0 to 1,000,000, or \"auto\"");
  }
  check_options(config.options);
  if (config.experiment) check_experiment(*config.experiment);
}

void check_keys_apply(const Config& config) {
  const auto only_for = [&](bool given, std::string_view key,
                            std::initializer_list<Analysis> analyses) {
    if (!given || std::find(analyses.begin(), analyses.end(), config.analysis) != analyses.end())
      return;
    refuse(key, " has no meaning for analysis \"", name_of(config.analysis),
           "\"; leave it out, or set analysis (--analysis) to \"", name_of(*analyses.begin()), '"');
  };
  const DataConfig& data = config.data;
  const CspConfig& csp = config.csp;
  only_for(data.group.has_value(), "data.group", {Analysis::cpca, Analysis::csp});
  only_for(data.has_labels(), "data.labels", {Analysis::csp, Analysis::cpca});
  only_for(!data.columns.empty(), "data.columns", {Analysis::cpca, Analysis::bss, Analysis::csp});
  only_for(data.transpose, "data.transpose", {Analysis::bss, Analysis::cpca, Analysis::csp});
  only_for(!config.options.sample_sizes.empty(), "data.sample_sizes",
           {Analysis::matrices, Analysis::csp});
  only_for(config.bss.lags.values != Lags().values, "bss.lags", {Analysis::bss});
  only_for(!csp.classes.empty() || !csp.band.empty() || !csp.window.empty() ||
               !csp.band_power.empty() || csp.shrinkage > 0,
           "the section csp", {Analysis::csp});
  only_for(config.options.model.likelihood == Likelihood::wishart, "the Wishart likelihood",
           {Analysis::cpca, Analysis::csp, Analysis::matrices});
  if (!csp.band.empty() && !csp.band_power.empty())
    refuse("csp has both band and band_power; keep one");
}

}  // namespace bayesjd::internal
