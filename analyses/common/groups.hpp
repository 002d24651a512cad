// Sorts labelled rows or trials (units) into the groups that become the matrices.
#pragma once

#include "bayesjd/analyses/common/dataset.hpp"

namespace bayesjd::internal {

// For each group, the indices of its units.
using Members = std::vector<std::vector<Index>>;

// Sets `groups` and `group_of`. If `wanted` is not empty, the units of other groups are dropped. If
// `names` has one entry for each group, those replace the labels.
Members form_groups(const std::vector<Word>& wanted, const std::vector<std::string>& names,
                    Dataset& dataset);

Members members_of(const Dataset& dataset);

// Sets `matrices`, `sample_sizes` and `centre` from single samples.
void add_sample_covariances(const Members& members, Dataset& dataset);

}  // namespace bayesjd::internal
