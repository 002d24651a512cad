// What a user should know before trusting a result.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/samplers/model_kind.hpp"

namespace bayesjd::internal {

// Adds a warning and its code. A failure to converge leads, and then all that needs action.
void warn(const Warning& warning, Result& result);

// Also makes the warning a reason why the model does not fit.
void fail_check(const Warning& warning, Result& result);

bool needs_action(std::string_view code);

// Warns of what the chains, the choice of M and the check show. `of_data` are the model's own.
void warn_of_fit(const FitModels& models, const StopOptions& stop,
                 const std::vector<Warning>& of_data, Result& result);

// Warns if matrices that got a complex B have no imaginary parts.
void warn_of_real_values(const Matrices& matrices, Result& result);

// "components 1 and 4 to 9", for numbers that count from 1.
std::string named_components(std::vector<Index> numbers);

}  // namespace bayesjd::internal
