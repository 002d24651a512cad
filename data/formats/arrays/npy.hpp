// NumPy's .npy format, versions 1 to 3.
#pragma once

#include <string_view>

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/arrays/array.hpp"

namespace bayesjd::internal {

inline constexpr std::string_view npy_magic = "\x93NUMPY";

// Accepts any real dtype, in either byte order and in C or Fortran order.
NumericArray parse_npy(std::string_view bytes);

// Reads a list of numbers or of strings as labels.
std::vector<std::string> parse_npy_labels(std::string_view whole);

// Needs only the start of the file.
std::vector<Index> npy_shape(std::string_view bytes);

// Returns the header for an array of doubles in C order.
std::string npy_header(const std::vector<Index>& shape);

void write_npy(const Path& path, const Matrix& matrix, Durability durability = Durability::process);
void write_npy(const Path& path, const Matrices& matrices);

}  // namespace bayesjd::internal
