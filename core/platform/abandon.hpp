// Lets an interruption cut short work that cannot poll for it, such as a call into a library.
#pragma once

#include <functional>

namespace bayesjd::internal {

// Runs `work` on another thread while this one polls for an interrupt. After an interrupt the work
// keeps running, so it must own everything that it uses. A normal exit of the process waits for it.
void run_abandonable(const std::function<void()>& work);

}  // namespace bayesjd::internal
