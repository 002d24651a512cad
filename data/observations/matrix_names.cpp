#include "bayesjd/data/observations/matrix_names.hpp"

#include <algorithm>
#include <map>
#include <span>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/data/observations/columns.hpp"

namespace bayesjd::internal {
namespace {

using NameList = std::span<const std::string>;

// Returns the index in `names` of each wanted name, or -1 if it is missing.
std::vector<Index> places_of(NameList wanted, NameList names) {
  std::map<std::string, Index> known;
  for (Index n = 0; n < std::ssize(names); ++n) known.emplace(comparable(names[n]), n);
  std::vector<Index> places;
  for (const std::string& name : wanted) {
    const auto found = known.find(comparable(name));
    places.push_back(found == known.end() ? -1 : found->second);
  }
  return places;
}

// Whether every name that was found is at its own index.
bool keeps_order(const std::vector<Index>& places) {
  for (Index n = 0; n < std::ssize(places); ++n) {
    if (places[n] >= 0 && places[n] != n) return false;
  }
  return true;
}

bool tells_columns_apart(NameList names) {
  bool numbers = true;
  for (Index n = 0; n < std::ssize(names); ++n)
    numbers = numbers && (names[n] == text(n) || names[n] == text(n + 1));
  return !numbers && std::count(names.begin(), names.end(), "") == 0 &&
         keeps_order(places_of(names, names));
}

std::vector<std::string> row_names_of(const Table& table) {
  std::vector<std::string> names = table.row_names;
  const bool in_first_column = names.empty() && !table.columns[0].holds_numbers();
  for (Index row = 0; in_first_column && row < table.values.rows(); ++row)
    names.push_back(table.cell(row, 0));
  return names;
}

// Puts a matrix's rows in the order of `columns`, and its columns too if there is no header. R
// rewrites headings with spaces, so unmatched names are accepted if the others are in place.
void order_rows(NameList rows, NameList columns, bool has_header, Index number,
                Eigen::Map<RowMatrix> matrix, std::vector<std::string>& notes) {
  const std::vector<Index> places = places_of(columns, rows);
  if (keeps_order(places)) return;
  if (const auto lost = std::find(places.begin(), places.end(), -1); lost != places.end()) {
    refuse(
        "matrix ", number, " has no row named ", in_quotes(columns[lost - places.begin()]),
        ", and lists the other names in another order; give its rows and columns the same names");
  }
  const Matrix as_listed = matrix;
  matrix = as_listed(places, Eigen::indexing::all);
  if (!has_header) {
    matrix = as_listed(places, places);
  } else if (all_symmetric({as_listed}) && !all_symmetric({matrix})) {
    refuse("matrix ", number,
           " is symmetric as it stands, but names its rows in another order than its columns; "
           "correct the names, or give each matrix a file with its own header");
  }
  notes.emplace_back("A matrix lists its rows in another order, so they were matched by name.");
}

}  // namespace

NamedArray named_array(FileContent content) {
  std::vector<std::string> rows, columns;
  if (const auto* table = std::get_if<Table>(&content)) {
    rows = row_names_of(*table);
    for (const Column& column : table->columns) columns.push_back(column.name);
  }
  NamedArray named{to_array(std::move(content))};
  const std::vector<Index>& shape = named.array.shape;
  if (columns.empty() || shape[0] % shape[1] != 0) return named;
  const Index size = shape[1];
  columns.erase(columns.begin(), columns.end() - size);  // drops the row names' heading
  const bool has_header = tells_columns_apart(columns);
  if (!has_header && !rows.empty()) columns.assign(rows.begin(), rows.begin() + size);
  if (!tells_columns_apart(columns)) return named;
  for (Index first = 0; first < std::ssize(rows); first += size) {
    order_rows(NameList(rows).subspan(first, size), columns, has_header, first / size + 1,
               {named.array.values.data() + first * size, size, size}, named.array.notes);
  }
  named.names = std::move(columns);
  return named;
}

void match_names(const std::vector<std::string>& names, const std::vector<std::string>& wanted,
                 std::string_view source, Matrices& matrices, std::vector<std::string>& notes) {
  if (names.empty() || names.size() != wanted.size()) return;
  const std::vector<Index> places = places_of(wanted, names);
  const auto lost = std::find(places.begin(), places.end(), -1);
  if (std::count(places.begin(), places.end(), -1) == std::ssize(places)) {
    notes.push_back(text("The names ", listed_in_quotes(names, "and"), " are not those of ", source,
                         ", so rows and columns were matched by their order."));
  } else if (lost != places.end()) {
    refuse("has no row and column ", in_quotes(wanted[lost - places.begin()]), ", which ", source,
           " has; its own are ", listed_in_quotes(names, "and"),
           ". Give every matrix the same names, in any order");
  } else if (!keeps_order(places)) {
    for (Matrix& matrix : matrices) matrix = matrix(places, places).eval();
    notes.push_back(text("A file lists its rows and columns in another order than ", source,
                         ", so they were matched by name."));
  }
}

}  // namespace bayesjd::internal
