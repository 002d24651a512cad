#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/core/interrupt.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <optional>

namespace bayesjd::internal {

void parallel_each(Index count, const std::function<void(Index)>& body) {
  // A context of its own: TBB would otherwise skip these tasks in silence when an outer one throws.
  tbb::task_group_context context(tbb::task_group_context::isolated);
  const auto interruptible = [&body, check = InterruptScope::current()](Index n) {
    const InterruptScope scope(check);
    poll_interrupt();
    body(n);
  };
  tbb::this_task_arena::isolate([&] {
    tbb::parallel_for(Index{0}, count, interruptible, tbb::simple_partitioner(), context);
  });
}

int thread_count(int threads) {
  return threads > 0 ? threads : tbb::info::default_concurrency();
}

int arena_threads() {
  return tbb::this_task_arena::max_concurrency();
}

void with_threads(int threads, const std::function<void()>& work) {
  // TBB starts no more threads than there are cores unless it is told to.
  std::optional<tbb::global_control> raised;
  if (threads > tbb::info::default_concurrency()) {
    raised.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }
  tbb::task_arena(thread_count(threads)).execute([&work, check = InterruptScope::current()] {
    const InterruptScope scope(check);
    work();
  });
}

}  // namespace bayesjd::internal
