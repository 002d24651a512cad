// What became of each data set of a batch, whichever shard ran it.
#pragma once

#include <map>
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
  bool skipped = false;  // an earlier run had already finished it

  // These come from the result's check, which the results of older releases lack.
  std::optional<bool> fits;
  double direction_sd = undefined;  // of the first component
  std::string verdict;
  bool needs_action = false;  // by the codes of its warnings

  bool unsettled = false;                 // some components were left out of the convergence test
  std::map<std::string, double> figures;  // by the name of their column; an unknown one is absent

  // The selected level of a hierarchy, and that of the runner-up. Other models leave them empty.
  std::string structure;
  std::string runner_up_structure;
};

// Takes the figures of the choice of M from the `components` and `models` of a result.
void take_choice(const Json& result, BatchItem& item);

// `fits` and `direction_sd` may be null.
void take_check(const Json& fits, const Json& direction_sd, std::string verdict, BatchItem& item);

// Each item's outcome has its own file, so that two shards never write the same one.
void store_item(const Path& folder, const BatchItem& item);
std::optional<BatchItem> load_item(const Path& folder, const std::string& name);

// Writes summary.csv and index.html from the items that all shards have stored.
void write_summary(const Path& folder, const std::vector<BatchItem>& planned);

std::string name_of(Status status);

}  // namespace bayesjd::internal
