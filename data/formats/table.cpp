#include "bayesjd/data/formats/table.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

std::optional<Position> direction_of(double right, double front, double up) {
  const double length = std::hypot(right, front, up);
  if (!(length > 0) || !std::isfinite(length) || std::isnan(right + front + up)) return {};
  return Position{right / length, front / length, up / length};
}

std::vector<std::string> nearest_labels(const std::vector<EpochCue>& cues) {
  double least = HUGE_VAL;
  for (const EpochCue& cue : cues) least = std::min(least, cue.distance);
  std::set<std::string> labels;
  for (const EpochCue& cue : cues) {
    if (cue.distance < least + 0.5) labels.insert(cue.label);
  }
  return {labels.begin(), labels.end()};
}

Eigen::Map<const Vector> Table::samples(Index column) const {
  const Vector& own = columns[column].own_samples;
  if (columns[column].own_rate || values.size() == 0) return {own.data(), own.size()};
  return {values.col(column).data(), values.rows()};
}

std::string Table::cell(Index row, Index column) const {
  if (!cells.empty()) return std::string(cells[row * values.cols() + column]);
  return std::isnan(values(row, column)) ? "NaN" : decimal(values(row, column));
}

std::string Table::column_place(Index column) const {
  const std::string& name = columns[column].name;
  return text("column ", column + 1, name.empty() ? "" : text(" (", in_quotes(name), ')'));
}

std::string Table::row_place(Index row) const {
  return text("row ", row + 1, lines.empty() ? "" : text(" (line ", lines[row], ')'));
}

bool is_missing(std::string_view cell) {
  constexpr std::array words = {"",     "na",   "n/a", "#n/a", "nan", "-nan",
                                "null", "<na>", ".",   "-",    "?"};
  return cell.size() <= 4 && std::find(words.begin(), words.end(), lower_case(cell)) != words.end();
}

}  // namespace bayesjd::internal
