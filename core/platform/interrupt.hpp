// Lets any long loop ask whether the caller wants it to stop, without being passed a callback.
#pragma once

#include <functional>

namespace bayesjd::internal {

using InterruptCheck = std::function<bool()>;

// While this object lives, `poll_interrupt` on its thread calls `check`, unless null or empty.
class InterruptScope {
 public:
  explicit InterruptScope(const InterruptCheck* check);
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;
  ~InterruptScope();

  // Returns this thread's check, so that worker threads can install it too.
  static const InterruptCheck* current();

 private:
  const InterruptCheck* outer_;
};

// Throws Interrupted if the caller has asked to stop.
void poll_interrupt();

// Runs `work` on another thread while this one polls for an interrupt. After an interrupt the work
// keeps running, so it must own everything that it uses. A normal exit of the process waits for it.
void run_abandonable(const std::function<void()>& work);

}  // namespace bayesjd::internal
