// What became of each data set of a batch, whichever shard ran it.
#pragma once

#include <optional>

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/core/types.hpp"
#include "bayesjd/data/formats/json.hpp"

namespace bayesjd::internal {

enum class Status { converged, fixed_draws, not_converged, refused, failed, pending };

struct BatchItem {
  std::string name;
  std::string file;
  Status status = Status::pending;
  std::optional<Index> components;
  std::string message;
  bool skipped = false;  // it was finished already

  // Of the result's check. A result of an older release has none.
  std::optional<bool> fits;
  double direction_sd = undefined;  // of the first component
  std::string verdict;
};

// Each of the first two may be null.
void take_check(const Json& fits, const Json& direction_sd, std::string verdict, BatchItem& item);

// What the items have come to is kept one file each, so that shards never write the same one.
void store_item(const Path& folder, const BatchItem& item);
std::optional<BatchItem> load_item(const Path& folder, const std::string& name);

// summary.csv, from what all shards have stored.
void write_summary(const Path& folder, const std::vector<BatchItem>& planned);

std::string name_of(Status status);

}  // namespace bayesjd::internal
