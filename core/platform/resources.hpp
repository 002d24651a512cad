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

// The tightest limits of the process's control groups, of version 1 or 2, and of those above them.
// `root` stands for /.
Resources control_group_limits(const std::filesystem::path& root);

// Also within the machine's memory, the limit on virtual memory, and what Slurm has granted. The
// set of processors that the process is bound to is left to the scheduler.
Resources usable_resources();

}  // namespace bayesjd::internal
