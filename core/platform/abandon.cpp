#include "bayesjd/core/platform/abandon.hpp"

#include <future>
#include <list>
#include <mutex>

#include "bayesjd/core/error.hpp"
#include "bayesjd/core/platform/interrupt.hpp"

namespace bayesjd::internal {
namespace {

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
