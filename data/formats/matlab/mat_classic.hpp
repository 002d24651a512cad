// MAT files of versions 4 to 7. libmatio is not used: it gives wrong values for damaged packed
// data, and one wrong byte can make it ask for gigabytes.
#pragma once

#include <cstdint>

#include "bayesjd/data/formats/matlab/mat_value.hpp"

namespace bayesjd::internal {

// Returns `count` bytes from `offset` on. The caller makes sure that they lie inside the file.
using ByteSource = std::function<std::string(std::uintmax_t offset, std::size_t count)>;

// Returns the file as a struct of its variables. A variable is read only when it is accessed.
MatValue open_classic_mat(const ByteSource& source, std::uintmax_t size);

}  // namespace bayesjd::internal
