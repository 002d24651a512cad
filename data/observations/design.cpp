#include "bayesjd/data/observations/design.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/text.hpp"
#include "bayesjd/data/observations/columns.hpp"

namespace bayesjd::internal {
namespace {

using RowLists = std::vector<std::vector<Index>>;

// A name that the header must have, by which the reader finds it.
std::string known_heading(const DesignConfig& config) {
  if (config.unit) return config.unit->word;
  return config.effects.empty() ? "file" : std::string(split_at(config.effects[0].word, ':')[0]);
}

// A cell may name a file by any end of its path, with or without the extension.
std::map<std::string, std::vector<Index>> files_by_name(const std::vector<Path>& paths) {
  std::map<std::string, std::vector<Index>> known;
  for (Index n = 0; n < std::ssize(paths); ++n) {
    const Path whole = std::filesystem::absolute(paths[n]).lexically_normal();
    for (const std::string& spelt :
         std::set{whole.string(), Path(whole).replace_extension().string()}) {
      const std::string name = composed(as_utf8(spelt));
      known[name].push_back(n);
      for (auto slash = name.find('/'); slash != std::string::npos;
           slash = name.find('/', slash + 1))
        known[name.substr(slash + 1)].push_back(n);
    }
  }
  return known;
}

// Returns each file's rows by the column "file". It returns none if there is no such column, or if
// that only says where the content of a single file came from.
RowLists rows_by_file(const Table& table, const std::vector<Path>& paths, const Path& folder) {
  const auto heading = std::ranges::find_if(
      table.columns, [](const Column& column) { return comparable(column.name) == "file"; });
  if (heading == table.columns.end() || paths.size() == 1) return {};
  const auto known = files_by_name(paths);
  RowLists rows(paths.size());
  for (Index row = 0; row < table.values.rows(); ++row) {
    const std::string cell = table.cell(row, heading - table.columns.begin());
    std::string name = composed(cell);
    std::ranges::replace(name, '\\', '/');
    auto found = known.find(std::filesystem::absolute(folder / name).lexically_normal().string());
    if (found == known.end() || folder.empty()) found = known.find(Path(name).lexically_normal());
    if (found == known.end())
      found = known.find(std::filesystem::absolute(name).lexically_normal());
    if (found == known.end() || cell.empty()) {
      refuse(table.row_place(row), " names the file ", in_quotes(cell),
             ", which is not among the data's files; give that file too, or correct or remove the "
             "row");
    }
    if (const std::vector<Index>& files = found->second; files.size() > 1) {
      refuse(table.row_place(row), " names the file ", in_quotes(cell), ", which fits ",
             paths[files[0]].string(), " and ", paths[files[1]].string(),
             "; add its folder, or give each file once");
    }
    rows[found->second[0]].push_back(row);
  }
  return rows;
}

std::vector<Index> matched_rows(const Table& table, const DataConfig& data,
                                const std::vector<Index>& counts, std::string_view things) {
  const bool is_in_memory = data.array != nullptr;
  const std::vector<Path>& paths =
      is_in_memory && !data.described.files.empty() ? data.described.files : data.paths;
  const Index total = std::accumulate(counts.begin(), counts.end(), Index{0});
  const std::vector<Index> sizes =
      paths.size() == counts.size() ? counts : std::vector<Index>(total, 1);
  const Index given = table.values.rows();
  RowLists rows = rows_by_file(table, paths, data.design.path.value_or("").parent_path());
  if (rows.empty() && given != total && (given != std::ssize(sizes) || given == 1)) {
    refuse(
        "has ", given, given == 1 ? " row for " : " rows for ", total, ' ', things,
        sizes.size() > 1 && std::ssize(sizes) < total ? text(" in ", sizes.size(), " files") : "",
        "; give one row for each, in their order",
        sizes.size() > 1 ? ", or name the files in a column \"file\"" : "");
  }
  std::vector<Index> matched;
  for (Index n = 0; n < std::ssize(sizes); ++n) {
    const Index own = rows.empty() ? 0 : std::ssize(rows[n]);
    if (!rows.empty() && own == 0)
      refuse("has no row for the file ", paths[n].string(), "; add one, or leave the file out");
    if (own > 1 && own != sizes[n]) {
      refuse("has ", own, " rows for the file ", paths[n].string(), ", such as ",
             table.row_place(rows[n][0]), " and ", table.row_place(rows[n][1]), "; give it one",
             sizes[n] > 1 ? text(", or one for each of its ", sizes[n], ' ', things) : "");
    }
    for (Index k = 0; k < sizes[n]; ++k)
      matched.push_back(own > 0 ? rows[n][k % own] : given == total ? std::ssize(matched) : n);
  }
  return matched;
}

}  // namespace

Matrices Levels::means_of(const Matrices& matrices) const {
  Matrices means(names.size(), Matrix::Zero(matrices[0].rows(), matrices[0].cols()));
  std::vector<double> counts(names.size());
  for (std::size_t row = 0; row < matrices.size(); ++row) {
    means[of_row[row]] += matrices[row];
    ++counts[of_row[row]];
  }
  for (std::size_t level = 0; level < means.size(); ++level) means[level] /= counts[level];
  return means;
}

Index Design::column(const Word& name, std::string_view key) const {
  return at_place(place, [&] { return find_column(table, name, key); });
}

std::string Design::name_of(Index column) const {
  const std::string& name = table.columns[column].name;
  return name.empty() ? text("column ", column + 1) : name;
}

std::string Design::plural() const {
  return "units in " + in_quotes(name_of(unit_column.value()));
}

Levels Design::levels(Index column, std::vector<std::string>& notes) const {
  Levels found;
  std::map<std::string, Index> places;
  std::map<std::string, std::string> spellings;
  for (Index row = 0; row < table.values.rows(); ++row) {
    const std::string cell = composed(table.cell(row, column));
    if (is_missing(cell)) {
      refuse(place, ": ", table.row_place(row), ", ", table.column_place(column), " is missing",
             cell.empty() ? "" : text(" (", cell, ')'), "; fill it in, or leave that data out");
    }
    const auto [entry, is_new] = places.emplace(cell, std::ssize(places));
    found.of_row.push_back(entry->second);
    if (!is_new) continue;
    found.names.push_back(cell);
    if (const auto [other, differs] = spellings.emplace(lower_case(cell), cell); !differs) {
      notes.push_back(text("In ", in_quotes(name_of(column)), ", ", in_quotes(cell), " and ",
                           in_quotes(other->second),
                           " differ only in letter case, and were kept apart."));
    }
  }
  return found;
}

Design read_design(const DataConfig& data, const std::vector<Index>& counts,
                   std::string_view things, std::vector<std::string>& notes) {
  const DesignConfig& config = data.design;
  Design design{.place = config.given ? "design" : config.path.value().string()};
  at_place(design.place, [&] {
    const ReadOptions options{.text = {.heading = known_heading(config)}};
    design.table = config.given ? *config.given : to_table(read_data(*config.path, options));
    design.rows = matched_rows(design.table, data, counts, things);
  });
  for (const std::string& note : design.table.notes) notes.push_back("In the design: " + note);
  if (config.unit) {
    design.unit_column = design.column(*config.unit, "design.unit");
    design.units = design.levels(*design.unit_column, notes);
  }
  return design;
}

}  // namespace bayesjd::internal
