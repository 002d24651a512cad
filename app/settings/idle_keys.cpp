#include "bayesjd/app/settings/idle_keys.hpp"

#include <nlohmann/json.hpp>
#include <sstream>

#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/app/settings/names.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

// `names` are the keys' last parts, with spaces between them.
void add_idle(IdleKeys& idle, std::string_view section, const char* names,
              const std::string& cause) {
  std::istringstream words(names);
  for (std::string name; words >> name;) idle.push_back({text(section, '.', name), cause});
}

void add_idle_in_simulation(const Config& config, IdleKeys& idle) {
  const SampleSimulation& shape = config.data.simulate_samples;
  const Traits& traits = config.analysis->traits;
  const auto add = [&](const char* names, const std::string& cause) {
    add_idle(idle, "data.simulate", names, cause);
  };
  const std::string simulates = text("analysis ", in_quotes(traits.name), " simulates ");
  if (traits.space != Space::channels)
    add("shared", "only analysis \"cpca\" simulates partly shared groups");
  if (!traits.has(Feature::complex))
    add("complex", "only analysis \"matrices\" takes complex data");
  if (traits.projected == Projected::sources) {
    return add(
        "components count eigenvalue_sd last_noise_variance symmetric trials orthogonal variances "
        "covariances",
        simulates + "one recording of as many sources as data.simulate.size");
  }
  if (config.analysis->has_channels()) {
    add("components noise_variance last_noise_variance symmetric sources covariances orthogonal",
        simulates + "groups of as many normal sources as data.simulate.size, without noise");
  } else if (simulates_covariances(config)) {
    add("noise_variance last_noise_variance symmetric trials sources orthogonal",
        "the matrices are simulated as covariances, whose noise follows from "
        "data.simulate.samples");
  } else {
    if (shape.complex == true && traits.has(Feature::complex))
      add("symmetric", "complex matrices are always simulated as Hermitian");
    return add("samples trials sources variances",
               "the matrices are simulated directly, and not from samples");
  }
  if (!shape.variances.empty()) add("eigenvalue_sd", "data.simulate.variances gives the variances");
}

}  // namespace

IdleKeys idle_keys(const Config& config, Likelihood likelihood) {
  IdleKeys idle;
  if (config.data.simulate) add_idle_in_simulation(config, idle);
  if (!config.analysis->traits.is_fit) {
    const std::string cause =
        text("analysis ", in_quotes(config.analysis->traits.name), " fits no model");
    for (const std::string& key : config_keys()) {
      if (key.starts_with("model.") || key == "sampler.kernel" || key == "stop.statistic")
        idle.push_back({key, cause});
    }
    return idle;
  }
  const std::string cause = text("the likelihood is ", in_quotes(name_of(likelihood)));
  if (find_kind(config.options.model.basis).is_hierarchy) {
    add_idle(idle, "model.prior",
             "noise_shape noise_scale signal_shape signal_scale variance_shape",
             "the hierarchy takes its prior from the pooled covariance");
  } else if (likelihood == Likelihood::wishart) {
    add_idle(idle, "model.prior", "noise_shape noise_scale signal_shape signal_scale",
             cause + ", whose prior is set by variance_shape");
  } else {
    add_idle(idle, "model.prior", "variance_shape variance_scale",
             cause + ", and only \"wishart\" has that prior");
  }
  if (is_orthonormal(config) || likelihood == Likelihood::wishart ||
      config.analysis->has_channels())
    idle.push_back(
        {"model.whiten",
         "only a non-orthogonal fit of plain matrices with normal errors has that choice"});
  if (config.options.sampler.kernel != KernelKind::paper)
    idle.push_back({"sampler.bingham", "only sampler.kernel \"paper\" uses it"});
  return idle;
}

IdleKeys idle_under_stop_rule(const Config& config) {
  IdleKeys idle;
  const std::optional<Index>& draws = config.options.stop.draws;
  if (draws) idle.push_back({"stop.max_draws", "stop.draws fixes the number of draws"});
  if (draws == 0) {
    const std::string cause = "stop.draws is 0, which gives the mode alone";
    add_idle(idle, "stop", "rhat ess statistic", cause);
    add_idle(idle, "sampler", "kernel bingham warmup", cause);
  }
  return idle;
}

IdleKeys given_among(IdleKeys keys, const Config& config) {
  Config plain;
  plain.data.simulate.emplace();
  const Json defaults = config_to_json(plain);
  const Json given = config_to_json(config);
  std::erase_if(keys, [&](const IdleKey& idle) {
    return value_at(given, idle.key) == value_at(defaults, idle.key);
  });
  return keys;
}

std::string warning_of(const IdleKey& idle) {
  return text("The setting ", idle.key, " has no effect, because ", idle.cause, ". Leave it out.");
}

}  // namespace bayesjd::internal
