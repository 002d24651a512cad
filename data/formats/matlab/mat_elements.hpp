// The tagged elements that a MAT file of version 5 to 7 is made of.
#pragma once

#include <memory>
#include <string_view>

#include "bayesjd/data/formats/matlab/mat_value.hpp"

namespace bayesjd::internal {

struct MatBytes {
  std::shared_ptr<const std::string> owner;
  std::string_view view;
  bool big_endian;
};

struct MatTag {
  static constexpr std::size_t size = 8;
  static constexpr int array = 14;
  static constexpr int packed = 15;

  int type;
  std::size_t length;
};

// Reads the type and the length from the first 8 bytes of an element.
MatTag mat_tag(std::string_view bytes, bool big_endian);

struct MatOutline {
  std::string name;
  MatValue value;  // without its content
};

// Both take the bytes of an array after its tag. `outline_mat_array` needs only the start of them.
MatOutline outline_mat_array(const MatBytes& start);
MatValue parse_mat_array(const MatBytes& bytes);

}  // namespace bayesjd::internal
