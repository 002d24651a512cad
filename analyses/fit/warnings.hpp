// What a user should know before trusting a result.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/samplers/model_kind.hpp"

namespace bayesjd::internal {

// `result` must be complete except for its warnings. The model's own, `of_data`, join the list.
std::vector<std::string> warnings_for(const FitModels& models, const StopOptions& stop,
                                      const Result& result,
                                      const std::vector<std::string>& of_data);

// Adds the verdict of a failed check, after any warning about convergence.
void warn_of_misfit(Result& result);

// "components 1 and 4 to 9", for numbers that count from 1.
std::string named_components(std::vector<Index> numbers);

}  // namespace bayesjd::internal
