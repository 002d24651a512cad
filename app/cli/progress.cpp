#include "progress.hpp"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/ioctl.h>
#include <unistd.h>

namespace bayesjd::cli {
namespace {

constexpr const char* clear_line = "\r\033[K";

bool is_live_terminal() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 && !(terminal && std::string_view(terminal) == "dumb");
}

// The live line must fit the terminal, because a line that wraps cannot be overwritten.
std::size_t usable_width() {
  winsize window{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1 ? window.ws_col - 1
                                                                             : 79;
}

}  // namespace

ProgressDisplay::ProgressDisplay(bool quiet)
    : quiet_(quiet),
      live_(!quiet && is_live_terminal()),
      log_(std::make_shared<spdlog::logger>("bayesjd",
                                            std::make_shared<spdlog::sinks::stderr_sink_st>())) {
  log_->set_pattern("[%H:%M:%S] %v");
}

void ProgressDisplay::clear() const {
  if (live_) std::fputs(clear_line, stderr);
}

void ProgressDisplay::show(Index done, Index skipped, Index total, const char* things) {
  std::string line = fmt::format("finished {} of {} {}", done, total, things);
  if (done > skipped) {
    const auto left = std::chrono::ceil<std::chrono::seconds>((Clock::now() - start_) /
                                                              (done - skipped) * (total - done))
                          .count();
    line += fmt::format("; about {}:{:02}:{:02} left", left / 3600, left / 60 % 60, left % 60);
  }
  show(line);
}

void ProgressDisplay::show(const std::string& line) {
  const auto now = Clock::now();
  if (quiet_ || now < next_) return;
  next_ = now + std::chrono::milliseconds(live_ ? 50 : 1000);
  if (live_) {
    const std::string timed =
        fmt::format("{:5.1f} s  {}", std::chrono::duration<double>(now - start_).count(), line);
    fmt::print(stderr, "{}{}", clear_line, timed.substr(0, usable_width()));
  } else {
    log_->info("{}", line);
  }
}

}  // namespace bayesjd::cli
