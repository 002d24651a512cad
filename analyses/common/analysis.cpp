#include "bayesjd/analyses/common/analysis.hpp"

#include "bayesjd/analyses/fit/basis_advice.hpp"
#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/analyses/fit/validate.hpp"
#include "bayesjd/analyses/fit/verdict.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/core/hermitian.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/data/observations/matrix_stack.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/trial_moments.hpp"

namespace bayesjd::internal {
namespace {

// Simulates covariances of mixed normal sources. Only the first M sources vary between the
// matrices.
SimulatedData simulate_covariances(const Simulation& simulation, const SampleSimulation& shape) {
  const SimulatedSamples simulated = simulate_varying_groups(simulation, shape);
  SimulatedData data{.truth = {simulated.mixing.leftCols(simulation.components),
                               simulated.variances.leftCols(simulation.components),
                               {}}};
  for (Index k = 0; k < simulation.count; ++k)
    data.matrices.push_back(
        covariance(simulated.samples.middleRows(k * shape.samples, shape.samples)));
  return data;
}

void scale_to_unit_variance(Truth& truth) {
  const Vector pooled = truth.eigenvalues.colwise().mean();
  truth.B *= pooled.cwiseSqrt().asDiagonal();
  truth.eigenvalues *= pooled.cwiseInverse().asDiagonal();
}

void simulate_into(const Request& request, Dataset& dataset) {
  Simulation simulation = request.data.simulate.value();
  const SampleSimulation& shape = request.data.simulate_samples;
  bool has_patterns = !is_orthonormal(request);
  SimulatedData simulated;
  if (!simulates_covariances(request)) {
    simulation.orthogonal = simulation.orthogonal.value_or(!has_patterns);
    simulation.symmetric = simulation.symmetric || dataset.is_complex;
    simulated = simulate_matrices(simulation, dataset.algebra.is_complex());
  } else {
    has_patterns = has_patterns || !dataset.is_complex;
    simulated = dataset.is_complex ? simulate_complex_covariances(simulation, shape, !has_patterns,
                                                                  dataset.algebra)
                                   : simulate_covariances(simulation, shape);
    if (has_patterns) scale_to_unit_variance(simulated.truth);
  }
  dataset.matrices = std::move(simulated.matrices);
  if (has_patterns) dataset.true_patterns = simulated.truth.B;
  dataset.truth = std::move(simulated.truth);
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
  const auto set_complex = [&](bool is_complex) {
    dataset.is_complex = is_complex;
    dataset.algebra = algebra_of(Analysis::options(request, dataset));
  };
  if (request.data.simulate) {
    set_complex(request.data.simulate_samples.complex == true && traits.has(Feature::complex));
    simulate_into(request, dataset);
  } else {
    Matrices imaginary;
    Matrices real = read_matrices(request.data, dataset.observations,
                                  traits.has(Feature::complex) ? &imaginary : nullptr);
    set_complex(!imaginary.empty());
    dataset.matrices = hermitian_forms(std::move(real), imaginary, dataset.algebra);
    attach_design(request.data, "matrices", dataset);
  }
  if (request.csp.shrinkage > 0) shrink_covariances(request.csp.shrinkage, dataset.matrices);
  return dataset;
}

Options Analysis::options(const Request& request, const Dataset& dataset) const {
  Options options = request.options;
  options.complex_data = dataset.is_complex;
  return options;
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
