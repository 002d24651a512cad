#include "bayesjd/data/observations/missing_codes.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

// Tukey calls a value "far out" if it is this many interquartile ranges beyond a quartile. We also
// say that it stands apart if it is that far from every value that is not far out.
constexpr double far_out = 3;

bool is_all_nines(double value) {
  return decimal(value, 7).find_first_not_of("-.9") == std::string::npos;
}

// Returns the quartiles of the distinct values, so that a frequent code cannot shift them. A long
// column is subsampled.
std::pair<double, double> distinct_quartiles(const Eigen::Ref<const Vector>& values) {
  constexpr Index most_rows = 512;
  std::vector<double> sample;
  for (Index row = 0; row < values.size(); row += values.size() / most_rows + 1) {
    if (std::isfinite(values[row])) sample.push_back(values[row]);
  }
  std::sort(sample.begin(), sample.end());
  sample.erase(std::unique(sample.begin(), sample.end()), sample.end());
  if (sample.size() < 4) return {0, 0};
  return {sample[sample.size() / 4], sample[sample.size() - 1 - sample.size() / 4]};
}

// Returns the likely codes with their row counts. A code is far out and shows two of three signs:
// it stands apart, it repeats, and it is all nines. A repeat counts only if it makes up a quarter
// of the far values, which rules out a heavy tail.
std::map<double, Index> likely_codes(const Eigen::Ref<const Vector>& values) {
  const auto [lower, upper] = distinct_quartiles(values);
  const double reach = far_out * (upper - lower);
  if (!(reach > 0)) return {};
  std::map<double, Index> far;
  Index far_rows = 0;
  double least = lower;
  double greatest = upper;
  for (const double value : values) {
    if (value >= lower - reach && value <= upper + reach) {
      least = std::min(least, value);
      greatest = std::max(greatest, value);
    } else if (std::isfinite(value)) {
      ++far[value];
      ++far_rows;
    }
  }
  std::erase_if(far, [&](const auto& entry) {
    const auto& [value, rows] = entry;
    const bool stands_apart = value <= least - reach || value >= greatest + reach;
    const bool repeats = rows > 1 && 4 * rows >= far_rows;
    return is_all_nines(value) ? !(stands_apart || repeats) : !(stands_apart && repeats);
  });
  return far;
}

}  // namespace

void blank_codes(const std::vector<double>& codes, const std::vector<Index>& columns,
                 Table& table) {
  for (const double code : codes) {
    const double in_floats = std::abs(code) < 3e38 ? static_cast<float>(code) : code;
    for (const Index c : columns) {
      for (Index row = 0; row < table.values.rows(); ++row) {
        double& value = table.values(row, c);
        if (value != code && value != in_floats) continue;
        value = undefined;
        if (!table.cells.empty()) table.cells[row * table.values.cols() + c] = {};
      }
    }
  }
}

void note_likely_codes(const Table& table, const std::vector<Index>& columns,
                       Observations& observations) {
  std::map<double, std::vector<std::string>> places;
  for (const Index c : columns) {
    for (const auto& [code, rows] : likely_codes(table.values.col(c)))
      places[code].push_back(
          text(rows, rows == 1 ? " row of " : " rows of ", table.column_place(c)));
  }
  for (const auto& [code, where] : places) {
    observations.note(
        text("The value ", decimal(code), " stands in ", listed(where, "and"),
             ", far from all others. If it means that a value is missing, this result "
             "is wrong: declare it in data.missing_values (--missing-values ",
             decimal(code), " --missing drop)."));
  }
}

}  // namespace bayesjd::internal
