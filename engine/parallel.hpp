// The engine's one way of running things side by side.
#pragma once

#include <functional>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Runs body(0) to body(count - 1), each as a TBB task of its own. While it waits, the calling
// thread takes up no unrelated task, which bounds the work that is half done, and so the memory.
void parallel_each(Index count, const std::function<void(Index)>& body);

// Runs `work` in a TBB arena of that many threads; 0 means every core.
void with_threads(int threads, const std::function<void()>& work);

int thread_count(int threads);

// Of the arena that the caller runs in.
int arena_threads();

}  // namespace bayesjd::internal
