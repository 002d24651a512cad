#include "bayesjd/data/formats/eeg/triggers.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <span>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

struct Level {
  double code;
  Index first;
  Index length;
};

// Splits a channel into runs of one value, rounded unless all would round alike. NaN counts as 0.
std::vector<Level> levels_of(const Eigen::Map<const Vector>& samples) {
  const Array known = samples.array().isFinite().select(samples, 0);
  const bool rounds = std::round(known.minCoeff()) != std::round(known.maxCoeff());
  std::vector<Level> levels;
  for (Index n = 0; n < known.size(); ++n) {
    const double code = rounds ? std::round(known[n]) : known[n];
    if (levels.empty() || levels.back().code != code) levels.push_back({code, n, 0});
    ++levels.back().length;
  }
  return levels;
}

// MNE exports trigger codes as volts, so a channel in microvolts holds them times a million.
void undo_microvolts(std::vector<Level>& levels) {
  const auto in_millions = [](const Level& level) {
    return std::abs(level.code - 1e6 * std::round(level.code / 1e6)) <= 1e-6 * std::abs(level.code);
  };
  if (!std::all_of(levels.begin(), levels.end(), in_millions)) return;
  for (Level& level : levels) level.code = std::round(level.code / 1e6);
}

// Returns the level that means "no event". That is 0, unless the channel keeps returning to another
// level, as an input with pull-up resistors does.
double idle_code(const std::vector<Level>& levels) {
  std::map<double, Index> lengths;
  std::map<double, std::size_t> visits;
  for (const Level& level : levels) {
    lengths[level.code] += level.length;
    ++visits[level.code];
  }
  const auto [commonest, length] =
      *std::max_element(lengths.begin(), lengths.end(),
                        [](const auto& a, const auto& b) { return a.second < b.second; });
  if (3 * visits[0] >= levels.size()) return 0;
  const bool lasts = 3 * length > 2 * (levels.back().first + levels.back().length);
  const bool between_all = lengths.size() > 2 && 20 * visits[commonest] >= 9 * levels.size();
  return lasts || between_all ? commonest : 0;
}

bool is_bit_pattern(const Level& level) {
  return level.code == std::round(level.code) && std::abs(level.code) < 0x1p53;
}

// Returns the bits (the lines of the trigger port) in which `code` differs from `from`.
std::int64_t changed_lines(double code, double from) {
  return static_cast<std::int64_t>(code) ^ static_cast<std::int64_t>(from);
}

bool is_within(std::int64_t lines, std::int64_t others) {
  return (lines & ~others) == 0;
}

// The bits of a trigger port do not all switch at once, so a sample can catch a code half set. This
// drops the brief levels whose bits lie between those of the longer levels on either side.
void drop_passing_levels(std::vector<Level>& levels, double rate) {
  constexpr Index most_steps = 4;
  const double brief = std::max(2.0, 0.002 * rate);  // two samples, or 2 ms
  std::vector<Level> settled;
  for (auto level = levels.begin(); level != levels.end(); ++level) {
    const auto end = level + std::min(most_steps + 1, levels.end() - level);
    const auto next =
        std::find_if(level, end, [&](const Level& later) { return later.length > level->length; });
    const bool passes = static_cast<double>(level->length) <= brief && level->code != 0 &&
                        next != end && !settled.empty() && settled.back().length > level->length &&
                        level->code != next->code &&
                        is_within(changed_lines(level->code, settled.back().code),
                                  changed_lines(next->code, settled.back().code));
    if (!passes) settled.push_back(*level);
  }
  levels = std::move(settled);
}

// A burst is a sequence of levels between two idle periods. This finds its toggles: steps at which
// bits go on and off while the first code is held, as a response button causes. If one code
// replaces another, the burst has no toggles. Bits that join a code and end with it make a new
// code, as in MNE.
void mark_toggles(std::span<const Level> burst, double idle, std::set<Index>& toggles) {
  const auto lines = [&](std::size_t n) { return changed_lines(burst[n].code, idle); };
  std::size_t last_fall = 0;
  for (std::size_t n = 1; n < burst.size(); ++n) {
    if (is_within(lines(n), lines(n - 1))) {
      last_fall = n;
    } else if (!is_within(lines(n - 1), lines(n))) {
      return;
    }
  }
  for (std::size_t n = 1; n < burst.size(); ++n) {
    if (n <= last_fall || lines(n) == lines(0)) toggles.insert(burst[n].first);
  }
}

// Returns the first sample of each toggle. A channel that is seldom idle has no toggles, because it
// records states and each of its levels is a code.
std::set<Index> toggles_among(const std::vector<Level>& levels, double idle) {
  constexpr Index fewest_bursts = 4;
  const auto rests = [&](const Level& level) { return level.code == 0 || level.code == idle; };
  std::set<Index> toggles;
  Index bursts = 0;
  for (auto end = levels.begin();; ++bursts) {
    const auto first = std::find_if_not(end, levels.end(), rests);
    if (first == levels.end()) return bursts < fewest_bursts ? std::set<Index>() : toggles;
    end = std::find_if(first, levels.end(), rests);
    mark_toggles({&*first, static_cast<std::size_t>(end - first)}, idle, toggles);
  }
}

// Returns the events of one trigger channel. A toggle gives no event if its value is also used as a
// code. Any other toggle gives an event that starts a trial only if the user selects it.
std::vector<Event> events_of_trigger(const Table& table, Index column,
                                     std::vector<std::string>& notes) {
  const double rate = table.columns[column].own_rate.value_or(table.rate.value());
  std::vector<Level> levels = levels_of(table.samples(column));
  if (table.columns[column].unit == "uV") undo_microvolts(levels);
  const bool has_lines = std::all_of(levels.begin(), levels.end(), is_bit_pattern);
  const std::size_t steps = levels.size();
  if (has_lines) drop_passing_levels(levels, rate);
  const double idle = idle_code(levels);
  const std::set<Index> toggles = has_lines ? toggles_among(levels, idle) : std::set<Index>();
  if (const std::size_t count = steps - levels.size() + toggles.size(); count > 0) {
    const std::string& name = table.columns[column].name;
    notes.push_back(text("No trial starts at ", count, " of the steps in ",
                         name.empty() ? table.column_place(column) : in_quotes(name),
                         ", where a code is still settling or some bits toggle while it is held."));
  }
  std::set<double> codes;
  for (const Level& level : levels) {
    if (!toggles.contains(level.first)) codes.insert(level.code);
  }
  std::vector<Event> events;
  for (const Level& level : levels) {
    const bool toggle = toggles.contains(level.first);
    if (level.first == 0 || level.code == 0 || level.code == idle ||
        (toggle && codes.contains(level.code)))
      continue;
    events.push_back({static_cast<double>(level.first) / rate, 0, decimal(level.code, 10),
                      toggle ? EventRole::aside : EventRole::code});
  }
  return events;
}

}  // namespace

void add_trigger_events(Table& table) {
  std::set<std::pair<double, std::string>> seen;  // two channels may carry the same trigger
  for (Index c = 0; c < std::ssize(table.columns); ++c) {
    if (table.columns[c].kind != ColumnKind::trigger || table.samples(c).size() == 0) continue;
    for (Event& event : events_of_trigger(table, c, table.event_notes)) {
      if (seen.emplace(event.onset, event.label).second) table.events.push_back(std::move(event));
    }
  }
  std::stable_sort(table.events.begin(), table.events.end(),
                   [](const Event& a, const Event& b) { return a.onset < b.onset; });
}

void take_biosemi_flags(Eigen::Ref<Vector> status, double rate, Table& table) {
  constexpr int new_stretch = 1 << 16;
  const std::size_t earlier = table.events.size();
  bool was_raised = true;  // the first sample does not count as a pause
  for (Index n = 0; n < status.size(); ++n) {
    const int bits = std::abs(status[n]) < 0x1p31 ? static_cast<int>(status[n]) : 0;
    const bool raised = (bits & new_stretch) != 0;
    if (raised && !was_raised)
      table.events.push_back({static_cast<double>(n) / rate, 0, "pause", EventRole::cut});
    was_raised = raised;
    status[n] = bits & (new_stretch - 1);
  }
  if (const std::size_t pauses = table.events.size() - earlier; pauses > 0) {
    table.notes.push_back(text("The recording was paused ",
                               pauses == 1 ? "once" : text(pauses, " times"),
                               ". No filter, lag or trial reaches across a pause."));
  }
}

}  // namespace bayesjd::internal
