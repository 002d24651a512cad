// Support for running under a limit on virtual memory (ulimit -v or -d), as is common on clusters.
// An allocation or a new thread can then fail at any time, and some such failures would abort the
// process.
#pragma once

#include <string>

namespace bayesjd::internal {

// Returns the limit in bytes, or infinity if there is none. It can change while the process runs.
double address_space_limit();

// Returns how many of `threads` fit under the limit, and arranges that running out of memory later
// throws std::bad_alloc. Throws std::bad_alloc at once if there is too little memory to start.
int prepare_for_address_limit(int threads);

// Returns the message that a user sees for std::bad_alloc.
std::string out_of_memory();

}  // namespace bayesjd::internal
