// Lets long loops anywhere ask whether the caller wants them to stop, without passing a callback
// down.
#pragma once

#include <functional>

namespace bayesjd::internal {

using InterruptCheck = std::function<bool()>;

// While it lives, `poll_interrupt` on this thread asks `check`, which may be null or empty.
class InterruptScope {
 public:
  explicit InterruptScope(const InterruptCheck* check);
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;
  ~InterruptScope();

  // To hand on to other threads.
  static const InterruptCheck* current();

 private:
  const InterruptCheck* outer_;
};

// Throws Interrupted.
void poll_interrupt();

}  // namespace bayesjd::internal
