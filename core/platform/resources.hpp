// The processors and the memory that this process may use, which in a container or a cluster's job
// are fewer than the machine has.
#pragma once

#include <filesystem>
#include <limits>

namespace bayesjd::internal {

struct Resources {
  double processors = std::numeric_limits<double>::infinity();
  double bytes = std::numeric_limits<double>::infinity();
};

// Returns the tightest limits of the process's control groups (version 1 or 2) and their ancestors.
// `root` takes the place of "/" in the paths that are read. Without them, as on macOS, there is no
// limit.
Resources control_group_limits(const std::filesystem::path& root);

// Combines the limits of the control groups, physical memory, virtual memory and Slurm. Processor
// affinity is not counted here, because the thread scheduler already respects it.
Resources usable_resources();

}  // namespace bayesjd::internal
