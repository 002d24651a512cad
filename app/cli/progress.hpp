// Progress on standard error: one live line on a terminal, plain log lines otherwise.
#pragma once

#include <chrono>
#include <memory>

#include "bayesjd/core/types.hpp"

namespace spdlog {
class logger;
}

namespace bayesjd::cli {

class ProgressDisplay {
 public:
  explicit ProgressDisplay(bool quiet);
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay() { clear(); }

  // Erases the live line, so that other output can be printed.
  void clear() const;

  // Returns the longest time that should pass without a progress line.
  std::chrono::seconds patience() const { return std::chrono::seconds(live_ ? 1 : 3); }

  // A line is dropped if it comes too soon after the previous one.
  void show(const std::string& line);

  // Shows a count and the time left. The `skipped` items are part of `done`, but took no time.
  void show(Index done, Index skipped, Index total, const char* things);

 private:
  using Clock = std::chrono::steady_clock;

  bool quiet_;
  bool live_;
  std::shared_ptr<spdlog::logger> log_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_ = start_;
};

}  // namespace bayesjd::cli
