// The engine's one way of running things side by side.
#pragma once

#include <functional>

#include "bayesjd/core/platform/work_span.hpp"
#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Runs body(0) to body(count - 1) on the arena's threads, starting them in that order. While it
// waits, the calling thread helps with loops inside these steps, and with nothing else. That bounds
// the work that is half done, and so the memory. If steps throw, the first one's error is thrown.
void parallel_each(Index count, const std::function<void(Index)>& body);

// Runs `work` in a TBB arena of that many threads; 0 means every core that the process may use.
// A limit on virtual memory may leave room for fewer.
void with_threads(int threads, const std::function<void()>& work);

// Runs `work` on the calling thread alone, and times each step of its loops.
WorkAndSpan measure_work_and_span(const std::function<void()>& work);

int thread_count(int threads);

// Returns the number of threads in the arena that the caller runs in.
int arena_threads();

}  // namespace bayesjd::internal
