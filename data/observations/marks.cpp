#include "bayesjd/data/observations/marks.hpp"

#include <algorithm>
#include <cmath>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

Index row_at(double seconds, double rate) {
  return static_cast<Index>(std::clamp(std::round(seconds * rate), -1e15, 1e15));
}

std::set<Index> cut_rows(const Table& table) {
  std::set<Index> cuts;
  for (const Epoch& epoch : table.epochs) cuts.insert(epoch.first);
  for (const Event& event : table.events) {
    // EEGLAB puts a cut halfway between two samples. The small offset rounds it to the later one.
    const double rate = table.rate.value();
    if (event.role == EventRole::cut) cuts.insert(row_at(event.onset + 1e-4 / rate, rate));
  }
  return cuts;
}

RowMask bad_rows(const Table& table, const DataConfig& data, Index least) {
  const Index rows = table.values.rows();
  std::vector<std::pair<Index, Index>> spans;
  for (const Epoch& epoch : table.epochs) {
    if (epoch.bad) spans.emplace_back(epoch.first, epoch.first + epoch.length);
  }
  for (const Event& event : table.events) {
    if (event.role != EventRole::bad) continue;
    const Index first = row_at(event.onset, table.rate.value());
    spans.emplace_back(first,
                       std::max(row_at(event.onset + event.duration, *table.rate), first + least));
  }
  std::sort(spans.begin(), spans.end());
  RowMask bad = RowMask::Constant(rows, false);
  Index row = 0;
  for (const auto& [first, end] : spans) {
    for (row = std::max(row, first); data.bad == Bad::skip && row < std::min(end, rows); ++row)
      bad[row] = true;
  }
  return bad;
}

RowMask skip_bad_rows(const Table& table, const DataConfig& data, Observations& observations) {
  RowMask bad = bad_rows(table, data);
  observations.bad_rows += bad.count();
  if (bad.any()) {
    observations.notes.push_back(text("Left out ", bad.count(), " of ", bad.size(),
                                      " samples, which are marked as bad", bad_labels(table),
                                      ". data.bad can keep them."));
  }
  return bad;
}

std::string bad_labels(const Table& table) {
  std::set<std::string> labels;
  for (const Event& event : table.events) {
    if (event.role == EventRole::bad) labels.insert(event.label);
  }
  return labels.empty() ? ""
                        : text(" (", listed_in_quotes({labels.begin(), labels.end()}, "and"), ')');
}

std::vector<Index> stretch_starts(const std::vector<Index>& rows, const std::set<Index>& cuts) {
  std::vector<Index> starts;
  for (Index n = 0; n < std::ssize(rows); ++n) {
    if (n == 0 || rows[n] != rows[n - 1] + 1 || cuts.contains(rows[n])) starts.push_back(n);
  }
  return starts;
}

}  // namespace bayesjd::internal
