// What the check and the resamples of a fit need from the selected level.
#pragma once

#include "bayesjd/samplers/mode_probe.hpp"
#include "bayesjd/samplers/partial/model.hpp"

namespace bayesjd::internal {

std::unique_ptr<ModeProbe> make_level_probe(const LevelModel& model, const Mode& mode);

// Tests a level's mode against unrelated covariances, unless one of them is singular.
std::optional<LikelihoodRatio> test_level(const Level& level, const Covariances& covariances,
                                          const LevelState& mode);

// Returns each group's part of the log-likelihood at the mode.
std::vector<MatrixTerm> level_terms(const Covariances& covariances, const LevelState& mode);

}  // namespace bayesjd::internal
