// The finished runs of an unfinished experiment, one file each in its checkpoint folder. A file is
// a line that gives the format version, a CBOR document, and a hash.
#pragma once

#include "bayesjd/app/jobs/experiments/measures.hpp"
#include "bayesjd/engine/storage/checkpoint_format.hpp"

namespace bayesjd::internal {

// The hash of a file also covers the experiment's config, data and measures, and the run's number.
// So a file of another run or experiment counts as damaged. Any thread may call the methods.
class SavedRuns {
 public:
  SavedRuns(Path checkpoint, const CheckpointData& state, const std::vector<std::string>& measures);

  void save(Index run, const Measured& measured) const;

  // Returns nothing if the file is absent or damaged, since the run can be made again. Refuses a
  // newer format.
  std::optional<Measured> load(Index run) const;

 private:
  Path file_of(Index run) const;
  std::string hash_of(Index run, std::string_view content) const;

  Path checkpoint_;
  std::uint64_t identity_;
};

}  // namespace bayesjd::internal
