// NumPy's .npy format, versions 1 to 3.
#pragma once

#include <string_view>

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/arrays/array.hpp"

namespace bayesjd::internal {

inline constexpr std::string_view npy_magic = "\x93NUMPY";

// Accepts any real or complex dtype, in either byte order and in C or Fortran order.
NumericArray parse_npy(std::string_view bytes);

// Reads a list of numbers or of strings as labels.
std::vector<std::string> parse_npy_labels(std::string_view whole);

// Needs only the start of the file.
std::vector<Index> npy_shape(std::string_view bytes);

// Returns the header for an array of doubles, or of complex pairs of them, in C order.
std::string npy_header(const std::vector<Index>& shape, bool is_complex = false);

void write_npy(const Path& path, const Matrix& matrix);
void write_npy(const Path& path, const Matrices& matrices);
void write_npy(const Path& path, const ComplexMatrices& matrices);

}  // namespace bayesjd::internal
