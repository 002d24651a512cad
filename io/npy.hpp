// NumPy's .npy format, versions 1 to 3.
#pragma once

#include <span>
#include <string_view>

#include "bayesjd/io/array.hpp"
#include "bayesjd/io/files.hpp"

namespace bayesjd::internal {

inline constexpr std::string_view npy_magic = "\x93NUMPY";

// Takes any real dtype, byte order and memory order.
NumericArray parse_npy(std::string_view bytes);

// Needs only the start of the file.
std::vector<Index> npy_shape(std::string_view bytes);

// Writes doubles in C order; the values are `parts`, one after another.
void write_npy(const Path& path, const std::vector<Index>& shape,
               const std::vector<std::span<const double>>& parts);

void write_npy(const Path& path, const Matrix& matrix);
void write_npy(const Path& path, const Matrices& matrices);

}  // namespace bayesjd::internal
