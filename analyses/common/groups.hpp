// Sorts labelled units into the groups that become the matrices.
#pragma once

#include "bayesjd/analyses/common/dataset.hpp"

namespace bayesjd::internal {

// The units of each group.
using Members = std::vector<std::vector<Index>>;

// Sets `groups` and `group_of`. Unless `wanted` is empty, the units of other groups are dropped.
// `names`, if there is one for each group, take the place of the labels.
Members form_groups(const std::vector<Word>& wanted, const std::vector<std::string>& names,
                    Dataset& dataset);

Members members_of(const Dataset& dataset);

// Sets `matrices`, `sample_sizes` and `centre` from single samples.
void add_sample_covariances(const Members& members, Dataset& dataset);

}  // namespace bayesjd::internal
