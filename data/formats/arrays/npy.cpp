#include "bayesjd/data/formats/arrays/npy.hpp"

#include <algorithm>
#include <bit>
#include <charconv>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/fingerprint.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/arrays/elements.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

constexpr bool little_endian = std::endian::native == std::endian::little;

[[noreturn]] void refuse_header(std::string_view cause) {
  refuse("has a damaged npy header (", cause, "); save it again with numpy.save");
}

std::string_view skip_spaces(std::string_view rest) {
  return rest.substr(std::min(rest.find_first_not_of(" \t\n"), rest.size()));
}

// The header is a Python dictionary literal. Returns all that follows the key's colon.
std::string_view after_key(std::string_view header, std::string_view key) {
  for (const char quote : {'\'', '"'}) {
    const std::size_t start = header.find(text(quote, key, quote));
    if (start == std::string_view::npos) continue;
    const std::string_view rest = skip_spaces(header.substr(start + key.size() + 2));
    if (rest.starts_with(':')) return skip_spaces(rest.substr(1));
  }
  refuse_header(text("no ", key));
}

std::vector<Index> parse_shape(std::string_view rest) {
  constexpr std::size_t most_axes = 64;
  if (!rest.starts_with('(')) refuse_header("the shape is not a tuple");
  std::vector<Index> shape;
  for (rest = skip_spaces(rest.substr(1)); !rest.starts_with(')');) {
    Index extent = 0;
    const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), extent);
    if (error != std::errc() || extent < 0 || shape.size() == most_axes) refuse_header("bad shape");
    shape.push_back(extent);
    rest.remove_prefix(static_cast<std::size_t>(end - rest.data()));
    if (rest.starts_with('L')) rest.remove_prefix(1);  // Python 2 writes long integers as 22L
    rest = skip_spaces(rest);
    if (rest.starts_with(',')) rest = skip_spaces(rest.substr(1));
  }
  return shape;
}

struct Dtype {
  std::string_view name;
  std::string_view code;  // without the byte order
  bool big_endian;
};

Dtype parse_dtype(std::string_view header) {
  const std::string_view rest = after_key(header, "descr");
  if (rest.starts_with('[')) refuse("holds a structured array; save one plain array of numbers");
  const std::size_t end = rest.empty() ? 0 : rest.find(rest[0], 1);
  if (end == std::string_view::npos || end < 3) refuse_header("bad descr");
  const std::string_view name = rest.substr(1, end - 1);
  const bool ordered = std::string_view("<>|=").find(name[0]) != std::string_view::npos;
  return {name, name.substr(ordered ? 1 : 0), little_endian ? name[0] == '>' : name[0] != '<'};
}

// A complex element is two floating-point numbers, and this returns the type of one.
ElementType part_type(const Dtype& dtype) {
  std::string code(dtype.code);
  for (const int bytes : {4, 8, 12, 16}) {
    if (dtype.code == text('c', 2 * bytes)) code = text('f', bytes);
  }
  if (const auto type = find_element_type(code)) return *type;
  refuse("has dtype ", in_quotes(dtype.name),
         ", which is not a number type; save it with .astype(float)");
}

void check_length(const std::vector<Index>& shape, std::size_t element_size, std::size_t bytes) {
  auto needed = static_cast<double>(element_size);  // in a double, so that it cannot overflow
  for (const Index extent : shape) needed = extent == 0 ? 0 : needed * static_cast<double>(extent);
  if (needed == 0)
    refuse("holds an empty array (", describe_shape(shape), "); save one with values");
  if (needed > static_cast<double>(bytes)) {
    refuse("is truncated: its shape is ", describe_shape(shape), ", but it ends after value ",
           bytes / element_size, "; save or copy it again");
  }
  if (needed < static_cast<double>(bytes)) {
    refuse("has ", bytes - static_cast<std::size_t>(needed), " bytes after its array of ",
           describe_shape(shape), "; save one array a file");
  }
  check_value_count(shape);
}

// Takes the header off the front of `bytes`.
std::string_view take_header(std::string_view& bytes) {
  const auto take = [&](std::size_t count) {
    if (bytes.size() < count) refuse("is truncated inside its npy header; save or copy it again");
    const std::string_view taken = bytes.substr(0, count);
    bytes.remove_prefix(count);
    return taken;
  };
  if (!npy_magic.starts_with(bytes.substr(0, npy_magic.size()))) {
    refuse("does not start as an npy file does; save it with numpy.save");
  }
  const int version = static_cast<unsigned char>(take(npy_magic.size() + 2)[npy_magic.size()]);
  if (version < 1 || version > 3) refuse_header(text("unknown version ", version));
  const double length = version == 1 ? number_at(take(2), 0, "u2") : number_at(take(4), 0, "u4");
  return take(static_cast<std::size_t>(length));
}

void write_rows(const Path& path, const std::vector<Index>& shape,
                std::span<const Matrix> matrices) {
  AtomicFile file(path);
  file.write(npy_header(shape));
  Vector row;
  for (const Matrix& matrix : matrices) {
    for (Index n = 0; n < matrix.rows(); ++n) file.write(bytes_of(values_of(row = matrix.row(n))));
  }
  file.commit(Durability::process);
}

}  // namespace

std::vector<Index> npy_shape(std::string_view bytes) {
  return parse_shape(after_key(take_header(bytes), "shape"));
}

NumericArray parse_npy(std::string_view bytes) {
  const std::string_view header = take_header(bytes);
  const Dtype dtype = parse_dtype(header);
  const ElementType type = part_type(dtype);
  const std::vector<Index> shape = parse_shape(after_key(header, "shape"));
  const std::string_view order = after_key(header, "fortran_order");
  if (!order.starts_with("True") && !order.starts_with("False")) refuse_header("bad fortran_order");
  const bool is_complex = dtype.code.starts_with('c');
  const std::size_t step = is_complex ? 2 * type.size : type.size;
  check_length(shape, step, bytes.size());
  const auto part = [&](std::size_t offset) {
    std::vector<double> values(bytes.size() / step);
    if (order.starts_with("False") || shape.size() < 2) {
      type.convert(bytes.data() + offset, step, dtype.big_endian, values);
      return values;
    }
    // Each run along the last axis is converted into its place, which saves a copy of the whole.
    const std::span leading = std::span(shape).first(shape.size() - 1);
    const std::size_t length = shape.back();
    const std::size_t runs = values.size() / length;
    for (std::size_t run = 0; run < runs; ++run) {
      std::size_t place = 0;
      std::size_t rest = run;
      for (const std::size_t extent : leading)
        place = place * extent + std::exchange(rest, rest / extent) % extent;
      type.convert(bytes.data() + offset + run * step, runs * step, dtype.big_endian,
                   std::span(values).subspan(place * length, length));
    }
    return values;
  };
  return {shape, part(0), {}, is_complex ? part(type.size) : std::vector<double>()};
}

std::vector<std::string> parse_npy_labels(std::string_view whole) {
  std::string_view bytes = whole;
  const Dtype dtype = parse_dtype(take_header(bytes));
  if (dtype.code.starts_with('O'))
    refuse("holds Python objects, which only Python can read; save it with .astype(str)");
  check_is_list(npy_shape(whole));
  std::vector<std::string> labels;
  if (!dtype.code.starts_with('U') && !dtype.code.starts_with('S')) {
    const NumericArray numbers = parse_npy(whole);
    check_is_real(numbers);
    for (const double value : numbers.values) labels.push_back(decimal(value));
    return labels;
  }
  // Each string is padded with zeros to one length, in bytes or in 32-bit characters.
  const ElementType letter = find_element_type(dtype.code[0] == 'U' ? "u4" : "u1").value();
  std::uint16_t length = 0;
  std::from_chars(dtype.code.data() + 1, dtype.code.data() + dtype.code.size(), length);
  check_length(npy_shape(whole), letter.size * length, bytes.size());
  std::vector<double> codes(length);
  for (; !bytes.empty(); bytes.remove_prefix(letter.size * length)) {
    letter.convert(bytes.data(), letter.size, dtype.big_endian, codes);
    labels.push_back(decode_field(letter.size == 1
                                      ? std::string(bytes.substr(0, length))
                                      : to_utf8(std::u32string(codes.begin(), codes.end()))));
  }
  return labels;
}

std::string npy_header(const std::vector<Index>& shape, bool is_complex) {
  constexpr std::size_t preamble = 10;
  constexpr std::size_t alignment = 64;
  std::string header = text("{'descr': '", little_endian ? '<' : '>', is_complex ? "c16" : "f8",
                            "', 'fortran_order': False, 'shape': (");
  for (const Index extent : shape) header += text(extent, ", ");
  header += "), }";
  header.append(alignment - 1 - (preamble + header.size()) % alignment, ' ');
  header += '\n';
  return text(npy_magic, '\1', '\0', static_cast<char>(header.size() % 256),
              static_cast<char>(header.size() / 256), header);
}

void write_npy(const Path& path, const Matrix& matrix) {
  write_rows(path, {matrix.rows(), matrix.cols()}, {&matrix, 1});
}

void write_npy(const Path& path, const ComplexMatrices& matrices) {
  AtomicFile file(path);
  file.write(npy_header({std::ssize(matrices), matrices[0].rows(), matrices[0].cols()}, true));
  for (const ComplexMatrix& matrix : matrices) {
    const ComplexMatrix rows = matrix.transpose();
    file.write(bytes_of(
        {reinterpret_cast<const double*>(rows.data()), 2 * static_cast<std::size_t>(rows.size())}));
  }
  file.commit(Durability::process);
}

void write_npy(const Path& path, const Matrices& matrices) {
  write_rows(path, {std::ssize(matrices), matrices[0].rows(), matrices[0].cols()}, matrices);
}

}  // namespace bayesjd::internal
