// One model's evidence from its aligned draws.
#pragma once

#include "bayesjd/engine/model.hpp"
#include "bayesjd/engine/model_result.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

inline constexpr Index fewest_evidence_draws = 16;

// The evidence's standard error knows only where the chains have been. Until R-hat is under this,
// the log evidence is doubted by so much more.
inline constexpr double mixed_rhat = 1.05;
inline constexpr double unmixed_doubt = 10;

inline bool has_mixed(const ModelResult& model) {
  return model.max_rhat < mixed_rhat && model.unsettled.empty();
}

// The first half of each chain shapes the proposal, and the second is bridged to it.
Evidence estimate_evidence(const Model& model, const Mode& mode, std::uint64_t seed,
                           const DrawStore& store);

// The standard error that a contender is run to. What a few draws can reach grows with the
// dimension.
double wanted_evidence_error(Index dimension);

}  // namespace bayesjd::internal
