#include "bayesjd/data/formats/arrays/array.hpp"

#include <algorithm>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

std::string describe_shape(const std::vector<Index>& shape) {
  std::string result;
  for (const Index extent : shape) result += (result.empty() ? "" : " x ") + std::to_string(extent);
  return shape.empty() ? "a single number" : result;
}

Index long_axes(const std::vector<Index>& shape) {
  return std::count_if(shape.begin(), shape.end(), [](Index extent) { return extent > 1; });
}

void check_is_list(const std::vector<Index>& shape, std::string_view advice) {
  if (long_axes(shape) < 2) return;
  refuse("is ", describe_shape(shape),
         ", not a list of labels; name the right array in data.labels_variable", advice);
}

void refuse_complex() {
  refuse(
      "holds complex values, which only the analysis \"matrices\" takes, as Hermitian matrices; "
      "give the real part if that is what you mean");
}

void check_is_real(const NumericArray& array) {
  if (!array.imaginary.empty()) refuse_complex();
}

NumericArray from_column_major(const std::vector<Index>& shape, const std::vector<double>& values) {
  NumericArray array{shape, std::vector<double>(values.size())};
  std::vector<Index> stride(shape.size(), 1);
  for (Index axis = std::ssize(shape) - 1; axis > 0; --axis)
    stride[axis - 1] = stride[axis] * shape[axis];
  std::vector<Index> index(shape.size(), 0);
  Index target = 0;
  for (const double value : values) {
    array.values[target] = value;
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
      target += stride[axis];
      if (++index[axis] < shape[axis]) break;
      target -= stride[axis] * shape[axis];
      index[axis] = 0;
    }
  }
  return array;
}

}  // namespace bayesjd::internal
