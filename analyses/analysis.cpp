#include "bayesjd/analyses/analysis.hpp"

#include "bayesjd/core/message.hpp"
#include "bayesjd/datasets/matrix_stack.hpp"
#include "bayesjd/fit/estimates.hpp"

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

Mapped Analysis::map_back(const Dataset& dataset, const Result& result) const {
  return traits.space == Space::whitened ? unwhitened(dataset.whitening, result) : Mapped();
}

Observations Analysis::read(const Request& /*request*/, Use /*use*/) const {
  throw std::logic_error("the analysis " + traits.name + " reads no samples");
}

Dataset load_dataset(const Request& request) {
  if (request.data.paths.empty() && !request.data.simulate)
    refuse("no data is named; add \"data\": {\"path\": \"matrices.npy\"}, or data.simulate");
  return request.analysis->load(request);
}

Result fit_dataset(const Request& request, const Dataset& dataset, const Hooks& hooks,
                   const Workplace& workplace) {
  const Analysis& analysis = *request.analysis;
  Result result = fit_in_arena(dataset.matrices, analysis.options(request, dataset), hooks,
                               {analysis.traits.order, dataset.embedding}, workplace);
  const std::vector<std::string>& notes = dataset.observations.notes;
  result.warnings.insert(result.warnings.end(), notes.begin(), notes.end());
  return result;
}

Projection project_fitted(const Dataset& dataset, const Result& result, const Mapped& mapped) {
  return project(dataset.analysis->traits.projected, dataset.observations,
                 mapped.filters ? mapped.filters->mode : mode_filters(result), dataset.centre);
}

}  // namespace bayesjd::internal
