#include "bayesjd/io/read.hpp"

#include <algorithm>
#include <cmath>

#include "bayesjd/core/abandon.hpp"
#include "bayesjd/core/limits.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/io/delimited.hpp"
#include "bayesjd/io/edf.hpp"
#include "bayesjd/io/json_array.hpp"
#include "bayesjd/io/mat.hpp"
#include "bayesjd/io/npy.hpp"
#include "bayesjd/io/npz.hpp"
#include "bayesjd/io/sound.hpp"
#include "bayesjd/io/text.hpp"

namespace bayesjd::internal {
namespace {

enum class Format { npy, npz, mat, sound, edf, json, text };

Format find_format(const Path& path) {
  const std::string start = read_start(path, 8);
  if (start.starts_with(npy_magic)) return Format::npy;
  if (start.starts_with("PK\3\4")) return Format::npz;
  if (start.starts_with("MATLAB ")) return Format::mat;
  if (start.starts_with("RIFF") || start.starts_with("RF64") || start.starts_with("fLaC"))
    return Format::sound;
  const std::string extension = lower_case(path.extension().string());
  if (extension == ".npy") return Format::npy;
  if (extension == ".npz") return Format::npz;
  if (extension == ".mat") return Format::mat;
  if (extension == ".wav" || extension == ".aif" || extension == ".aiff" || extension == ".ogg")
    return Format::sound;
  if (extension == ".edf" || extension == ".bdf") return Format::edf;
  return extension == ".json" ? Format::json : Format::text;
}

FileContent read_by_format(const Path& path, const ReadOptions& options) {
  const Format format = find_format(path);
  if (format == Format::npz) return read_npz(path, options.variable);
  if (format == Format::mat) return read_mat(path, options.variable);
  if (!options.variable.empty())
    refuse("is no npz or MAT file, so data.variable names nothing in it; leave that key out");
  if (format == Format::sound) return read_sound(path);
  if (format == Format::edf) return read_edf(path);
  if (format == Format::npy) {
    check_value_count(npy_shape(read_start(path, 1 << 16)));
    return parse_npy(read_file(path, 16 * max_values));
  }
  const std::string bytes = read_file(path, max_text_bytes);
  if (format == Format::json) return parse_json_array(bytes);
  return parse_text_table(bytes, options.text);
}

}  // namespace

FileContent read_data(const Path& path, const ReadOptions& options) {
  const auto content = std::make_shared<FileContent>();
  run_abandonable([=] { *content = read_by_format(path, options); });
  return std::move(*content);
}

void check_cell(const Table& table, Index row, Index column, std::string_view advice) {
  const double value = table.values(row, column);
  if (std::isfinite(value)) return;
  const std::string place = text(table.row_place(row), ", ", table.column_place(column));
  const std::string cell = table.cell(row, column);
  if (std::isinf(value)) refuse(place, " is infinity; correct the value");
  if (is_missing(cell))
    refuse(place, " is missing", cell.empty() ? "" : text(" (", cell, ')'), "; ", advice);
  refuse(place, " is ", in_quotes(cell), ", which is not a number; correct the value");
}

NumericArray to_array(FileContent content) {
  if (auto* array = std::get_if<NumericArray>(&content)) return std::move(*array);
  const Table& table = std::get<Table>(content);
  NumericArray array{{table.values.rows(), 0}, {}};
  for (Index row = 0; row < table.values.rows(); ++row) {
    for (Index column = 0; column < table.values.cols(); ++column) {
      if (column == 0 && table.values.cols() > 1 && !table.columns[0].unusable.empty()) continue;
      check_cell(table, row, column, "a matrix needs every entry");
      array.values.push_back(table.values(row, column));
    }
  }
  array.shape[1] = std::ssize(array.values) / array.shape[0];
  return array;
}

Table to_table(FileContent content) {
  if (auto* table = std::get_if<Table>(&content)) return std::move(*table);
  const NumericArray& array = std::get<NumericArray>(content);
  if (array.shape.empty() || array.shape.size() > 2) {
    refuse("is ", describe_shape(array.shape),
           "; this analysis takes a table, with one row a sample and one column a variable");
  }
  const Index columns = std::ssize(array.values) / array.shape[0];
  return {.columns = std::vector<Column>(columns),
          .values = Eigen::Map<const RowMatrix>(array.values.data(), array.shape[0], columns)};
}

std::vector<std::string> parse_text_labels(std::string_view bytes) {
  std::string content = decode_text(bytes).text;
  std::vector<TextRow> rows = split_rows(content, '\n');
  std::string line;
  if (rows.size() == 1) {
    line = rows[0].cells[0];
    const std::size_t delimiter = line.find_first_of(",;\t");
    rows = split_rows(line, delimiter == std::string::npos ? ' ' : line[delimiter]);
  }
  std::vector<std::string> labels;
  for (const TextRow& row : rows) labels.insert(labels.end(), row.cells.begin(), row.cells.end());
  return labels;
}

std::string plain_label(std::string_view label) {
  const auto value = parse_numeral(label, DecimalMark::point);
  const bool whole = value && *value == std::floor(*value) && std::abs(*value) < 1e9 &&
                     label.find(',') == std::string_view::npos;
  return whole ? decimal(*value + 0.0, 1) : std::string(label);
}

std::vector<std::string> read_labels(const Path& path, const std::string& variable) {
  std::vector<std::string> labels;
  const Format format = find_format(path);
  if (format == Format::text) {
    labels = parse_text_labels(read_file(path, max_text_bytes));
  } else {
    const NumericArray array = to_array(read_data(path, {variable}));
    if (std::count_if(array.shape.begin(), array.shape.end(),
                      [](Index extent) { return extent > 1; }) > 1) {
      refuse("is ", describe_shape(array.shape),
             ", not a list of labels; name the right array in data.labels_variable");
    }
    for (const double value : array.values) labels.push_back(decimal(value));
  }
  for (std::string& label : labels) label = plain_label(label);
  return labels;
}

}  // namespace bayesjd::internal
