// Times each kind of work for `bayesjd bench`. While timing is off, a timer only tests one flag.
#pragma once

#include <array>
#include <chrono>
#include <optional>

namespace bayesjd::internal {

enum class Activity { rotations, random_draws, diagnostics, output, checkpoints };

using ActivitySeconds = std::array<double, 5>;

// Adds its own lifetime to an activity's total, unless another timer is running on this thread.
class ActivityTimer {
 public:
  explicit ActivityTimer(Activity activity);
  ActivityTimer(const ActivityTimer&) = delete;
  ActivityTimer& operator=(const ActivityTimer&) = delete;
  ~ActivityTimer();

 private:
  bool counts_;
  std::chrono::steady_clock::time_point start_;
};

// Returns the activity that this thread is being timed for, so that its helpers can be too.
std::optional<Activity> running_activity();

void start_timing_activities();

// Returns the seconds spent in each activity, summed over all threads.
ActivitySeconds stop_timing_activities();

}  // namespace bayesjd::internal
