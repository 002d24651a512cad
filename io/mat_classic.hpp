// MAT files of versions 4 to 7, through libmatio.
#pragma once

#include "bayesjd/io/files.hpp"
#include "bayesjd/io/mat_value.hpp"

namespace bayesjd::internal {

// The file as a struct of its variables. Only one thread at a time may use MAT files.
MatValue open_classic_mat(const Path& path);

}  // namespace bayesjd::internal
