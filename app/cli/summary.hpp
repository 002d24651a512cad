// The summary that is printed when a command ends.
#pragma once

#include <string>

#include "bayesjd/app/jobs/apply.hpp"
#include "bayesjd/app/jobs/batch.hpp"
#include "bayesjd/app/jobs/experiments/experiment.hpp"
#include "bayesjd/app/jobs/job.hpp"

namespace bayesjd::cli {

// Aligns the first column left and the others right. A wide table is split into blocks of columns.
std::string aligned(const std::vector<std::vector<std::string>>& rows);

std::string format_summary(const internal::Outcome& outcome);
std::string format_summary(const internal::Experiment& experiment);
std::string format_summary(const internal::Applied& applied);
std::string format_summary(const std::vector<internal::BatchItem>& items,
                           const internal::Path& folder);

}  // namespace bayesjd::cli
