#include "bayesjd/analyses/common/sample_analysis.hpp"

#include "bayesjd/analyses/fit/robust.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

Dataset SampleAnalysis::load(const Request& request) const {
  const DataConfig& data = request.data;
  if (!data.simulate) {
    Dataset dataset{.analysis = this, .observations = read(request, Use::fit)};
    attach_design(data, dataset.observations.trials.empty() ? "rows" : "trials", dataset);
    return at_place(data.paths[0].string(), [&] { return prepared(request, std::move(dataset)); });
  }
  const SimulatedSamples simulated = simulate(data);
  Dataset dataset = prepared(request, {.analysis = this, .observations = observe(data, simulated)});
  dataset.true_sources = simulated.sources;
  if (traits.space == Space::channels) {
    dataset.truth = {simulated.mixing, simulated.variances, {}};
    return dataset;
  }
  // Results scale each source to a mean variance of 1.
  dataset.true_patterns =
      simulated.mixing * simulated.variances.colwise().mean().cwiseSqrt().asDiagonal();
  dataset.truth = {is_orthonormal(request)
                       ? product(dataset.whitening.forward, dataset.true_patterns)
                       : dataset.true_patterns,
                   {},
                   {}};
  return dataset;
}

Dataset SampleAnalysis::prepared(const Request& request, Dataset dataset) const {
  if (const Index dropped = dataset.observations.missing_rows; dropped > 0) {
    dataset.observations.notes.push_back(
        text("Dropped ", dropped, dropped == 1 ? " row" : " rows", " with a missing value."));
  }
  prepare(request, dataset);
  return dataset;
}

Observations SampleAnalysis::observe(const DataConfig& /*data*/,
                                     const SimulatedSamples& simulated) const {
  Observations observations = simulated_units(simulated.samples.rows(), simulated.variances.rows());
  observations.samples = simulated.samples;
  return observations;
}

Options SampleAnalysis::options(const Request& request, const Dataset& dataset) const {
  Options options = request.options;
  const Index rank = dataset.matrices[0].rows();
  if (!request.components_given && !find_kind(options.model.basis).is_hierarchy)
    options.model.components = {rank};
  check_rank(options.model, rank);
  if (!dataset.sample_sizes.empty() && !options.model.likelihood)
    options.model.likelihood = Likelihood::wishart;
  options.sample_sizes = options.model.likelihood == Likelihood::wishart ? dataset.sample_sizes
                                                                         : std::vector<double>();
  return options;
}

Observations simulated_units(Index units, Index groups) {
  Observations observations{.starts = {0}};
  for (Index n = 0; n < units; ++n) {
    observations.numbers.push_back(n + 1);
    if (groups > 0) observations.labels.push_back(std::to_string(1 + n * groups / units));
  }
  return observations;
}

void examine_power(const Matrix& power, const std::vector<std::vector<Index>>& members,
                   const std::function<std::string(Index unit)>& name, Result& result) {
  if (const auto warning = decisive_units(power, members, name)) fail_check(*warning, result);
}

void whiten_and_report(const Matrix& pooled, Dataset& dataset) {
  Observations& observations = dataset.observations;
  dataset.whitening = whiten(pooled, observations.rounding);
  if (const auto note =
          lost_rank_note(dataset.whitening, [&](Index c) { return observations.channel_name(c); }))
    observations.notes.push_back(*note);
}

}  // namespace bayesjd::internal
