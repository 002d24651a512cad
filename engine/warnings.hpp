// What a user should know before trusting a result.
#pragma once

#include "bayesjd/engine/task.hpp"
#include "bayesjd/samplers/mode.hpp"

namespace bayesjd::internal {

// `result` is complete but for its warnings.
std::vector<std::string> warnings_for(const Task& task, const Mode& mode, const Result& result,
                                      bool symmetric_data);

}  // namespace bayesjd::internal
