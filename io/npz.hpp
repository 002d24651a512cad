// NumPy's .npz: a zip archive of .npy files.
#pragma once

#include "bayesjd/io/array.hpp"
#include "bayesjd/io/files.hpp"

namespace bayesjd::internal {

NumericArray read_npz(const Path& path, const std::string& variable);
std::vector<std::string> read_npz_labels(const Path& path, const std::string& variable);

}  // namespace bayesjd::internal
