#include "bayesjd/engine/team.hpp"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <optional>
#include <thread>
#include <utility>

#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/core/platform/interrupt.hpp"

// ThreadSanitizer cannot see into the system's TBB library. So the preset `threads` tells it that a
// task starts after it is spawned.
#ifdef BAYESJD_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
#else
#define __tsan_release(address)
#define __tsan_acquire(address)
#endif

namespace bayesjd::internal {

thread_local Team::Place Team::place_;

class Team::Loop {
 public:
  Loop(Team& team, Index count, const std::function<void(Index)>& body)
      : team_(team), body_(body), count_(count) {}

  Index count() const { return count_; }
  bool has_free_steps() const { return next_ < count_; }

  // Every loop lies within null.
  bool lies_within(const Loop* other) const {
    return outer_ == other || (outer_ && outer_->lies_within(other));
  }

  void run_free_steps() noexcept {
    const Place before = std::exchange(place_, {&team_, this});
    const InterruptScope scope(check_);
    std::optional<ActivityTimer> timer;
    if (activity_) timer.emplace(*activity_);
    for (Index step = 0; (step = next_++) < count_;) run(step);
    place_ = before;
  }

  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

  int visitors = 0;  // the other threads that are in it

 private:
  void run(Index step) try {
    poll_interrupt();
    body_(step);
  } catch (...) {
    next_ = count_;
    const std::lock_guard lock(team_.mutex_);
    if (step < failed_step_) error_ = std::current_exception();
    failed_step_ = std::min(failed_step_, step);
  }

  Team& team_;
  const std::function<void(Index)>& body_;
  Index count_;
  Loop* outer_ = place_.loop;
  const InterruptCheck* check_ = InterruptScope::current();
  std::optional<Activity> activity_ = running_activity();
  Index failed_step_ = count_;
  std::exception_ptr error_;
  alignas(64) std::atomic<Index> next_ = 0;  // on a cache line of its own
};

// A thread that has nothing to do. It is woken under the team's mutex, and takes that mutex again
// before it is destroyed.
class Team::Waiter {
 public:
  explicit Waiter(const Loop* within) : within_(within) {}

  const Loop* within() const { return within_; }
  bool is_woken() const { return woken_; }

  void wake() {
    const std::lock_guard lock(mutex_);
    woken_ = true;
    alarm_.notify_one();
  }

  // Most waits are shorter than going to sleep would take.
  void spin() const {
    constexpr int patience = 1000;
    for (int turn = 0; turn < patience && !woken_; ++turn) std::this_thread::yield();
  }

  void sleep() {
    std::unique_lock lock(mutex_);
    alarm_.wait(lock, [&] { return is_woken(); });
  }

 private:
  const Loop* within_;
  std::atomic<bool> woken_ = false;
  std::mutex mutex_;
  std::condition_variable alarm_;
};

Team::Team(int threads) : threads_(threads), outer_(place_) {
  waiting_.reserve(threads);
  place_ = {this, nullptr};
  __tsan_release(this);
}

Team::~Team() {
  Lock lock(mutex_);
  closing_ = true;
  for (Waiter* waiter : waiting_) waiter->wake();
  lock.unlock();
  group_.wait();
  lock.lock();  // ThreadSanitizer cannot see into TBB, but sees from this that the helpers have
                // left
  place_ = outer_;
}

Team* Team::current() {
  return place_.team;
}

void Team::run(Index count, const std::function<void(Index)>& body) {
  Loop loop(*this, count, body);
  open(loop);
  loop.run_free_steps();
  Lock lock(mutex_);
  std::erase(open_, &loop);
  while (loop.visitors > 0) {
    if (!visit(&loop, lock)) wait(&loop, lock);
  }
  lock.unlock();
  loop.rethrow();
}

// Calls as many threads as the loop has further steps. Those that are busy now find it later.
void Team::open(Loop& loop) {
  Lock lock(mutex_);
  open_.push_back(&loop);
  Index wanted = loop.count() - 1;
  for (auto next = waiting_.begin(); next != waiting_.end() && wanted > 0; ++next) {
    if ((*next)->is_woken() || !loop.lies_within((*next)->within())) continue;
    (*next)->wake();
    --wanted;
  }
  wanted = std::min<Index>(wanted, threads_ - 1 - helpers_);
  helpers_ += static_cast<int>(wanted);
  lock.unlock();
  try {
    for (; wanted > 0; --wanted)
      group_.run([this]() __attribute__((no_sanitize("thread"))) { help(); });
  } catch (const std::bad_alloc&) {  // others may be in its steps already, so the loop must go on
    lock.lock();
    helpers_ -= static_cast<int>(wanted);
  }
}

// A helper goes back to TBB only after a short time without work, since the next loop is often
// near.
void Team::help() {
  __tsan_acquire(this);
  Lock lock(mutex_);
  ++busy_;
  while (visit(nullptr, lock) || (!closing_ && wait(nullptr, lock))) continue;
  --busy_;
  --helpers_;
}

// Runs the free steps of the oldest loop within that one. Returns false if there are none.
bool Team::visit(const Loop* within, Lock& lock) {
  const auto found = std::ranges::find_if(
      open_, [&](const Loop* loop) { return loop->has_free_steps() && loop->lies_within(within); });
  if (found == open_.end()) return false;
  Loop& loop = **found;
  ++loop.visitors;
  lock.unlock();
  loop.run_free_steps();
  lock.lock();
  if (--loop.visitors > 0) return true;
  for (Waiter* waiter : waiting_) {
    if (waiter->within() == &loop) waiter->wake();
  }
  return true;
}

// Waits for a new loop within that one, or for its last visitor to leave. Without a loop of its own
// the thread gives up soon, and returns false.
bool Team::wait(const Loop* within, Lock& lock) {
  Waiter waiter(within);
  waiting_.push_back(&waiter);
  --busy_;
  lock.unlock();
  waiter.spin();
  if (within && !waiter.is_woken()) waiter.sleep();
  lock.lock();
  ++busy_;
  std::erase(waiting_, &waiter);
  return waiter.is_woken();
}

}  // namespace bayesjd::internal
