#include "bayesjd/app/settings/config_json.hpp"

#include "bayesjd/app/settings/config_checks.hpp"
#include "bayesjd/app/settings/config_values.hpp"

namespace bayesjd::internal {
namespace {

// This is the only list of the config's keys. A third argument is the word for an empty value.
template <typename Visit>
void visit_keys(Config& config, const Visit& visit) {
  visit("data.path", config.data.paths);
  visit("data.layout", config.data.layout, "auto");
  visit("data.variable", config.data.read.variable);
  visit("data.header", config.data.read.text.header, "auto");
  visit("data.decimal", config.data.read.text.decimal, "auto");
  visit("data.group", config.data.group);
  visit("data.columns", config.data.columns);
  visit("data.labels", config.data.labels);
  visit("data.labels_variable", config.data.labels_variable);
  visit("data.missing", config.data.missing);
  visit("data.missing_values", config.data.missing_values, "none");
  visit("data.bad", config.data.bad);
  visit("data.transpose", config.data.transpose);
  visit("data.rate", config.data.rate);
  visit("data.band", config.data.band);
  visit("data.sample_sizes", config.options.sample_sizes);
  visit("data.channels", config.data.channels);
  visit("data.design", config.data.design.path);
  if (auto& simulate = config.data.simulate) {
    visit("data.simulate.size", simulate->size);
    visit("data.simulate.components", simulate->components);
    visit("data.simulate.count", simulate->count);
    visit("data.simulate.eigenvalue_sd", simulate->eigenvalue_sd);
    visit("data.simulate.noise_variance", simulate->noise_variance);
    visit("data.simulate.last_noise_variance", simulate->last_noise_variance);
    visit("data.simulate.symmetric", simulate->symmetric);
    visit("data.simulate.orthogonal", simulate->orthogonal, "auto");
    visit("data.simulate.seed", simulate->seed);
    visit("data.simulate.samples", config.data.simulate_samples.samples);
    visit("data.simulate.trials", config.data.simulate_samples.trials);
    visit("data.simulate.sources", config.data.simulate_samples.sources);
    visit("data.simulate.variances", config.data.simulate_samples.variances);
    visit("data.simulate.shared", config.data.simulate_samples.shared);
    visit("data.simulate.covariances", config.data.simulate_samples.covariances, "auto");
    visit("data.simulate.complex", config.data.simulate_samples.complex);
  }
  visit("analysis", config.analysis);
  visit("design.unit", config.data.design.unit);
  visit("design.effects", config.data.design.effects);
  visit("bss.lags", config.bss.lags);
  visit("ica.bands", config.ica.bands, "auto");
  visit("ica.blocks", config.ica.blocks, "auto");
  visit("csp.classes", config.csp.classes);
  visit("csp.band", config.csp.band);
  visit("csp.window", config.csp.window);
  visit("csp.band_power", config.csp.band_power);
  visit("csp.shrinkage", config.csp.shrinkage);

  ModelOptions& model = config.options.model;
  visit("model.components", model.components, "all");
  visit("model.basis", model.basis);
  visit("model.field", model.field);
  visit("model.likelihood", model.likelihood, "auto");
  visit("model.noise", model.noise);
  visit("model.whiten", model.whiten, "auto");
  visit("model.selection", model.selection);
  visit("model.prior.noise_shape", model.prior.noise_shape);
  visit("model.prior.noise_scale", model.prior.noise_scale, "learned");
  visit("model.prior.signal_shape", model.prior.signal_shape);
  visit("model.prior.signal_scale", model.prior.signal_scale);
  visit("model.prior.variance_shape", model.prior.variance_shape);
  visit("model.prior.variance_scale", model.prior.variance_scale, "auto");

  SamplerOptions& sampler = config.options.sampler;
  visit("sampler.kernel", sampler.kernel);
  visit("sampler.bingham", sampler.bingham);
  visit("sampler.chains", sampler.chains);
  visit("sampler.seed", sampler.seed);
  visit("sampler.warmup", sampler.warmup, "auto");

  StopOptions& stop = config.options.stop;
  visit("stop.rhat", stop.rhat);
  visit("stop.ess", stop.ess);
  visit("stop.max_draws", stop.max_draws, "auto");
  visit("stop.draws", stop.draws);
  visit("stop.statistic", stop.statistic);
  visit("robust.resamples", config.options.robust.resamples, "auto");
  visit("memory_mib", config.options.memory_mib);
  visit("checkpoint_seconds", config.checkpoint_seconds, "auto");
  visit("keep_draws", config.keep_draws, "all");
  visit("compare", config.options.compare);

  if (auto& experiment = config.experiment) {
    visit("experiment.title", experiment->title);
    visit("experiment.vary", experiment->vary);
    visit("experiment.replicates", experiment->replicates);
    visit("experiment.table", experiment->table);
    visit("experiment.figures", experiment->figures);
    visit("experiment.plot", experiment->plot);
  }
}

Json::json_pointer pointer_to(std::string_view key) {
  std::string path = text('/', key);
  std::replace(path.begin(), path.end(), '.', '/');
  return Json::json_pointer(path);
}

std::string shown(const Json& value) {
  constexpr std::size_t longest = 60;
  if (value.is_string()) return in_quotes(value.get<std::string>());
  const std::string dumped = on_one_line(value, true);
  return dumped.size() > longest ? dumped.substr(0, longest) + "..." : dumped;
}

// Suggests a key of the same name in another section, or else the nearest one in this section.
[[noreturn]] void refuse_key(const std::string& section, const std::string& name,
                             const Names& keys) {
  Names namesakes;
  Names siblings;
  for (const std::string& key : keys) {
    if (key == section + name || key.ends_with('.' + name)) namesakes.push_back(key);
    if (key.starts_with(section)) {
      siblings.push_back(
          key.substr(section.size(), key.find('.', section.size()) - section.size()));
    }
  }
  if (!namesakes.empty()) {
    refuse("unknown key ", in_quotes(section + name), "; did you mean ",
           listed_in_quotes(namesakes, "or"), "? Each part before a dot is an object of its own");
  }
  refuse("unknown key ", in_quotes(section + name), "; did you mean \"", section,
         nearest(name, siblings), "\"?");
}

void check_keys(const Json& object, const std::string& section, const Names& keys) {
  if (!object.is_object()) {
    const auto inside = [&](const std::string& key) { return key.starts_with(section); };
    const std::string& example = *std::find_if(keys.begin(), keys.end(), inside);
    refuse(section.empty() ? "the config" : section.substr(0, section.size() - 1), " is ",
           shown(object), "; use an object in braces, with keys such as \"",
           example.substr(section.size()), '"');
  }
  for (const auto& [name, value] : object.items()) {
    const std::string path = section + name;
    const auto below = [&](const std::string& key) { return key.starts_with(path + '.'); };
    if (name.find('.') != std::string::npos) refuse_key(section, name, keys);
    if (std::find(keys.begin(), keys.end(), path) != keys.end()) continue;
    if (std::none_of(keys.begin(), keys.end(), below)) refuse_key(section, name, keys);
    check_keys(value, path + '.', keys);
  }
}

template <typename Value>
void read_key(const Json& document, std::string_view key, Value& value,
              const char* empty_word = nullptr) {
  if (!document.contains(pointer_to(key))) return;
  const Json& json = document.at(pointer_to(key));
  if (empty_word && is_word(json, empty_word)) {
    value = Value();
  } else if (!Codec<Value>::read(json, value)) {
    refuse(key, " is ", shown(json), "; use ", Codec<Value>::wanted(),
           empty_word ? ", or " + in_quotes(empty_word) : "");
  }
}

void check_version(const Json& document) {
  Index found = config_format_version;
  if (document.is_object()) read_key(document, "format_version", found);
  if (found < 1 || found > config_format_version) {
    refuse("format_version is ", found, ", and this bayesjd reads configs of version ",
           config_format_version, "; correct it, or install a newer bayesjd");
  }
}

}  // namespace

std::vector<std::string> config_keys() {
  Names keys = {"description", "format_version", "$schema"};
  Config config;
  config.data.simulate.emplace();
  config.experiment.emplace();
  visit_keys(config, [&](const char* key, auto&&... /*value*/) { keys.emplace_back(key); });
  return keys;
}

Json read_config_document(const Path& path) {
  constexpr std::uintmax_t largest_config = 1 << 20;
  return parse_json(read_file(path, largest_config));
}

Config parse_config(const Json& document, const Path& folder) {
  check_version(document);
  check_keys(document, "", config_keys());
  std::string remark;
  read_key(document, "description", remark);
  read_key(document, "$schema", remark);

  Config config;
  if (document.contains(pointer_to("data.simulate"))) config.data.simulate.emplace();
  if (document.contains("experiment")) config.experiment.emplace();
  visit_keys(config, [&](const char* key, auto& value, auto... word) {
    read_key(document, key, value, word...);
  });
  config.data.change_paths([&](const Path& path) { return folder / path; });
  config.components_given = document.contains(pointer_to("model.components"));
  if (!document.contains(pointer_to("model.basis")))
    config.options.model.basis = config.analysis->traits.default_kind().name;
  if (!document.contains(pointer_to("model.noise")))
    config.options.model.noise = default_noise(config);
  check_config(config, config_keys());
  return config;
}

Json config_to_json(const Config& config) {
  Json document = {{"format_version", config_format_version}};
  Config copy = config;
  copy.data.change_paths([](const Path& path) { return std::filesystem::absolute(path); });
  visit_keys(copy, [&]<typename Value>(const char* key, const Value& value, auto... word) {
    Json json = Codec<Value>::write(value);
    if (json.is_null()) ((json = word), ...);
    if (!json.is_null()) set_key(document, key, json);
  });
  if (!config.components_given && config.analysis->has_channels())
    document["model"].erase("components");
  // A default basis is omitted, so that it follows any change of analysis by a flag or experiment.
  if (config.options.model.basis == config.analysis->traits.default_kind().name)
    document["model"].erase("basis");
  if (config.analysis->traits.has_even_noise && config.options.model.noise == default_noise(config))
    document["model"].erase("noise");  // likewise, since it follows the basis
  // Real matrices have no use for this key, so it is stored only if it was changed.
  if (config.options.model.field == NumberField::complex) document["model"].erase("field");
  return document;
}

std::string_view band_key(const Json& document) {
  const Analysis* analysis = every_analysis().front();
  read_key(document, "analysis", analysis);
  return analysis->traits.has(Feature::band) ? "data.band" : "csp.band";
}

Json value_at(const Json& document, std::string_view key) {
  return document.contains(pointer_to(key)) ? document.at(pointer_to(key)) : Json();
}

void set_key(Json& document, std::string_view key, const Json& value) {
  Json& target = document[pointer_to(key)];
  if (target.is_object() && value.is_object()) {
    target.merge_patch(value);
  } else {
    target = value;
  }
}

}  // namespace bayesjd::internal
