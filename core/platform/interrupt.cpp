#include "bayesjd/core/platform/interrupt.hpp"

#include <future>
#include <list>
#include <mutex>
#include <utility>

#include "bayesjd/core/error.hpp"

namespace bayesjd::internal {
namespace {

thread_local const InterruptCheck* current_check = nullptr;

bool ends_within(const std::future<void>& work, int milliseconds) {
  return work.wait_for(std::chrono::milliseconds(milliseconds)) == std::future_status::ready;
}

void keep_until_it_ends(std::future<void> work) {
  static std::mutex mutex;
  static std::list<std::future<void>> abandoned;
  const std::lock_guard lock(mutex);
  abandoned.remove_if([](const std::future<void>& earlier) { return ends_within(earlier, 0); });
  abandoned.push_back(std::move(work));
}

}  // namespace

InterruptScope::InterruptScope(const InterruptCheck* check)
    : outer_(std::exchange(current_check, check)) {}

InterruptScope::~InterruptScope() {
  current_check = outer_;
}

const InterruptCheck* InterruptScope::current() {
  return current_check;
}

void poll_interrupt() {
  if (current_check && *current_check && (*current_check)()) throw Interrupted();
}

void run_abandonable(const std::function<void()>& work) {
  if (!InterruptScope::current()) return work();
  std::future<void> running;
  try {
    running = std::async(std::launch::async, work);
  } catch (const std::system_error&) {  // no thread could be started
    return work();
  }
  try {
    while (!ends_within(running, 20)) poll_interrupt();
  } catch (const Interrupted&) {
    keep_until_it_ends(std::move(running));
    throw;
  }
  running.get();
}

}  // namespace bayesjd::internal
