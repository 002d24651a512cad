// Reads a data file of any format. Error messages leave out the path, which the caller adds.
#pragma once

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/content.hpp"
#include "bayesjd/data/formats/tables/text_table.hpp"

namespace bayesjd::internal {

struct ReadOptions {
  std::string variable;
  TextOptions text;
  bool plain = false;          // prefer a bare array to a recording; see `read_mat`
  bool takes_complex = false;  // if not, a complex array is refused
};

FileContent read_data(const Path& path, const ReadOptions& options = {});

inline NumericArray read_array(const Path& path) {
  return to_array(read_data(path));
}

// Returns the other files that this one refers to. Throws if it or any of them is too large.
std::vector<Path> checked_companions(const Path& path);

}  // namespace bayesjd::internal
