#include "bayesjd/data/formats/matlab/mat_elements.hpp"

#include <algorithm>
#include <array>

#include "bayesjd/data/formats/arrays/elements.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

constexpr int utf8_type = 16;

struct MatElement {
  // `codes` lists MATLAB's data types from 1 on. The last three are UTF-8, UTF-16 and UTF-32.
  ElementType stored() const {
    constexpr std::array codes = {"i1", "u1", "i2", "u2", "i4", "u4", "f4", "",   "f8",
                                  "",   "",   "i8", "u8", "",   "",   "u1", "u2", "u4"};
    const auto found =
        find_element_type(type >= 1 && type <= std::ssize(codes) ? codes[type - 1] : "");
    if (!found || bytes.size() % found->size != 0) refuse_damaged_mat();
    return *found;
  }

  std::vector<double> numbers() const {
    const ElementType each = stored();
    std::vector<double> values(bytes.size() / each.size);
    each.convert(bytes.data(), each.size, big_endian, values);
    return values;
  }

  int type;
  std::string_view bytes;
  bool big_endian;
};

// An element of up to 4 bytes is packed into its 8-byte tag. Others are padded to a multiple of 8.
MatElement take_element(MatBytes& rest) {
  const MatTag tag = mat_tag(rest.view, rest.big_endian);
  const bool small = (tag.type >> 16) != 0;
  const std::size_t start = small ? 4 : MatTag::size;
  const std::size_t length = small ? static_cast<std::size_t>(tag.type >> 16) : tag.length;
  if (length > (small ? 4 : rest.view.size() - start)) refuse_damaged_mat();
  const MatElement element{tag.type & 0xffff, rest.view.substr(start, length), rest.big_endian};
  rest.view.remove_prefix(std::min(rest.view.size(), (start + length + 7) / 8 * 8));
  return element;
}

std::vector<Index> take_counts(MatBytes& rest) {
  const MatElement element = take_element(rest);
  if (element.bytes.empty() || (element.stored().code != "i4" && element.stored().code != "u4"))
    refuse_damaged_mat();
  std::vector<Index> counts;
  for (const double count : element.numbers()) {
    if (count < 0) refuse_damaged_mat();
    counts.push_back(static_cast<Index>(count));
  }
  return counts;
}

MatOutline take_outline(MatBytes& rest) {
  using Kind = MatValue::Kind;
  if (rest.view.empty()) return {};
  const Index flags = take_counts(rest)[0];
  const Index matlab_class = flags & 0xff;
  constexpr Index opaque = 17;  // the class of strings, tables and such, which have no shape
  MatValue value{.kind = matlab_class >= 6 && matlab_class <= 15 ? Kind::numbers
                         : matlab_class == 4                     ? Kind::characters
                         : matlab_class == 2                     ? Kind::structs
                         : matlab_class == 1                     ? Kind::cells
                                                                 : Kind::other,
                 .is_complex = (flags & 0x800) != 0};
  if (matlab_class != opaque) value.shape = take_counts(rest);
  return {decode_field(take_element(rest).bytes), std::move(value)};
}

std::vector<std::string> take_field_names(MatBytes& rest) {
  const auto width = static_cast<std::size_t>(take_counts(rest)[0]);
  const std::string_view names = take_element(rest).bytes;
  std::vector<std::string> fields;
  for (std::size_t start = 0; width > 0 && start + width <= names.size(); start += width) {
    fields.push_back(decode_field(names.substr(start, width)));
  }
  return fields;
}

// Indexes the cells of a cell array, or the fields of each struct in turn, for parsing on demand.
void add_children(MatBytes rest, std::size_t each, MatValue& value) {
  const auto children = std::make_shared<std::vector<std::string_view>>();
  while (static_cast<Index>(children->size() / each) < value.count()) {
    const MatElement element = take_element(rest);
    if (element.type != MatTag::array) refuse_damaged_mat();
    children->push_back(element.bytes);
  }
  value.child = [rest, children, each](Index element, std::size_t field) {
    return parse_mat_array({rest.owner,
                            children->at(static_cast<std::size_t>(element) * each + field),
                            rest.big_endian});
  };
}

}  // namespace

MatTag mat_tag(std::string_view bytes, bool big_endian) {
  if (bytes.size() < MatTag::size) refuse_damaged_mat();
  std::array<double, 2> words{};
  find_element_type("u4").value().convert(bytes.data(), 4, big_endian, words);
  if (words[0] >= 0x1p31) refuse_damaged_mat();
  return {static_cast<int>(words[0]), static_cast<std::size_t>(words[1])};
}

MatOutline outline_mat_array(const MatBytes& start) {
  MatBytes rest = start;
  return take_outline(rest);
}

MatValue parse_mat_array(const MatBytes& bytes) {
  using Kind = MatValue::Kind;
  MatBytes rest = bytes;
  MatValue value = take_outline(rest).value;
  if (value.count() == 0) return {};
  if (value.kind == Kind::structs || value.kind == Kind::cells) {
    if (value.kind == Kind::structs && (value.fields = take_field_names(rest)).empty()) return {};
    add_children(rest, std::max<std::size_t>(value.fields.size(), 1), value);
    return value;
  }
  const MatElement content = take_element(rest);
  const bool is_text = value.kind == Kind::characters;
  if (is_text && content.bytes.empty()) return {};
  const auto stored = static_cast<Index>(content.bytes.size() / content.stored().size);
  if (is_text ? stored < value.count() : stored != value.count()) refuse_damaged_mat();
  // MATLAB's length counts UTF-16 units, so UTF-8 text may decode to fewer letters and is padded.
  value.load = [content, rest, count = value.count()](bool imaginary) {
    if (MatBytes after = rest; imaginary) return take_element(after).numbers();
    if (content.type != utf8_type) return content.numbers();
    std::u32string letters = code_points(content.bytes);
    letters.resize(static_cast<std::size_t>(count), ' ');
    return std::vector<double>(letters.begin(), letters.end());
  };
  return value;
}

}  // namespace bayesjd::internal
