// Applies a stored result to new data, which is read with the same settings as the fitted data.
#pragma once

#include <functional>

#include "bayesjd/analyses/common/projection.hpp"
#include "bayesjd/data/formats/json.hpp"

namespace bayesjd::internal {

struct ApplyJob {
  Path result;  // a result folder, or its result.json
  std::vector<Path> files;
  std::function<void(Json& config)> adjust;  // changes how the files are read; may be empty
  Path out;  // a .csv or .npy file, or a folder; empty: a new folder under results/
  bool replace = false;
};

struct Applied {
  Projection projection;
  std::vector<std::string> notes;
  Path out;
};

Applied apply_result(const ApplyJob& job);

}  // namespace bayesjd::internal
