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

  // Makes way for other output.
  void clear() const;

  // How long it may stay silent.
  std::chrono::seconds patience() const { return std::chrono::seconds(live_ ? 1 : 3); }

  // Lines that follow each other too fast are dropped.
  void show(const std::string& line);

  // With the time left. Those `skipped` count as done, and took no time.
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
