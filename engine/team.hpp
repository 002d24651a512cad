// Shares the steps of nested loops among the threads of one TBB arena.
//
// A thread that waits for a loop should help only with the loops nested inside it. TBB would offer
// it any task, or under isolation only those of its own loop. So TBB supplies the threads, and the
// team hands out the steps.
#pragma once

#include <tbb/spin_mutex.h>
#include <tbb/task_group.h>

#include <atomic>
#include <functional>
#include <mutex>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// The thread that makes a team leads it until it is destroyed, and must be in an arena of that
// size.
class Team {
 public:
  explicit Team(int threads);
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  // Returns the team of the calling thread, or null if it has none.
  static Team* current();

  int threads() const { return threads_; }
  bool has_idle() const { return busy_.load(std::memory_order_relaxed) < threads_; }

  // See `parallel_each`.
  void run(Index count, const std::function<void(Index)>& body);

 private:
  class Loop;
  class Waiter;
  using Lock = std::unique_lock<tbb::spin_mutex>;

  struct Place {
    Team* team = nullptr;
    Loop* loop = nullptr;  // the one whose body the thread is in
  };
  static thread_local Place place_;

  void open(Loop& loop);
  void help();
  bool visit(const Loop* within, Lock& lock);
  bool wait(const Loop* within, Lock& lock);

  int threads_;
  Place outer_;
  tbb::task_group group_;

  std::atomic<int> busy_ = 1;  // the threads that are neither waiting nor away

  // It guards all below. A sweep's loops are too short for a mutex that sleeps.
  alignas(64) tbb::spin_mutex mutex_;
  std::vector<Loop*> open_;  // the oldest first
  std::vector<Waiter*> waiting_;
  int helpers_ = 0;
  bool closing_ = false;
};

}  // namespace bayesjd::internal
