#include "bayesjd/io/mat.hpp"

#include <matio.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <memory>
#include <mutex>
#include <span>

#include "bayesjd/core/limits.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/io/containers.hpp"

namespace bayesjd::internal {
namespace {

using Variable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

// libmatio reports faults only to a global log, and HDF5 beneath it is not thread-safe.
std::mutex matio_mutex;
std::string matio_complaint;

void log_complaint(int level, char* message) {
  if (level <= MATIO_LOG_LEVEL_CRITICAL && matio_complaint.empty()) matio_complaint = message;
}

[[noreturn]] void refuse_damaged() {
  refuse("is damaged, or is no MAT file",
         matio_complaint.empty() ? "" : " (" + in_quotes(matio_complaint) + ')',
         "; save it again with -v7 or -v7.3");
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

bool is_numeric(const matvar_t* variable) {
  return variable && variable->dims && variable->class_type >= MAT_C_DOUBLE &&
         variable->class_type <= MAT_C_UINT64;
}

std::vector<Index> shape_of(const matvar_t& variable) {
  return variable.dims ? std::vector<Index>(variable.dims, variable.dims + variable.rank)
                       : std::vector<Index>{0};
}

double length_of(const matvar_t& variable) {
  double length = 1;
  for (const Index extent : shape_of(variable)) length *= static_cast<double>(extent);
  return length;
}

// A numeric array and its name. A cell array has one part for each cell.
struct Leaf {
  NamedShape label;
  std::vector<const matvar_t*> parts;
};

void collect_leaves(matvar_t* variable, const std::string& name, int depth,
                    std::vector<Leaf>& leaves) {
  constexpr int deepest = 16;
  if (!variable || depth > deepest || length_of(*variable) < 1) return;
  if (is_numeric(variable)) {
    leaves.push_back({{name, shape_of(*variable)}, {variable}});
  } else if (variable->class_type == MAT_C_STRUCT && variable->data && length_of(*variable) == 1) {
    char* const* fields = Mat_VarGetStructFieldnames(variable);
    for (unsigned n = 0; fields && n < Mat_VarGetNumberOfFields(variable); ++n) {
      if (fields[n])
        collect_leaves(Mat_VarGetStructFieldByIndex(variable, n, 0), text(name, '.', fields[n]),
                       depth + 1, leaves);
    }
  } else if (variable->class_type == MAT_C_CELL && variable->data) {
    const std::span cells(static_cast<matvar_t**>(variable->data),
                          variable->nbytes / sizeof(matvar_t*));
    const auto alike = [&](const matvar_t* cell) {
      return is_numeric(cell) && shape_of(*cell) == shape_of(*cells[0]);
    };
    if (cells.empty() || !std::all_of(cells.begin(), cells.end(), alike)) return;
    leaves.push_back({{name, shape_of(*cells[0])}, {cells.begin(), cells.end()}});
    leaves.back().label.shape.push_back(std::ssize(cells));
  }
}

template <typename Stored>
void append_values(const matvar_t& variable, std::vector<double>& values) {
  if (!variable.data ||
      static_cast<double>(variable.nbytes) != length_of(variable) * sizeof(Stored))
    refuse_damaged();
  const auto* first = static_cast<const Stored*>(variable.data);
  values.insert(values.end(), first, first + variable.nbytes / sizeof(Stored));
}

NumericArray to_array(const Leaf& leaf) {
  // In the order of matio_classes from MAT_C_DOUBLE on.
  constexpr std::array appenders = {&append_values<double>,       &append_values<float>,
                                    &append_values<std::int8_t>,  &append_values<std::uint8_t>,
                                    &append_values<std::int16_t>, &append_values<std::uint16_t>,
                                    &append_values<std::int32_t>, &append_values<std::uint32_t>,
                                    &append_values<std::int64_t>, &append_values<std::uint64_t>};
  std::vector<double> values;
  for (const matvar_t* part : leaf.parts) {
    if (part->isComplex)
      refuse(in_quotes(leaf.label.name),
             " holds complex values, and the model is for real ones; save the real part if that is "
             "what you mean");
    appenders.at(part->class_type - MAT_C_DOUBLE)(*part, values);
  }
  return from_column_major(leaf.label.shape, values);
}

}  // namespace

NumericArray read_mat(const Path& path, const std::string& variable) {
  const std::lock_guard lock(matio_mutex);
  matio_complaint.clear();
  Mat_LogInitFunc("bayesjd", log_complaint);
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY),
                                                          Mat_Close);
  if (!file) refuse_damaged();
  if (Mat_GetVersion(file.get()) == MAT_FT_MAT5) check_whole(path);

  std::vector<NamedShape> found;
  while (const Variable info{Mat_VarReadNextInfo(file.get()), Mat_VarFree}) {
    std::vector<Leaf> leaves;
    if (info->name) collect_leaves(info.get(), info->name, 0, leaves);
    for (const Leaf& leaf : leaves) found.push_back(leaf.label);
  }
  if (found.empty() && Mat_GetVersion(file.get()) == MAT_FT_MAT73) {
    refuse(
        "holds no numeric array that libmatio can read. That happens with damaged version 7.3 "
        "files, and with those from Python's hdf5storage; save it with -v7, or as npz");
  }
  if (found.empty() && !matio_complaint.empty()) refuse_damaged();
  const NamedShape& chosen = choose_variable(found, variable);

  // A struct is read whole.
  const std::string top = chosen.name.substr(0, chosen.name.find('.'));
  double values = 0;
  for (const NamedShape& item : found) {
    if (item.name == top || item.name.starts_with(top + '.'))
      values += check_value_count(item.shape);
  }
  check_value_count({static_cast<Index>(values)});
  matio_complaint.clear();
  const Variable whole(Mat_VarRead(file.get(), top.c_str()), Mat_VarFree);
  std::vector<Leaf> leaves;
  collect_leaves(whole.get(), top, 0, leaves);
  for (const Leaf& leaf : leaves) {
    if (leaf.label.name == chosen.name && matio_complaint.empty()) return to_array(leaf);
  }
  refuse_damaged();
}

}  // namespace bayesjd::internal
