// MAT files of versions 4 to 7. libmatio is not used: it gives wrong values for damaged packed
// data, and one wrong byte can make it ask for gigabytes.
#pragma once

#include <cstdint>

#include "bayesjd/data/formats/matlab/mat_value.hpp"

namespace bayesjd::internal {

// Gives `count` bytes from `offset` on, which lie inside the file.
using ByteSource = std::function<std::string(std::uintmax_t offset, std::size_t count)>;

// The file as a struct of its variables. Only those that are looked into are read.
MatValue open_classic_mat(const ByteSource& source, std::uintmax_t size);

}  // namespace bayesjd::internal
