// NumPy's .npz: a zip archive of .npy files.
#pragma once

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/arrays/array.hpp"

namespace bayesjd::internal {

NumericArray read_npz(const Path& path, const std::string& variable);
std::vector<std::string> read_npz_labels(const Path& path, const std::string& variable);

}  // namespace bayesjd::internal
