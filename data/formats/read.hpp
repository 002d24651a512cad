// Reads a data file of any format. Errors leave out the path.
#pragma once

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/content.hpp"
#include "bayesjd/data/formats/tables/text_table.hpp"

namespace bayesjd::internal {

struct ReadOptions {
  std::string variable;
  TextOptions text;
  bool plain = false;  // as for `read_mat`
};

FileContent read_data(const Path& path, const ReadOptions& options = {});

inline NumericArray read_array(const Path& path) {
  return to_array(read_data(path));
}

// The other files that reading this one opens. Refuses it if any of them is too large to be read.
std::vector<Path> checked_companions(const Path& path);

}  // namespace bayesjd::internal
