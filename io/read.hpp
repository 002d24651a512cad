// Picks the reader for a data file.
#pragma once

#include "bayesjd/io/array.hpp"
#include "bayesjd/io/files.hpp"

namespace bayesjd::internal {

// Goes by the first bytes, then by the extension in any letter case. Errors leave out the path.
NumericArray read_array(const Path& path);

}  // namespace bayesjd::internal
