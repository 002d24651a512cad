#include "bayesjd/analyses/common/analysis.hpp"

#include "bayesjd/analyses/fit/basis_advice.hpp"
#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/analyses/fit/validate.hpp"
#include "bayesjd/analyses/fit/verdict.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/data/observations/matrix_stack.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/trial_moments.hpp"

namespace bayesjd::internal {
namespace {

// Simulates covariances of mixed normal sources. Only the first M sources vary between the
// matrices.
void simulate_covariances(const DataConfig& data, Dataset& dataset) {
  const Simulation& simulation = data.simulate.value();
  const Index length = data.simulate_samples.samples;
  const SimulatedSamples simulated = simulate_varying_groups(simulation, data.simulate_samples);
  for (Index k = 0; k < simulation.count; ++k)
    dataset.matrices.push_back(covariance(simulated.samples.middleRows(k * length, length)));
  const Matrix variances = simulated.variances.leftCols(simulation.components);
  const Vector pooled = variances.colwise().mean();
  dataset.true_patterns =
      simulated.mixing.leftCols(simulation.components) * pooled.cwiseSqrt().asDiagonal();
  dataset.truth = {dataset.true_patterns, variances * pooled.cwiseInverse().asDiagonal(), {}};
}

void shrink_covariances(double shrinkage, Matrices& matrices) {
  check_matrices(matrices);
  const double precision = stored_precision(matrices);
  for (std::size_t k = 0; k < matrices.size(); ++k) {
    if (!is_symmetric(matrices[k], precision) || matrices[k].diagonal().minCoeff() < 0) {
      refuse("csp.shrinkage is for covariances, but matrix ", k + 1,
             " is not symmetric or has a negative variance; leave it out");
    }
    matrices[k] = shrunk(matrices[k], shrinkage);
  }
}

// cpca has no non-orthogonal model, so its users are sent to csp, which takes the same data.
void suggest_other_basis(const Request& request, const Dataset& dataset, Result& result) {
  const Traits& traits = request.analysis->traits;
  if (traits.has(Feature::wishart)) {
    suggest_mixing(dataset.matrices, result,
                   traits.takes(nonorthogonal_kind())
                       ? use_nonorthogonal
                       : "--analysis csp --basis nonorthogonal fits that to the same groups.");
  }
  if (!traits.takes_oblique()) return;
  ModelOptions model = request.options.model;
  if (!traits.has(Feature::wishart)) model.likelihood = result.likelihood;
  suggest_oblique(dataset.matrices, model, result);
}

}  // namespace

Dataset Analysis::load(const Request& request) const {
  Dataset dataset{.analysis = this};
  const auto& simulation = request.data.simulate;
  if (simulation && simulates_covariances(request)) {
    simulate_covariances(request.data, dataset);
  } else if (simulation) {
    Simulation settled = *simulation;
    settled.orthogonal = simulation->orthogonal.value_or(is_orthonormal(request));
    SimulatedData simulated = simulate_matrices(settled);
    dataset.matrices = std::move(simulated.matrices);
    if (!is_orthonormal(request)) dataset.true_patterns = simulated.truth.B;
    dataset.truth = std::move(simulated.truth);
  } else {
    dataset.matrices = read_matrices(request.data, dataset.observations);
    attach_design(request.data, "matrices", dataset);
  }
  if (request.csp.shrinkage > 0) shrink_covariances(request.csp.shrinkage, dataset.matrices);
  return dataset;
}

Options Analysis::options(const Request& request, const Dataset& /*dataset*/) const {
  return request.options;
}

Units Analysis::units(const Request& /*request*/, const Dataset& dataset) const {
  Units units{.group_sizes = {std::ssize(dataset.matrices)}};
  if (const auto& design = dataset.design) {
    units.plural = design->plural();
    for (const Index row : design->rows) units.parts.push_back({design->units.of_row[row], 1});
  }
  return units;
}

void Analysis::examine(const Request& /*request*/, const Dataset& /*dataset*/,
                       const Units& /*units*/, Findings& /*findings*/) const {}

Mapped Analysis::map_back(const Dataset& dataset, const Fitted& fitted) const {
  if (fitted.result.draws.store().schema().has_filters())
    return {fitted.result.filters, fitted.result.B};
  return traits.space == Space::whitened ? unwhitened(dataset.whitening, fitted) : Mapped();
}

Observations Analysis::read(const Request& /*request*/, Use /*use*/) const {
  throw std::logic_error("the analysis " + traits.name + " reads no samples");
}

Projection Analysis::project(const Observations& observations, const Matrix& filters,
                             const Vector& centre) const {
  Projection projection = internal::project(traits.projected, observations, filters, centre);
  if (traits.keeps_rows) projection.dropped_rows = observations.dropped_rows();
  return projection;
}

void attach_design(const DataConfig& data, std::string_view things, Dataset& dataset) {
  Observations& observations = dataset.observations;
  if (data.design.has_table())
    dataset.design = read_design(data, observations.file_sizes, things, observations.notes);
}

bool is_orthonormal(const Request& request) {
  return !find_kind(request.options.model.basis).has_filters();
}

Noise default_noise(const Request& request) {
  return request.analysis->traits.has_even_noise && !is_orthonormal(request) ? Noise::shared
                                                                             : Noise::per_matrix;
}

bool asks_for_normal_errors(const Request& request) {
  return request.options.model.likelihood.value_or(Likelihood::wishart) != Likelihood::wishart;
}

bool simulates_covariances(const Request& request) {
  return request.data.simulate_samples.covariances.value_or(!is_orthonormal(request) &&
                                                            !asks_for_normal_errors(request));
}

Dataset load_dataset(const Request& request) {
  if (request.data.paths.empty() && !request.data.simulate)
    refuse("no data is named; add \"data\": {\"path\": \"matrices.npy\"}, or data.simulate");
  request.data.check_formats();
  return request.analysis->load(request);
}

Findings fit_dataset(const Request& request, const Dataset& dataset, const Hooks& hooks,
                     const Workplace& workplace) {
  const Analysis& analysis = *request.analysis;
  const Traits& traits = analysis.traits;
  const Units units = analysis.units(request, dataset);
  Fitted fitted =
      fit_in_arena(dataset.matrices, analysis.options(request, dataset), hooks,
                   {{traits.order, traits.space == Space::whitened ? &dataset.whitening : nullptr,
                     dataset.pooling},
                    dataset.embedding,
                    request.start,
                    units},
                   workplace);
  workplace.on_step("taking the components back to the data");
  Findings findings{.mapped = analysis.map_back(dataset, fitted)};
  findings.own = std::move(fitted.own);
  Result& result = findings.result = std::move(fitted.result);
  if (analysis.has_channels()) {
    const auto& filters = findings.mapped.filters;
    findings.projection = analysis.project(
        dataset.observations, filters ? filters->mode : mode_filters(result), dataset.centre);
    if (const auto warning = warning_of(*findings.projection))
      warn({concern::flat, *warning}, result);
  }
  if (result.components > 0) analysis.examine(request, dataset, units, findings);
  give_verdict(units, result);
  suggest_other_basis(request, dataset, result);
  for (const std::string& note : dataset.observations.notes) warn({concern::input, note}, result);
  return findings;
}

}  // namespace bayesjd::internal
