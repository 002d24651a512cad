// Runs each command by calling the engine, and turns the outcome into an exit code.
#pragma once

#include <functional>

#include "arguments.hpp"

namespace bayesjd::cli {

enum ExitCode { success = 0, failure = 1, bad_input = 2, not_converged = 3, interrupted = 130 };

ExitCode run_command(const Arguments& arguments, const std::function<bool()>& stop_requested);

}  // namespace bayesjd::cli
