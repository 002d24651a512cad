// Estimates one model's evidence from its aligned draws, by bridge sampling.
#pragma once

#include "bayesjd/engine/model.hpp"
#include "bayesjd/engine/model_result.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

inline constexpr Index fewest_evidence_draws = 16;

// The evidence's standard error reflects only the regions that the chains visited. So while R-hat
// is not under `mixed_rhat`, the log evidence is allowed a further error of `unmixed_doubt`.
inline constexpr double mixed_rhat = 1.05;
inline constexpr double unmixed_doubt = 10;

inline bool has_mixed(const ModelResult& model) {
  return model.max_rhat < mixed_rhat && model.unsettled.empty();
}

// What candidates are compared by, on the scale of BIC.
inline double score_of(const ModelResult& model) {
  return model.evidence ? -2 * model.evidence->log_evidence : model.bic;
}

// Fits the proposal to the first half of each chain, and uses the second half for the estimate.
Evidence estimate_evidence(const Model& model, const Mode& mode, std::uint64_t seed,
                           const DrawStore& store);

// Returns the standard error that the log evidence must reach before a model stops. The bound grows
// with the dimension, as does the error that a given number of draws can reach.
double wanted_evidence_error(Index dimension);

}  // namespace bayesjd::internal
