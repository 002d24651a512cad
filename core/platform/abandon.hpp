// Lets an interruption cut short work that cannot poll for it, such as a call into a library.
#pragma once

#include <functional>

namespace bayesjd::internal {

// Runs `work` on a thread of its own, and polls meanwhile. If that throws Interrupted, the work
// goes on unwatched, so it must own all that it uses. A normal exit of the process waits for it.
void run_abandonable(const std::function<void()>& work);

}  // namespace bayesjd::internal
