// One value in a MAT file, of any version. Its content is read only when it is asked for.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct MatValue {
  // `other` covers missing values, sparse arrays, function handles, strings and other objects.
  enum class Kind { other, numbers, characters, cells, structs };

  // Returns the number of elements, capped at 2^62 in case the file is damaged.
  Index count() const;

  bool has(std::string_view name) const;

  // Returns a field of struct number `element` (from 0). A missing field has the kind `other`.
  MatValue field(std::string_view name, Index element = 0) const;

  // A cell's content, or one element of a struct array as a struct.
  MatValue operator[](Index element) const;

  // Returns the values in column-major order. Throws if they are complex or too many.
  std::vector<double> numbers() const;

  // Returns one part of each value instead. The imaginary parts of real values are zeros.
  std::vector<double> part(bool imaginary) const;

  // Returns the value of a numeric scalar, or else NaN.
  double number() const;

  Matrix matrix() const;

  // Returns the rows of a character array, the text of each cell, or the numbers as text.
  std::vector<std::string> words() const;

  // Returns the text if `words` would give exactly one, or else an empty string.
  std::string word() const;

  Kind kind = Kind::other;
  std::vector<Index> shape;
  std::vector<std::string> fields;
  bool is_complex = false;
  std::function<std::vector<double>(bool imaginary)> load;  // the numbers, or the characters' codes
  std::function<MatValue(Index element, std::size_t field)> child;
};

[[noreturn]] void refuse_damaged_mat(const std::string& cause = "");

}  // namespace bayesjd::internal
