// Running under a limit on virtual memory (ulimit -v or -d), as clusters set one. There an
// allocation or a new thread can fail at any moment, and some of those failures would abort the
// process.
#pragma once

#include <string>

namespace bayesjd::internal {

// In bytes, and infinite if there is none. A program may change it while it runs.
double address_space_limit();

// Returns how many of `threads` the limit has room for, and makes sure that running out later gives
// std::bad_alloc. Throws that at once if there is no room to start.
int prepare_for_address_limit(int threads);

// What to tell a user about std::bad_alloc.
std::string out_of_memory();

}  // namespace bayesjd::internal
