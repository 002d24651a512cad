#include "bayesjd/data/observations/clocks.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/eeg/channel_kinds.hpp"

namespace bayesjd::internal {
namespace {

constexpr Index fewest_clock_rows = 16;

double middle_value(Array values) {
  const auto middle = values.begin() + values.size() / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

// Returns the differences between consecutive rows. A difference across missing values is shared
// equally among those rows, and missing values at either end repeat the nearest difference.
Array bridged_steps(const Array& values) {
  Array steps = Array::Zero(values.size() - 1);
  Index last = -1;
  Index done = 0;
  for (Index row = 0; row < values.size(); ++row) {
    if (!std::isfinite(values[row])) continue;
    if (last >= 0) {
      const double step = (values[row] - values[last]) / static_cast<double>(row - last);
      while (done < row) steps[done++] = std::isfinite(step) ? step : 0;
    }
    last = row;
  }
  if (done > 0) steps.tail(steps.size() - done) = steps[done - 1];
  return steps;
}

// A column's values, and the differences (steps) from each row to the next.
struct Steps {
  explicit Steps(const Vector& column) : values(column), steps(bridged_steps(values)) {
    rises = (steps > 0).count();
    falls = (steps < 0).count();
    if (10 * rises >= 9 * steps.size()) usual = middle_value(steps);
  }

  // A step is uneven if it is off by over half the usual one, which allows for rounded times.
  Eigen::ArrayX<bool> uneven() const { return (steps - usual).abs() > 0.5 * usual; }

  bool is_even() const {
    return values.size() >= fewest_clock_rows && usual > 0 &&
           uneven().count() <= values.size() / 10;
  }
  bool only_rises() const {
    return values.size() >= fewest_clock_rows && rises >= 8 && 100 * falls <= steps.size() &&
           10 * falls <= rises;
  }
  bool mostly_rises() const {
    return rises > 0 && 10 * falls <= 3 * steps.size() && 2 * falls <= rises;
  }
  bool is_whole() const { return (values == values.round() || values.isNaN()).all(); }

  Array values;
  Array steps;
  Index rises = 0;
  Index falls = 0;
  double usual = 0;  // the median step, or 0 unless 90% of the steps are positive
};

// Whether the times look like arrival times at a receiver, which come in bursts or with jitter.
// Uneven steps in such a clock do not mean that samples were lost.
bool is_stamped_on_arrival(const Steps& clock) {
  const Index uneven = clock.uneven().count();
  const double mean = clock.steps.mean() / clock.usual;
  const bool bursts = mean > (clock.steps.size() <= 64 * uneven ? 4 : 20);
  const bool jitters = mean > 0.9 && 4 * (clock.steps < 0.5 * clock.usual).count() >= uneven;
  return uneven >= 8 && (bursts || jitters);
}

// Estimates the time between packets of samples, as the median of the steps weighted by their
// length. The longest few steps are capped, so that real gaps do not dominate.
double packet_step(const Steps& clock) {
  std::vector<double> steps;
  std::copy_if(clock.steps.begin(), clock.steps.end(), std::back_inserter(steps),
               [](double step) { return step > 0; });
  std::sort(steps.begin(), steps.end());
  const double longest = steps[steps.size() - std::min<std::size_t>(steps.size(), 8)];
  double total = 0;
  for (double& step : steps) total += step = std::min(step, longest);
  double passed = 0;
  for (const double step : steps) {
    if (2 * (passed += step) >= total) return step;
  }
  return longest;
}

// A long step counts as a gap only if the clock stays ahead. After a late packet it falls back.
std::vector<Index> lasting_gaps(const Steps& clock) {
  const double packet = packet_step(clock);
  const Eigen::ArrayX<bool> ordinary = clock.steps <= 1.75 * packet && clock.steps >= -10 * packet;
  const double pace = ordinary.select(clock.steps, 0).sum() / static_cast<double>(ordinary.count());
  const Index rows = clock.values.size();
  Array ahead = Array::Zero(rows);
  for (Index row = 1; row < rows; ++row) ahead[row] = ahead[row - 1] + clock.steps[row - 1] - pace;
  const auto reach =
      static_cast<Index>(pace > 0 ? std::clamp(4 * packet / pace, 64.0, 4096.0) : 64);
  std::vector<Index> gaps;
  for (Index row = 1; row < rows; ++row) {
    if (ordinary[row - 1]) continue;
    const Index before = std::min(reach, row);
    const double gained = middle_value(ahead.segment(row, std::min(reach, rows - row))) -
                          middle_value(ahead.segment(row - before, before));
    const double step = clock.steps[row - 1];
    if (step < 0 || gained > 0.75 * (step - packet) + 0.25 * (packet - pace)) gaps.push_back(row);
  }
  return gaps;
}

std::vector<Index> gaps_of(const Steps& clock) {
  if (!clock.is_even() || is_stamped_on_arrival(clock)) return lasting_gaps(clock);
  const Eigen::ArrayX<bool> uneven = clock.uneven();
  std::vector<Index> gaps;
  for (Index row = 1; row <= uneven.size(); ++row) {
    if (uneven[row - 1]) gaps.push_back(row);
  }
  return gaps;
}

// A counter that jumps from its maximum to its minimum has either wrapped around or started a new
// trial. The jump counts as a wrap, and so as no gap, if a time column never goes back, if the
// counter's range is a power of two, or if its name contains "count" or "packet".
void forgive_overflow(const Steps& counter, const std::string& name, bool has_steady_clock,
                      std::vector<Index>& gaps) {
  const double span = counter.values.maxCoeff<Eigen::PropagateNumbers>() -
                      counter.values.minCoeff<Eigen::PropagateNumbers>();
  if (!counter.is_whole() || !(span < 1e18)) return;
  const std::string lower = lower_case(name);
  if (has_steady_clock || std::has_single_bit(static_cast<std::uint64_t>(span) + 1) ||
      lower.find("count") != std::string::npos || lower.find("packet") != std::string::npos)
    std::erase_if(gaps, [&](Index row) { return counter.steps[row - 1] == -span; });
}

bool is_timing(ColumnKind kind) {
  return kind == ColumnKind::clock || kind == ColumnKind::counter;
}

// Tests the first rows cheaply, which rules out most signals before the full test for a clock.
bool often_falls(const Eigen::Ref<const Vector>& values) {
  const Index count = std::min<Index>(values.size() - 1, 4096);
  return 5 * (values.segment(1, count).array() < values.head(count).array()).count() > count;
}

struct Found {
  Index column;
  bool named;
  Steps steps;
};

// Marks as clocks or counters the signals for which fits(column, named, steps) holds, where `named`
// says that the name suggests one. Simulated sources such as a sawtooth rise too, so if fewer than
// two signals would remain, only the first match and the named ones are marked.
template <typename Fits>
std::vector<Found> mark_fitting(Table& table, const Fits& fits) {
  std::vector<Found> found;
  Index others = 0;
  for (Index c = 0; c < table.values.cols() && table.values.rows() > 2; ++c) {
    const Column& column = table.columns[c];
    if (!column.is_signal() || column.own_rate) continue;
    const bool named = is_timing(kind_by_name(column.name));
    ++others;
    if (column.kind != ColumnKind::signal || (!named && often_falls(table.values.col(c)))) continue;
    if (Steps steps(table.values.col(c)); fits(column, named, steps)) {
      found.push_back({c, named, std::move(steps)});
      --others;
    }
  }
  if (others < 2 && !found.empty()) {
    const Index first = found[0].column;
    std::erase_if(found, [&](const Found& item) { return !item.named && item.column != first; });
  }
  for (const Found& item : found) {
    Column& column = table.columns[item.column];
    column.kind = item.named              ? kind_by_name(column.name)
                  : item.steps.is_whole() ? ColumnKind::counter
                                          : ColumnKind::clock;
  }
  return found;
}

}  // namespace

std::vector<Index> mark_clocks(Table& table) {
  const std::vector<Found> clocks =
      mark_fitting(table, [](const Column& /*column*/, bool named, const Steps& steps) {
        return steps.is_even() || steps.only_rises() || (named && steps.mostly_rises());
      });
  const bool has_steady_clock = std::any_of(clocks.begin(), clocks.end(), [&](const Found& clock) {
    return clock.steps.falls == 0 && table.columns[clock.column].kind == ColumnKind::clock;
  });
  std::set<Index> all;
  for (const Found& clock : clocks) {
    std::vector<Index> gaps = gaps_of(clock.steps);
    if (table.columns[clock.column].kind == ColumnKind::counter)
      forgive_overflow(clock.steps, table.columns[clock.column].name, has_steady_clock, gaps);
    all.insert(gaps.begin(), gaps.end());
  }
  return {all.begin(), all.end()};
}

std::optional<double> rate_by_clock(const Table& table) {
  for (Index c = 0; c < table.values.cols(); ++c) {
    if (table.columns[c].kind != ColumnKind::clock) continue;
    const Steps steps(table.values.col(c));
    if (steps.is_even() && steps.usual >= 1e-5 && steps.usual <= 0.05) return 1 / steps.usual;
  }
  return {};
}

void mark_row_counters(Table& table) {
  mark_fitting(table, [](const Column& column, bool named, const Steps& steps) {
    const std::string name = lower_case(column.name);
    const bool counts = 10 * (steps.steps == 1).count() >= 8 * steps.steps.size() ||
                        (steps.falls == 0 && kind_by_name(column.name) == ColumnKind::counter);
    const bool stamps = name.find("stamp") != std::string::npos && steps.only_rises();
    return steps.is_even() || stamps ||
           (named && steps.is_whole() && (counts || name.ends_with("id")));
  });
}

}  // namespace bayesjd::internal
