// The content of result.json.
#pragma once

#include "bayesjd/engine/dataset.hpp"
#include "bayesjd/engine/result.hpp"

namespace bayesjd::internal {

inline constexpr Index result_format_version = 1;

// Holds nothing that depends on time, threads or paths.
Json result_to_json(const Result& result, const Dataset& dataset);

// The Amari index of the posterior mean, when there is a truth with the selected M.
std::optional<double> amari_of_mean(const Result& result, const Dataset& dataset);

}  // namespace bayesjd::internal
