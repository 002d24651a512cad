// Where the time goes, for `bayesjd bench`. Costs one test of a flag while it is off.
#pragma once

#include <array>
#include <chrono>

namespace bayesjd::internal {

enum class Activity { rotations, random_draws, diagnostics, output, checkpoints };

using ActivitySeconds = std::array<double, 5>;

// Books its lifetime to an activity, unless this thread is in one already.
class ActivityTimer {
 public:
  explicit ActivityTimer(Activity activity);
  ActivityTimer(const ActivityTimer&) = delete;
  ActivityTimer& operator=(const ActivityTimer&) = delete;
  ~ActivityTimer();

 private:
  Activity activity_;
  bool counts_;
  std::chrono::steady_clock::time_point start_;
};

void start_timing_activities();

// Summed over all threads.
ActivitySeconds stop_timing_activities();

}  // namespace bayesjd::internal
