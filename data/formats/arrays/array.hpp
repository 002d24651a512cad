// A plain array of numbers, as the readers of array formats return it.
#pragma once

#include <string>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct NumericArray {
  std::vector<Index> shape;
  std::vector<double> values;       // the last index runs fastest
  std::vector<std::string> notes;   // what the reader assumed
  std::vector<double> imaginary{};  // in the order of `values`; empty unless the array is complex
};

// Returns text such as "288 x 22 x 22".
std::string describe_shape(const std::vector<Index>& shape);

// How many axes are longer than 1.
Index long_axes(const std::vector<Index>& shape);

// Throws if more than one axis is longer than 1. `advice` is appended to the message.
void check_is_list(const std::vector<Index>& shape, std::string_view advice = "");

// Throws if the array is complex.
void check_is_real(const NumericArray& array);
[[noreturn]] void refuse_complex();

// Reorders values whose first index runs fastest, as Fortran, MATLAB and R store them.
NumericArray from_column_major(const std::vector<Index>& shape, const std::vector<double>& values);

}  // namespace bayesjd::internal
