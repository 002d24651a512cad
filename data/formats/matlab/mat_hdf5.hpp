// MAT files of version 7.3, which are HDF5 files.
#pragma once

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/matlab/mat_value.hpp"

namespace bayesjd::internal {

// Returns the file as a struct of its variables. Only one thread at a time may use HDF5 files.
MatValue open_hdf5_mat(const Path& path);

}  // namespace bayesjd::internal
