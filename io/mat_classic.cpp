#include "bayesjd/io/mat_classic.hpp"

#include <matio.h>

#include <array>
#include <fstream>
#include <memory>

#include "bayesjd/core/limits.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/io/elements.hpp"
#include "bayesjd/io/text.hpp"

namespace bayesjd::internal {
namespace {

using Variable = std::shared_ptr<matvar_t>;

std::string matio_complaint;  // libmatio reports faults only to a global log

void log_complaint(int level, char* message) {
  if (level <= MATIO_LOG_LEVEL_CRITICAL && matio_complaint.empty()) matio_complaint = message;
}

// libmatio fills what a truncated version 5 file lacks with zeros.
void check_whole(const Path& path) {
  constexpr std::uintmax_t header = 128;
  const std::uintmax_t size = std::filesystem::file_size(path);
  std::ifstream stream(path, std::ios::binary);
  const bool little_endian = stream.seekg(header - 2).get() == 'I';
  std::array<char, 8> tag{};
  for (std::uintmax_t next = header; next < size;) {
    stream.seekg(static_cast<std::streamoff>(next)).read(tag.data(), tag.size());
    std::uintmax_t length = 0;
    for (int byte = 0; byte < 4; ++byte)
      length = length << 8 | static_cast<unsigned char>(tag[little_endian ? 7 - byte : 4 + byte]);
    next += tag.size() + length;
    if (next > size)
      refuse("is truncated: it has ", size, " of at least ", next, " bytes; save or copy it again");
  }
}

// The cells, or each struct's fields in turn.
std::span<matvar_t* const> children_of(const matvar_t* variable) {
  if (!variable || !variable->data ||
      (variable->class_type != MAT_C_STRUCT && variable->class_type != MAT_C_CELL))
    return {};
  return {static_cast<matvar_t* const*>(variable->data), variable->nbytes / sizeof(matvar_t*)};
}

const matvar_t* child_of(const matvar_t* variable, std::size_t index) {
  const auto children = children_of(variable);
  return index < children.size() ? children[index] : nullptr;
}

double values_within(const matvar_t* variable) {
  if (!variable || !variable->dims || variable->class_type == MAT_C_SPARSE) return 0;
  double values = 1;
  for (int axis = 0; axis < variable->rank; ++axis)
    values *= static_cast<double>(variable->dims[axis]);
  for (const matvar_t* child : children_of(variable)) values += values_within(child);
  return values;
}

std::vector<double> stored_values(const matvar_t* variable) {
  // In the order of matio_classes from MAT_C_DOUBLE on.
  constexpr std::array codes = {"f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"};
  if (!variable || !variable->data) refuse_damaged_mat(matio_complaint);
  const std::string_view bytes(static_cast<const char*>(variable->data), variable->nbytes);
  const bool is_text = variable->class_type == MAT_C_CHAR;
  if (is_text && variable->data_type == MAT_T_UTF8) {
    const std::u32string letters = code_points(bytes);
    return {letters.begin(), letters.end()};
  }
  const std::size_t width = Mat_SizeOf(variable->data_type);
  const ElementType type =
      find_element_type(is_text ? (width == 1   ? "u1"
                                   : width == 2 ? "u2"
                                                : "u4")
                                : codes.at(variable->class_type - MAT_C_DOUBLE))
          .value();
  std::vector<double> values(bytes.size() / type.size);
  type.convert(bytes.data(), type.size, std::endian::native == std::endian::big, values);
  return values;
}

// libmatio describes a variable without its values, and then reads it only as a whole.
struct TopVariable {
  const matvar_t* whole() {
    if (loaded) return loaded.get();
    check_value_count({static_cast<Index>(std::min(values_within(outline.get()), 1e18))});
    matio_complaint.clear();
    loaded.reset(Mat_VarRead(file.get(), outline->name), Mat_VarFree);
    if (!loaded || !matio_complaint.empty()) refuse_damaged_mat(matio_complaint);
    return loaded.get();
  }

  std::shared_ptr<mat_t> file;
  Variable outline;
  Variable loaded;
};

// `path` leads from the top variable to `outline`.
MatValue describe(const std::shared_ptr<TopVariable>& top, const matvar_t* outline,
                  const std::vector<std::size_t>& path) {
  using Kind = MatValue::Kind;
  if (!outline || !outline->dims) return {};
  const matio_classes type = outline->class_type;
  MatValue value{.kind = type >= MAT_C_DOUBLE && type <= MAT_C_UINT64 ? Kind::numbers
                         : type == MAT_C_CHAR                         ? Kind::characters
                         : type == MAT_C_CELL                         ? Kind::cells
                         : type == MAT_C_STRUCT                       ? Kind::structs
                                                                      : Kind::other,
                 .shape = {outline->dims, outline->dims + outline->rank},
                 .is_complex = outline->isComplex != 0};
  if (value.kind == Kind::structs) {
    char* const* names = Mat_VarGetStructFieldnames(outline);
    for (unsigned n = 0; names && n < Mat_VarGetNumberOfFields(const_cast<matvar_t*>(outline)); ++n)
      value.fields.emplace_back(names[n] ? names[n] : "");
  }
  const std::size_t each = value.kind == Kind::cells ? 1 : value.fields.size();
  const bool is_container = value.kind == Kind::cells || value.kind == Kind::structs;
  if (value.shape.empty() ||
      (is_container &&
       (each == 0 || children_of(outline).size() / each < static_cast<std::size_t>(value.count()))))
    return {};
  value.load = [top, path, type] {
    const matvar_t* variable = top->whole();
    for (const std::size_t index : path) variable = child_of(variable, index);
    return stored_values(variable && variable->class_type == type ? variable : nullptr);
  };
  value.child = [top, outline, path, each](Index element, std::size_t field) {
    std::vector<std::size_t> longer = path;
    longer.push_back(static_cast<std::size_t>(element) * each + field);
    return describe(top, child_of(outline, longer.back()), longer);
  };
  return value;
}

}  // namespace

MatValue open_classic_mat(const Path& path) {
  matio_complaint.clear();
  Mat_LogInitFunc("bayesjd", log_complaint);
  mat_t* opened = Mat_Open(path.c_str(), MAT_ACC_RDONLY);
  if (!opened) refuse_damaged_mat(matio_complaint);
  const std::shared_ptr<mat_t> file(opened, Mat_Close);
  if (Mat_GetVersion(opened) == MAT_FT_MAT5) check_whole(path);

  MatValue root{.kind = MatValue::Kind::structs, .shape = {1, 1}};
  std::vector<std::shared_ptr<TopVariable>> variables;
  while (matvar_t* next = Mat_VarReadNextInfo(opened)) {
    const Variable outline(next, Mat_VarFree);
    // MATLAB keeps the content of its objects in a variable that has no name.
    if (!next->name || next->name[0] == '\0') continue;
    root.fields.emplace_back(next->name);
    variables.push_back(std::make_shared<TopVariable>(TopVariable{file, outline}));
  }
  if (variables.empty() && !matio_complaint.empty()) refuse_damaged_mat(matio_complaint);
  root.child = [variables](Index /*only*/, std::size_t n) {
    return describe(variables[n], variables[n]->outline.get(), {});
  };
  return root;
}

}  // namespace bayesjd::internal
