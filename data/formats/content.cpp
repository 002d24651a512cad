#include "bayesjd/data/formats/content.hpp"

#include <cmath>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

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
  NumericArray array{{table.values.rows(), 0}, {}, table.notes};
  array.values.reserve(table.values.size());
  for (Index row = 0; row < table.values.rows(); ++row) {
    for (Index column = 0; column < table.values.cols(); ++column) {
      if (column == 0 && table.values.cols() > 1 && !table.columns[0].holds_numbers()) continue;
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
  const Eigen::Map<const RowMatrix> rows(array.values.data(), array.shape[0], columns);
  Table table{.columns = std::vector<Column>(columns),
              .values = Matrix(rows.rows(), columns),
              .notes = array.notes};
  constexpr Index block = 64;  // rows, which stay in the cache while each column is copied
  for (Index first = 0; first < rows.rows(); first += block) {
    const Index count = std::min(block, rows.rows() - first);
    table.values.middleRows(first, count) = rows.middleRows(first, count);
  }
  return table;
}

}  // namespace bayesjd::internal
