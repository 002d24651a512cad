#include "bayesjd/data/formats/matlab/mat_classic.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/arrays/elements.hpp"
#include "bayesjd/data/formats/gzip.hpp"
#include "bayesjd/data/formats/matlab/mat_elements.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

struct ClassicFile {
  void need(double end) const {
    if (end <= static_cast<double>(size)) return;
    refuse("is truncated: it has ", size, " of at least ", decimal(end),
           " bytes; save or copy it again");
  }

  std::string read(std::uintmax_t offset, std::size_t count) const {
    need(static_cast<double>(offset + count));
    return source(offset, count);
  }

  ByteSource source;
  std::uintmax_t size;
  bool big_endian = false;
  double held = 0;  // bytes of unpacked variables that are kept in memory
};

struct ClassicVariable {
  std::string name;
  std::function<MatValue()> open;
};

// A version 4 variable is five numbers, a name and the values. The digits of the first number give
// the byte order, the type of the values, and whether they are text or sparse.
ClassicVariable take_version_4(const std::shared_ptr<ClassicFile>& file, std::uintmax_t& next) {
  constexpr std::array codes = {"f8", "f4", "i4", "i2", "u2", "u1"};
  const std::string header = file->read(next, 20);
  const bool big_endian = number_at(header, 0, "u4") >= 1000;
  std::array<double, 5> fields{};
  find_element_type("u4").value().convert(header.data(), 4, big_endian, fields);
  const auto [digits, rows, columns, imaginary, name_length] = fields;
  const auto code = static_cast<std::size_t>(digits) - (big_endian ? 1000 : 0);
  if (code / 10 >= codes.size() || code % 10 > 2 || imaginary > 1 || name_length > 4096)
    refuse_damaged_mat();
  const ElementType type = find_element_type(codes[code / 10]).value();
  const std::string name = file->read(next + 20, static_cast<std::size_t>(name_length));
  const std::uintmax_t start = next + 20 + name.size();
  const double length = rows * columns * static_cast<double>(type.size) * (1 + imaginary);
  file->need(static_cast<double>(start) + length);
  next = start + static_cast<std::uintmax_t>(length);

  constexpr std::array kinds = {MatValue::Kind::numbers, MatValue::Kind::characters,
                                MatValue::Kind::other};
  MatValue value{.kind = kinds[code % 10],
                 .shape = {static_cast<Index>(rows), static_cast<Index>(columns)},
                 .is_complex = imaginary > 0};
  value.load = [=, count = static_cast<std::size_t>(value.count())](bool second) {
    const std::size_t bytes = count * type.size;
    std::vector<double> values(count);
    type.convert(file->read(start + (second ? bytes : 0), bytes).data(), type.size, big_endian,
                 values);
    return values;
  };
  return {decode_field(name), [value] { return value; }};
}

// A version 5 variable may be compressed. Only its header is read here, and its values on demand.
ClassicVariable take_version_5(const std::shared_ptr<ClassicFile>& file, std::uintmax_t& next) {
  const MatTag outer = mat_tag(file->read(next, MatTag::size), file->big_endian);
  const bool packed = outer.type == MatTag::packed;
  const std::uintmax_t first = next + (packed ? MatTag::size : 0);
  next += MatTag::size + outer.length;
  // Some writers include padding in the length, but omit it at the end of the file.
  file->need(static_cast<double>(next - (packed ? 0 : MatTag::size)));
  if (outer.type == 0 && outer.length == 0) return {};
  const std::size_t stored = std::min(next, file->size) - first;
  constexpr std::size_t telling = 4096;
  std::string start = file->read(first, std::min(stored, 2 * telling));
  if (packed) start = inflate_start(start, telling);
  const MatTag tag = mat_tag(start, file->big_endian);
  if (tag.type != MatTag::array) refuse_damaged_mat();
  MatOutline outline = outline_mat_array(
      {nullptr, std::string_view(start).substr(MatTag::size, tag.length), file->big_endian});

  const auto whole = [=] {
    const auto length = static_cast<double>(tag.length);
    if (file->held + length > sizeof(double) * most_values()) {
      refuse("unpacks to over the limit of ", static_cast<Index>(most_values()) >> 17,
             " MiB; name one array in data.variable, or save it in a file of its own");
    }
    const auto bytes = std::make_shared<const std::string>(
        packed ? inflate_up_to(file->read(first, stored), MatTag::size + tag.length)
               : file->read(first, stored));
    return parse_mat_array(
        {bytes, std::string_view(*bytes).substr(MatTag::size), file->big_endian});
  };
  MatValue& value = outline.value;
  if (value.kind == MatValue::Kind::structs || value.kind == MatValue::Kind::cells) {
    return {outline.name, [=, kept = std::make_shared<std::optional<MatValue>>()] {
              if (*kept) return **kept;
              *kept = whole();
              file->held += static_cast<double>(tag.length);
              return **kept;
            }};
  }
  if (value.count() > static_cast<Index>(tag.length)) refuse_damaged_mat();
  value.load = [whole](bool imaginary) { return whole().part(imaginary); };
  return {outline.name, [value] { return value; }};
}

}  // namespace

MatValue open_classic_mat(const ByteSource& source, std::uintmax_t size) {
  const auto file = std::make_shared<ClassicFile>(ClassicFile{source, size});
  const bool is_version_4 = file->read(0, 4).find('\0') != std::string::npos;
  std::uintmax_t next = 0;
  if (!is_version_4) {
    const std::string header = file->read(0, next = 128);
    file->big_endian = header.ends_with("MI");
    if (!file->big_endian && !header.ends_with("IM")) refuse_damaged_mat();
  }
  MatValue root{.kind = MatValue::Kind::structs, .shape = {1, 1}};
  const auto variables = std::make_shared<std::vector<ClassicVariable>>();
  while (next < size) {
    ClassicVariable variable =
        is_version_4 ? take_version_4(file, next) : take_version_5(file, next);
    // MATLAB keeps the content of its objects in a variable that has no name.
    if (variable.name.empty()) continue;
    root.fields.push_back(variable.name);
    variables->push_back(std::move(variable));
  }
  root.child = [variables](Index /*only*/, std::size_t n) { return (*variables)[n].open(); };
  return root;
}

}  // namespace bayesjd::internal
