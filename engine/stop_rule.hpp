// The stop rule. It looks only at whole rounds, so thread timing cannot change its decision.
#pragma once

#include "bayesjd/diagnostics/convergence.hpp"
#include "bayesjd/diagnostics/online.hpp"
#include "bayesjd/engine/control.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

inline constexpr Index first_round = 64;

// Returns the most draws that a chain may make. Refuses a `stop.draws` too large to store.
Index draw_limit(const StopOptions& options, Index chains, const Schema& schema);

// The draws a chain will have after its next round.
Index next_round(Index draws, Index limit);

// Whether the round that ended at `draws` was the first to reach 1,024, or 2,048, and so on.
bool is_late_look(Index draws);

bool satisfies(const StopOptions& options, const Convergence& seen);

enum class Thoroughness { every_quantity, until_one_fails };

// Whether the stop rule tests this position of a record. If any components (counted from 1) are set
// aside, so are the quantities that belong to no component, since they depend on all of them.
bool is_watched(const Schema& schema, Index position, const std::vector<Index>& set_aside);

// Returns the worst diagnostics of the tested quantities. With `until_one_fails`, thread timing
// decides which failure is found, so use the values only if they pass.
Convergence diagnose_all(const StopOptions& options, const DrawStore& store,
                         const std::vector<Index>& set_aside = {},
                         Thoroughness thoroughness = Thoroughness::every_quantity);

// Returns the components, counted from 1, whose diagnostics do not satisfy these options.
std::vector<Index> failing_components(const StopOptions& options, const DrawStore& store);

// Does the same from the running estimates, for the entries of B and for R-hat alone.
std::vector<Index> components_apart(const Schema& schema, const Screen& seen, double rhat);

// Returns the worst of the running estimates, as a rough guide for progress reports.
Convergence screened(const Screen& screen);

// A cheap test to make before `diagnose_all`. It computes the exact diagnostics of only the few
// quantities whose running estimates are worst, and returns false if one of them fails.
bool may_have_converged(const StopOptions& options, const Screen& screen, const DrawStore& store,
                        const std::vector<Index>& set_aside);

}  // namespace bayesjd::internal
