// What a user is told when an exception ends a run.
#pragma once

#include <exception>
#include <string>

namespace bayesjd::internal {

std::string failure_in_words(const std::exception& error);

}  // namespace bayesjd::internal
