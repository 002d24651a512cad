// The closing table, for a person to read.
#pragma once

#include <string>

#include "bayesjd/app/jobs/apply.hpp"
#include "bayesjd/app/jobs/batch.hpp"
#include "bayesjd/app/jobs/experiments/experiment.hpp"
#include "bayesjd/app/jobs/job.hpp"

namespace bayesjd::cli {

// The first column to the left, the others to the right. A wide table goes on below itself.
std::string aligned(const std::vector<std::vector<std::string>>& rows);

std::string format_summary(const internal::Outcome& outcome);
std::string format_summary(const internal::Experiment& experiment);
std::string format_summary(const internal::Applied& applied);
std::string format_summary(const std::vector<internal::BatchItem>& items,
                           const internal::Path& folder);

}  // namespace bayesjd::cli
