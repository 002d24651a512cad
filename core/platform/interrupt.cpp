#include "bayesjd/core/platform/interrupt.hpp"

#include <utility>

#include "bayesjd/core/error.hpp"

namespace bayesjd::internal {
namespace {

thread_local const InterruptCheck* current_check = nullptr;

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

}  // namespace bayesjd::internal
