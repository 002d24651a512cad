// MAT files of version 7.3, through HDF5 itself. libmatio's time grows with the square of the
// number of cells and struct elements.
#pragma once

#include "bayesjd/io/files.hpp"
#include "bayesjd/io/mat_value.hpp"

namespace bayesjd::internal {

// The file as a struct of its variables. Only one thread at a time may use MAT files.
MatValue open_hdf5_mat(const Path& path);

}  // namespace bayesjd::internal
