#include "bayesjd/app/settings/config_checks.hpp"

#include <algorithm>

#include "bayesjd/analyses/fit/validate.hpp"
#include "bayesjd/app/settings/names.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

void check_experiment(const ExperimentConfig& experiment, const Names& keys) {
  constexpr double most_runs = 1e6;
  auto runs = static_cast<double>(experiment.replicates);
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

void check_simulation_keys(const Config& config) {
  const DataConfig& data = config.data;
  const CspConfig& csp = config.csp;
  const auto unused = [&](bool given, const char* key) {
    data.refuse_unused(given, key, "the data is simulated");
  };
  unused(data.layout.has_value(), "data.layout");
  unused(!data.read.variable.empty(), "data.variable");
  unused(data.read.text.header.has_value(), "data.header");
  unused(data.read.text.decimal.has_value(), "data.decimal");
  unused(data.group.has_value(), "data.group");
  unused(!data.columns.empty(), "data.columns");
  unused(data.has_labels(), "data.labels");
  unused(!data.channels.empty(), "data.channels");
  unused(data.design.has_table(), "data.design");
  unused(data.missing == Missing::drop, "data.missing");
  unused(!data.missing_values.empty(), "data.missing_values");
  unused(data.bad == Bad::keep, "data.bad");
  unused(data.transpose, "data.transpose");
  unused(data.rate && !config.analysis->traits.has(Feature::band), "data.rate");
  unused(!csp.band.empty(), "csp.band");
  unused(!csp.window.empty(), "csp.window");
  unused(!csp.band_power.empty(), "csp.band_power");
}

}  // namespace

void check_config(const Config& config, const Names& keys) {
  const DataConfig& data = config.data;
  if (data.simulate && !data.paths.empty()) refuse("data has both path and simulate; keep one");
  if (data.simulate) check_ranges(*data.simulate);
  if (data.simulate_samples.samples < 2)
    refuse("data.simulate.samples is ", data.simulate_samples.samples, "; use 2 or more");
  if (data.simulate_samples.trials < 0)
    refuse("data.simulate.trials is ", data.simulate_samples.trials, "; use 0 or more");
  if (!(data.rate.value_or(1) > 0))
    refuse("data.rate is ", *data.rate, "; use the samples a second, above 0");
  for (const auto& [key, count] :
       {std::pair("ica.bands", config.ica.bands), std::pair("ica.blocks", config.ica.blocks)}) {
    if (count && (*count < 0 || *count > 100'000))
      refuse(key, " is ", *count, "; use 0 to 100,000, or \"auto\"");
  }
  if (config.ica.bands == 0 && config.ica.blocks == 0)
    refuse("ica.bands and ica.blocks are both 0, which leaves nothing to fit; raise one");
  check_interval("csp.window", config.csp.window, false);
  for (const auto& band : config.csp.band_power)
    check_interval("an item of csp.band_power", band, true);
  if (config.csp.shrinkage < 0 || config.csp.shrinkage > 1)
    refuse("csp.shrinkage is ", config.csp.shrinkage, "; use 0 to 1");
  if (const double seconds = config.checkpoint_seconds.value_or(0); seconds < 0 || seconds > 1e6) {
    refuse("checkpoint_seconds is ", seconds, "; use 0 to 1,000,000, or \"auto\"");
  }
  const std::vector<Kept>& kept = config.keep_draws;
  if (kept.size() > 1 && std::find(kept.begin(), kept.end(), Kept()) != kept.end())
    refuse("keep_draws lists \"none\" beside other names; give it alone, or leave it out");
  check_options(config.options);
  if (config.experiment) check_experiment(*config.experiment, keys);
}

void check_keys_apply(const Config& config) {
  const auto needs_trait = [&](std::string_view key, const auto& is_user) {
    if (is_user(config.analysis->traits)) return;
    Names users;
    for (const Analysis* analysis : every_analysis()) {
      if (analysis->traits.is_fit && is_user(analysis->traits))
        users.push_back(analysis->traits.name);
    }
    refuse(key, " has no meaning for analysis \"", config.analysis->traits.name,
           "\"; leave it out, or set analysis (--analysis) to ", listed_in_quotes(users, "or"));
  };
  const auto needs = [&](bool given, std::string_view key, Feature feature) {
    if (given) needs_trait(key, [&](const Traits& traits) { return traits.has(feature); });
  };
  const DataConfig& data = config.data;
  const CspConfig& csp = config.csp;
  needs(data.group.has_value(), "data.group", Feature::group);
  needs(data.has_labels(), "data.labels", Feature::labels);
  needs(!data.columns.empty(), "data.columns", Feature::columns);
  needs(data.transpose, "data.transpose", Feature::transpose);
  needs(!config.options.sample_sizes.empty(), "data.sample_sizes", Feature::sample_sizes);
  needs(config.bss.lags.values != Lags().values, "bss.lags", Feature::lags);
  needs(!data.band.empty(), "data.band", Feature::band);
  const DesignConfig& design = data.design;
  needs(!design.effects.empty(), "design.effects", Feature::effects);
  needs(design.has_table(), "data.design", Feature::design);
  needs(design.unit.has_value(), "design.unit", Feature::design);
  if ((design.unit || !design.effects.empty()) && !design.has_table()) {
    refuse(design.unit ? "design.unit" : "design.effects",
           " names a column of the design, and there is none; set data.design (--design) to that "
           "table, which may be the data's own file");
  }
  if (design.has_table() && !design.unit && !config.analysis->traits.has(Feature::effects))
    refuse("data.design has no effect without design.unit; name the column of the units (--unit)");
  needs(config.ica.bands || config.ica.blocks, "the section ica", Feature::slices);
  const std::string& basis = config.options.model.basis;
  needs_trait("model.basis " + in_quotes(basis),
              [&](const Traits& traits) { return traits.takes(find_kind(basis)); });
  needs(!csp.classes.empty() || !csp.band.empty() || !csp.window.empty() || !csp.band_power.empty(),
        "the section csp", Feature::trials);
  needs(config.options.model.field == NumberField::real, "model.field", Feature::complex);
  needs(csp.shrinkage > 0, "csp.shrinkage", Feature::shrinkage);
  needs(config.options.model.likelihood == Likelihood::wishart, "the Wishart likelihood",
        Feature::wishart);
  if (asks_for_normal_errors(config) && !is_orthonormal(config)) {
    needs_trait(
        text("model.likelihood ", in_quotes(name_of(config.options.model.likelihood.value())),
             " with model.basis ", in_quotes(basis)),
        [](const Traits& traits) { return traits.takes_oblique(); });
  }
  if (data.simulate) check_simulation_keys(config);
  if (!csp.band.empty() && !csp.band_power.empty())
    refuse("csp has both band and band_power; keep one");
}

}  // namespace bayesjd::internal
