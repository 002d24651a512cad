// One value in a MAT file, of any version. Its content is read only when it is asked for.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct MatValue {
  // `other`: what is absent, sparse arrays, function handles, strings and other objects.
  enum class Kind { other, numbers, characters, cells, structs };

  // Of elements. At most 2^62, whatever a damaged file says.
  Index count() const;

  bool has(std::string_view name) const;

  // Of a struct array's element, from 0. It is `other` if there is no such field.
  MatValue field(std::string_view name, Index element = 0) const;

  // A cell's content, or one element of a struct array as a struct.
  MatValue operator[](Index element) const;

  // In column-major order. Refuses complex ones, and too many.
  std::vector<double> numbers() const;

  // The only one, or else NaN.
  double number() const;

  // Of two axes.
  Matrix matrix() const;

  // The rows of a character array, the cells' texts, or the numbers spelt out.
  std::vector<std::string> words() const;

  // The only one, or else nothing.
  std::string word() const;

  Kind kind = Kind::other;
  std::vector<Index> shape;
  std::vector<std::string> fields;
  bool is_complex = false;
  std::function<std::vector<double>()> load;  // the numbers, or the characters' codes
  std::function<MatValue(Index element, std::size_t field)> child;
};

[[noreturn]] void refuse_damaged_mat(const std::string& cause = "");

}  // namespace bayesjd::internal
