#include "bayesjd/engine/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <chrono>
#include <cmath>
#include <optional>
#include <thread>

#include "bayesjd/core/platform/address_space.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/platform/resources.hpp"
#include "bayesjd/engine/team.hpp"

namespace bayesjd::internal {
namespace {

// TBB starts its threads when there is work, each from another one, where a failure ends the
// process. So under a limit on memory they are all started first, while there is room. Each also
// touches its thread-local data, which the loader allocates at first use.
void start_arena_threads() {
  static std::atomic<int> started = 1;
  const int wanted = arena_threads();
  if (wanted <= started || std::isinf(address_space_limit())) return;
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(1);
  std::atomic<int> arrived = 0;
  parallel_each(wanted, [&](Index /*step*/) {
    ++arrived;
    while (std::uncaught_exceptions() == 0 && arrived < wanted &&
           std::chrono::steady_clock::now() < deadline)
      std::this_thread::yield();
  });
  started = wanted;
}

// While work and span are measured, these are the clock of the present step and the number of
// threads that the work should plan for.
thread_local TaskClock* running_clock = nullptr;
thread_local int imagined_threads = 1;

class ClockScope {
 public:
  ClockScope() : outer_(std::exchange(running_clock, &clock_)) {}
  ClockScope(const ClockScope&) = delete;
  ClockScope& operator=(const ClockScope&) = delete;
  ~ClockScope() { running_clock = outer_; }

  WorkAndSpan stop() { return clock_.pause(); }

 private:
  TaskClock clock_;
  TaskClock* outer_;
};

void time_each(Index count, const std::function<void(Index)>& body) {
  running_clock->pause();
  WorkAndSpan steps;
  for (Index step = 0; step < count; ++step) {
    poll_interrupt();
    ClockScope timed;
    body(step);
    steps.add_beside(timed.stop());
  }
  running_clock->resume(steps);
}

}  // namespace

WorkAndSpan measure_work_and_span(int threads, const std::function<void()>& work) {
  imagined_threads = threads;
  ClockScope timed;
  work();
  return timed.stop();
}

void parallel_each(Index count, const std::function<void(Index)>& body) {
  if (running_clock) return time_each(count, body);
  if (count > 1 && arena_threads() > 1) return Team::current()->run(count, body);
  for (Index step = 0; step < count; ++step) {
    poll_interrupt();
    body(step);
  }
}

bool has_idle_thread() {
  return running_clock != nullptr || (Team::current() != nullptr && Team::current()->has_idle());
}

int thread_count(int threads) {
  if (threads > 0) return threads;
  return static_cast<int>(
      std::min<double>(tbb::info::default_concurrency(), std::ceil(usable_resources().processors)));
}

int arena_threads() {
  if (running_clock) return imagined_threads;
  return Team::current() ? Team::current()->threads() : 1;
}

void with_threads(int threads, const std::function<void()>& work) {
  threads = prepare_for_address_limit(thread_count(threads));
  // TBB starts no more threads than there are cores unless it is told to.
  std::optional<tbb::global_control> raised;
  if (threads > tbb::info::default_concurrency()) {
    raised.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }
  tbb::task_arena(threads).execute([&work, threads, check = InterruptScope::current()] {
    Team team(threads);
    const InterruptScope scope(check);
    start_arena_threads();
    work();
  });
}

}  // namespace bayesjd::internal
