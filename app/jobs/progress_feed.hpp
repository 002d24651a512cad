// A run's progress as lines of text, which keep coming while one long step reports nothing.
#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <string>

#include "bayesjd/engine/control.hpp"

namespace bayesjd::internal {

// Any thread may call. `show` is called by one at a time.
class ProgressFeed {
 public:
  using Clock = std::chrono::steady_clock;

  // After a silence of `patience`, the line of the present step is shown with its age.
  ProgressFeed(std::function<void(const std::string&)> show, Clock::duration patience)
      : show_(std::move(show)), patience_(patience), due_(Clock::now() + patience) {}

  // They refer to this feed. The engine asks often whether to stop, so that also tells the time.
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
