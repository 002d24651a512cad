// What a user should know before trusting a result.
#pragma once

#include "bayesjd/fit/model_kind.hpp"

namespace bayesjd::internal {

// `result` is complete but for its warnings.
std::vector<std::string> warnings_for(const FitModels& models, const Mode& mode,
                                      const StopOptions& stop, const Result& result);

}  // namespace bayesjd::internal
