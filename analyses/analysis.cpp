#include "bayesjd/analyses/analysis.hpp"

#include "bayesjd/core/message.hpp"
#include "bayesjd/datasets/matrix_stack.hpp"
#include "bayesjd/fit/estimates.hpp"
#include "bayesjd/fit/warnings.hpp"

namespace bayesjd::internal {

Dataset Analysis::load(const Request& request) const {
  Dataset dataset{.analysis = this};
  if (const auto& simulation = request.data.simulate) {
    SimulatedData simulated = simulate(*simulation);
    dataset.matrices = std::move(simulated.matrices);
    dataset.truth = std::move(simulated.truth);
  } else {
    dataset.matrices = read_matrices(request.data, dataset.observations.notes);
  }
  return dataset;
}

Options Analysis::options(const Request& request, const Dataset& /*dataset*/) const {
  return request.options;
}

Units Analysis::units(const Request& /*request*/, const Dataset& /*dataset*/) const {
  return {};
}

void Analysis::examine(const Request& /*request*/, const Dataset& /*dataset*/,
                       const Units& /*units*/, Findings& /*findings*/) const {}

Mapped Analysis::map_back(const Dataset& dataset, const Fitted& fitted) const {
  return traits.space == Space::whitened ? unwhitened(dataset.whitening, fitted) : Mapped();
}

Observations Analysis::read(const Request& /*request*/, Use /*use*/) const {
  throw std::logic_error("the analysis " + traits.name + " reads no samples");
}

Dataset load_dataset(const Request& request) {
  if (request.data.paths.empty() && !request.data.simulate)
    refuse("no data is named; add \"data\": {\"path\": \"matrices.npy\"}, or data.simulate");
  return request.analysis->load(request);
}

Findings fit_dataset(const Request& request, const Dataset& dataset, const Hooks& hooks,
                     const Workplace& workplace) {
  const Analysis& analysis = *request.analysis;
  const Traits& traits = analysis.traits;
  const Units units = analysis.units(request, dataset);
  Fitted fitted =
      fit_in_arena(dataset.matrices, analysis.options(request, dataset), hooks,
                   {traits.order, dataset.embedding,
                    traits.space == Space::whitened ? &dataset.whitening : nullptr, units},
                   workplace);
  Findings findings{.mapped = analysis.map_back(dataset, fitted)};
  Result& result = findings.result = std::move(fitted.result);
  if (analysis.has_channels()) {
    const auto& filters = findings.mapped.filters;
    findings.projection = project(traits.projected, dataset.observations,
                                  filters ? filters->mode : mode_filters(result), dataset.centre);
    if (const auto warning = warning_of(*findings.projection)) result.warnings.push_back(*warning);
  }
  if (result.components > 0) analysis.examine(request, dataset, units, findings);
  warn_of_misfit(result);
  const std::vector<std::string>& notes = dataset.observations.notes;
  result.warnings.insert(result.warnings.end(), notes.begin(), notes.end());
  return findings;
}

}  // namespace bayesjd::internal
