#include "bayesjd/jobs/dataset.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "bayesjd/analyses/covariance.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

Observations observations_of(const Config& config, const SimulatedSamples& simulated) {
  const SampleSimulation& shape = config.data.simulate_samples;
  const bool as_trials = config.analysis == Analysis::csp && shape.trials > 0;
  const Index units = simulated.samples.rows() / (as_trials ? shape.samples : 1);
  Observations observations{.starts = {0}};
  for (Index n = 0; n < units; ++n) {
    observations.numbers.push_back(n + 1);
    if (config.analysis != Analysis::bss)
      observations.labels.push_back(std::to_string(1 + n * simulated.variances.rows() / units));
    if (as_trials)
      observations.trials.push_back(
          covariance(simulated.samples.middleRows(n * shape.samples, shape.samples)));
  }
  if (as_trials) observations.trial_length = static_cast<double>(shape.samples);
  if (!as_trials)
    observations.samples =
        config.analysis == Analysis::bss ? centred(simulated.samples) : simulated.samples;
  return observations;
}

Dataset simulated_dataset(const Config& config) {
  const DataConfig& data = config.data;

  const SimulatedSamples simulated = config.analysis == Analysis::bss
                                         ? simulate_recording(*data.simulate, data.simulate_samples)
                                         : simulate_groups(*data.simulate, data.simulate_samples,
                                                           config.analysis == Analysis::cpca);
  Dataset dataset = prepare_dataset(config, observations_of(config, simulated));
  dataset.true_sources = simulated.sources;
  if (config.analysis == Analysis::cpca) {
    dataset.truth = {simulated.mixing, simulated.variances, {}};
    return dataset;
  }
  // Results scale each source to a mean variance of 1.
  dataset.true_patterns =
      simulated.mixing * simulated.variances.colwise().mean().cwiseSqrt().asDiagonal();
  dataset.truth = {product(dataset.whitening.forward, dataset.true_patterns), {}, {}};
  return dataset;
}

}  // namespace

Observations read_observations(const Config& config, Use use) {
  if (config.analysis == Analysis::bss) return read_recording(config);
  return config.analysis == Analysis::csp ? read_trials(config, use)
                                          : read_grouped_samples(config, use);
}

Dataset load_dataset(const Config& config) {
  if (config.data.paths.empty() && !config.data.simulate)
    refuse("no data is named; add \"data\": {\"path\": \"matrices.npy\"}, or data.simulate");
  const DataConfig& data = config.data;

  if (!maps_back(config.analysis)) return load_matrices(data);
  if (data.simulate) return simulated_dataset(config);
  Observations observations = read_observations(config, Use::fit);
  return at_place(data.paths[0].string(),
                  [&] { return prepare_dataset(config, std::move(observations)); });
}

Options options_for(const Config& config, const Dataset& dataset) {
  Options options = config.options;
  if (!maps_back(config.analysis)) return options;
  const Index rank = dataset.matrices[0].rows();
  if (!config.components_given) options.model.components = {rank};
  for (const Index components : options.model.components) {
    if (components > rank)
      refuse("model.components is ", components, ", but the data has rank ", rank, "; use 1 to ",
             rank, ", or leave it out");
  }
  if (config.analysis != Analysis::bss && !options.model.likelihood)
    options.model.likelihood = Likelihood::wishart;
  options.sample_sizes = options.model.likelihood == Likelihood::wishart ? dataset.sample_sizes
                                                                         : std::vector<double>();
  return options;
}

Result fit_dataset(const Config& config, const Dataset& dataset, const Hooks& hooks,
                   const Workplace& workplace) {
  const Presentation presentation{
      config.analysis == Analysis::csp ? Order::contrast : Order::strength, dataset.embedding};
  Result result =
      fit_in_arena(dataset.matrices, options_for(config, dataset), hooks, presentation, workplace);
  result.warnings.insert(result.warnings.end(), dataset.observations.notes.begin(),
                         dataset.observations.notes.end());
  return result;
}

}  // namespace bayesjd::internal
