// The levels at which the groups share some number of eigenvectors, from none to all.
#pragma once

#include "bayesjd/samplers/partial/ladder.hpp"
#include "bayesjd/samplers/partial/model.hpp"

namespace bayesjd::internal {

std::unique_ptr<LevelModel> make_sharing_level(const Groups& groups, const SharedFrame& best,
                                               Order order);

}  // namespace bayesjd::internal
