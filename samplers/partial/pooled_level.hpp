// The levels at which the groups share one covariance, either as it is or up to a factor each.
#pragma once

#include "bayesjd/samplers/partial/model.hpp"

namespace bayesjd::internal {

std::unique_ptr<LevelModel> make_pooled_level(const Groups& groups, Structure structure,
                                              Order order);

}  // namespace bayesjd::internal
