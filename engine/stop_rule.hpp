// The stop rule: decides from whole rounds, so that thread timing cannot change it.
#pragma once

#include "bayesjd/diagnostics/convergence.hpp"
#include "bayesjd/diagnostics/online.hpp"
#include "bayesjd/engine/control.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

inline constexpr Index first_round = 64;

// The most draws a chain may make. Refuses a fixed number that could not be stored.
Index draw_limit(const StopOptions& options, Index chains, const Schema& schema);

// The draws a chain will have after its next round.
Index next_round(Index draws, Index limit);

bool satisfies(const StopOptions& options, const Convergence& seen);

enum class Thoroughness { every_quantity, until_one_fails };

// Whether the stop rule watches that position when some components, counted from 1, are set aside.
// What belongs to no component depends on those too.
bool is_watched(const Schema& schema, Index position, const std::vector<Index>& set_aside);

// The worst diagnostics of the watched quantities. Which of several failures is found first depends
// on timing, so then only the verdict may be used.
Convergence diagnose_all(const StopOptions& options, const DrawStore& store,
                         const std::vector<Index>& set_aside = {},
                         Thoroughness thoroughness = Thoroughness::every_quantity);

// The components, from 1, whose diagnostics do not satisfy these options.
std::vector<Index> failing_components(const StopOptions& options, const DrawStore& store);

// The worst of the screen, as a rough guide for progress reports.
Convergence screened(const Screen& screen);

// False when the exact diagnostics of the few quantities that the screen finds worst already rule
// out convergence. That costs little beside `diagnose_all`.
bool may_have_converged(const StopOptions& options, const Screen& screen, const DrawStore& store,
                        const std::vector<Index>& set_aside);

}  // namespace bayesjd::internal
