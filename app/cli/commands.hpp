// Each command, from its arguments to an engine call and an exit code.
#pragma once

#include <functional>

#include "arguments.hpp"

namespace bayesjd::cli {

enum ExitCode { success = 0, failure = 1, bad_input = 2, not_converged = 3, interrupted = 130 };

ExitCode run_command(const Arguments& arguments, const std::function<bool()>& stop_requested);

}  // namespace bayesjd::cli
