#include "bayesjd/core/platform/work_span.hpp"

#include <algorithm>
#include <ctime>

namespace bayesjd::internal {

double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

void WorkAndSpan::append(const WorkAndSpan& part) {
  work += part.work;
  span += part.span;
}

void WorkAndSpan::add_beside(const WorkAndSpan& part) {
  work += part.work;
  span = std::max(span, part.span);
}

TaskClock::TaskClock() : started_(thread_seconds()) {}

WorkAndSpan TaskClock::pause() {
  const double seconds = thread_seconds() - started_;
  so_far_.append({seconds, seconds});
  return so_far_;
}

void TaskClock::resume(const WorkAndSpan& awaited) {
  so_far_.append(awaited);
  started_ = thread_seconds();
}

}  // namespace bayesjd::internal
