#include "bayesjd/engine/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include "bayesjd/core/platform/address_space.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/platform/resources.hpp"

// ThreadSanitizer cannot see into the system's TBB library. So the preset `threads` tells it of the
// two orders that TBB ensures: a task starts after it is spawned, and ends before its wait does.
#ifdef BAYESJD_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
#else
#define __tsan_release(address)
#define __tsan_acquire(address)
#endif

namespace bayesjd::internal {
namespace {

class Loop;

// The loop whose body this thread is in.
thread_local Loop* enclosing_loop = nullptr;

class LoopScope {
 public:
  explicit LoopScope(Loop* loop) : outer_(std::exchange(enclosing_loop, loop)) {}
  LoopScope(const LoopScope&) = delete;
  LoopScope& operator=(const LoopScope&) = delete;
  ~LoopScope() { enclosing_loop = outer_; }

 private:
  Loop* outer_;
};

// A thread that waits for a loop should help only with the loops nested inside it. TBB offers it
// any task, or under isolation only those of its own loop. So each loop hands out its steps itself.
class Loop {
 public:
  Loop(Index count, const std::function<void(Index)>& body)
      : body_(body), count_(count), unfinished_(count) {
    if (!outer_) return;
    const std::lock_guard lock(mutex_);
    outer_->inner_.push_back(this);
    for (Loop* loop = outer_; loop; loop = loop->outer_) loop->wake();
  }
  Loop(const Loop&) = delete;
  Loop& operator=(const Loop&) = delete;
  ~Loop() {
    const std::lock_guard lock(mutex_);
    if (outer_) std::erase(outer_->inner_, this);
  }

  // Lets idle threads join in, and returns once every step is done.
  void run_with_helpers() {
    tbb::task_group helpers;
    __tsan_release(&count_);
    try {
      for (Index n = 1; n < std::min<Index>(count_, arena_threads()); ++n)
        helpers.run([this]() __attribute__((no_sanitize("thread"))) { help(); });
    } catch (const std::bad_alloc&) {  // others may be in its steps already, so the loop must go on
    }
    run_free_steps();
    help_until_done();
    helpers.wait();
    __tsan_acquire(&unfinished_);
  }

  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  void help() {
    __tsan_acquire(&count_);
    run_free_steps();
    __tsan_release(&unfinished_);
  }

  void run_free_steps() {
    while (const auto step = claim()) run(*step);
  }

  // The thread that made the loop calls this once every step has been claimed.
  void help_until_done() {
    std::unique_lock lock(mutex_);
    while (unfinished_ > 0) {
      if (const auto [loop, step] = claim_inside(); loop) {
        lock.unlock();
        loop->run(step);
        lock.lock();
      } else {
        wait(lock);
      }
    }
  }

  std::optional<Index> claim() {
    const Index step = next_++;
    return step < count_ ? std::optional(step) : std::nullopt;
  }

  std::pair<Loop*, Index> claim_inside() const {
    for (Loop* loop : inner_) {
      if (const auto step = loop->claim()) return {loop, *step};
      if (const auto deeper = loop->claim_inside(); deeper.first) return deeper;
    }
    return {nullptr, 0};
  }

  void run(Index step) {
    std::exception_ptr error;
    try {
      const LoopScope inside(this);
      const InterruptScope scope(check_);
      poll_interrupt();
      body_(step);
    } catch (...) {
      error = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    if (error) {
      unfinished_ -= count_ - std::min(next_.exchange(count_), count_);
      if (step < failed_step_) error_ = std::move(error);
      failed_step_ = std::min(failed_step_, step);
    }
    if (--unfinished_ == 0) wake();
  }

  void wake() {
    woken_ = true;
    alarm_.notify_one();
  }

  // Spins before it sleeps, since most waits are shorter than going to sleep would take.
  void wait(std::unique_lock<std::mutex>& lock) {
    constexpr int patience = 1000;
    woken_ = false;
    lock.unlock();
    for (int turn = 0; turn < patience && !woken_; ++turn) std::this_thread::yield();
    lock.lock();
    alarm_.wait(lock, [&] { return woken_.load(); });
  }

  const std::function<void(Index)>& body_;
  Index count_;
  Loop* outer_ = enclosing_loop;
  const InterruptCheck* check_ = InterruptScope::current();
  std::atomic<Index> next_ = 0;

  std::mutex own_mutex_;  // The outermost loop's mutex guards all below, in every nested loop.
  std::mutex& mutex_ = outer_ ? outer_->mutex_ : own_mutex_;
  std::vector<Loop*> inner_;
  Index unfinished_;
  Index failed_step_ = count_;
  std::exception_ptr error_;
  std::atomic<bool> woken_ = false;
  std::condition_variable alarm_;
};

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

// The clock of the step that this thread is in, while work and span are measured.
thread_local TaskClock* running_clock = nullptr;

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

WorkAndSpan measure_work_and_span(const std::function<void()>& work) {
  ClockScope timed;
  work();
  return timed.stop();
}

void parallel_each(Index count, const std::function<void(Index)>& body) {
  if (running_clock) return time_each(count, body);
  Loop loop(count, body);
  tbb::this_task_arena::isolate([&] { loop.run_with_helpers(); });
  loop.rethrow();
}

int thread_count(int threads) {
  if (threads > 0) return threads;
  return static_cast<int>(
      std::min<double>(tbb::info::default_concurrency(), std::ceil(usable_resources().processors)));
}

int arena_threads() {
  return tbb::this_task_arena::max_concurrency();
}

void with_threads(int threads, const std::function<void()>& work) {
  threads = prepare_for_address_limit(thread_count(threads));
  // TBB starts no more threads than there are cores unless it is told to.
  std::optional<tbb::global_control> raised;
  if (threads > tbb::info::default_concurrency()) {
    raised.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }
  tbb::task_arena(threads).execute([&work, check = InterruptScope::current()] {
    const LoopScope no_outside_help(nullptr);
    const InterruptScope scope(check);
    start_arena_threads();
    work();
  });
}

}  // namespace bayesjd::internal
