// What the terminal and the report show of each component, so that both show the same.
#pragma once

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/output/report/page.hpp"

namespace bayesjd::internal {

// The patterns, or else B.
const Estimate& in_channels(const Outcome& outcome);

// The cross-validation of csp, if it could be made.
const HeldOut* tested_out_of_sample(const Outcome& outcome);

// The held-out variances if there are any, and otherwise the eigenvalues.
const Estimate& shown_variances(const Outcome& outcome);

// Each source's share of the channels' variance. It is empty unless the components are sources.
Vector source_shares(const Outcome& outcome);

// The components in the order in which to show them. They keep their numbers.
std::vector<Index> shown_order(const Outcome& outcome);

// Whether there are intervals, effects or a cross-validation, without which `is_found` means
// nothing.
bool is_tested(const Outcome& outcome);

// Whether both halves of a recording were fitted.
bool has_replication(const Check& check);

// Whether the component tells the classes apart, or shows an effect of a study. With neither to
// test, it is whether the component has a known direction.
bool is_found(const Outcome& outcome, Index component);

// With `folded`, the components that are not found share one row.
TextTable component_table(const Outcome& outcome, bool folded);

}  // namespace bayesjd::internal
