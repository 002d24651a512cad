// The closing table, for a person to read.
#pragma once

#include <string>

#include "bayesjd/jobs/apply.hpp"
#include "bayesjd/jobs/batch.hpp"
#include "bayesjd/jobs/experiment.hpp"
#include "bayesjd/jobs/job.hpp"

namespace bayesjd::cli {

// The first column to the left, the others to the right. A wide table goes on below itself.
std::string aligned(const std::vector<std::vector<std::string>>& rows);

std::string format_summary(const internal::Outcome& outcome);
std::string format_summary(const internal::Experiment& experiment);
std::string format_summary(const internal::Applied& applied);
std::string format_summary(const std::vector<internal::BatchItem>& items,
                           const internal::Path& folder);

}  // namespace bayesjd::cli
