#include "bayesjd/core/platform/activity.hpp"

#include <atomic>

namespace bayesjd::internal {
namespace {

std::atomic<bool> timing = false;
std::array<std::atomic<std::chrono::nanoseconds::rep>, std::tuple_size_v<ActivitySeconds>> booked{};
thread_local std::optional<Activity> present_activity;

}  // namespace

ActivityTimer::ActivityTimer(Activity activity)
    : counts_(timing.load(std::memory_order_relaxed) && !present_activity) {
  if (!counts_) return;
  present_activity = activity;
  start_ = std::chrono::steady_clock::now();
}

ActivityTimer::~ActivityTimer() {
  if (!counts_ || !present_activity) return;
  booked[static_cast<std::size_t>(*present_activity)] +=
      std::chrono::nanoseconds(std::chrono::steady_clock::now() - start_).count();
  present_activity.reset();
}

std::optional<Activity> running_activity() {
  return present_activity;
}

void start_timing_activities() {
  for (auto& nanoseconds : booked) nanoseconds = 0;
  timing = true;
}

ActivitySeconds stop_timing_activities() {
  timing = false;
  ActivitySeconds seconds{};
  for (std::size_t n = 0; n < seconds.size(); ++n)
    seconds[n] = 1e-9 * static_cast<double>(booked[n]);
  return seconds;
}

}  // namespace bayesjd::internal
