// A run's progress as lines of text, which keep coming while one long step reports nothing.
#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <string>

#include "bayesjd/engine/control.hpp"

namespace bayesjd::internal {

// Any thread may call the methods. Calls to `show` never overlap.
class ProgressFeed {
 public:
  using Clock = std::chrono::steady_clock;

  // After `patience` without output, the current step is shown with the time that it has taken.
  ProgressFeed(std::function<void(const std::string&)> show, Clock::duration patience)
      : show_(std::move(show)), patience_(patience), due_(Clock::now() + patience) {}

  // The hooks refer to this feed. The engine polls `interrupted` often, which drives the timer.
  Hooks hooks(std::function<bool()> interrupted);

  // A step that is over quickly is never shown.
  void begin_step(const std::string& step);

 private:
  void repeat_if_due();

  std::function<void(const std::string&)> show_;
  Clock::duration patience_;
  std::atomic<Clock::time_point> due_;
  std::mutex mutex_;  // guards `show_` and all below
  std::string line_ = "reading and preparing the data";
  Clock::time_point since_ = Clock::now();
};

}  // namespace bayesjd::internal
