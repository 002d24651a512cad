#include "bayesjd/io/channel_kinds.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>
#include <set>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

// The runs of letters, in lower case. "packetCounter_2" has two.
std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words;
  unsigned char before = ' ';
  for (const char letter : name) {
    const auto byte = static_cast<unsigned char>(letter);
    if (std::isalpha(byte)) {
      if (!std::isalpha(before) || (std::islower(before) && std::isupper(byte)))
        words.emplace_back();
      words.back() += static_cast<char>(std::tolower(byte));
    }
    before = byte;
  }
  return words;
}

// `list` has a space on both sides of each word.
bool is_among(const std::string& word, std::string_view list) {
  return list.find(' ' + word + ' ') != std::string_view::npos;
}

// As in the 10-20 system: Fp1, Cz, TP10.
bool is_scalp_site(std::string_view name) {
  const std::string site = lower_case(name.substr(0, name.find_first_of(" .-:")));
  const std::size_t end = site.find_first_of("z0123456789");
  return end != std::string::npos && site.size() <= end + 2 &&
         is_among(site.substr(0, end), " fp af f fc ft c t cp tp p po o ");
}

double share_unchanged(const Eigen::Map<const Vector>& samples) {
  const Index steps = samples.size() - 1;
  if (steps < 1) return 1;
  const auto after = samples.tail(steps).array();
  return static_cast<double>((after == samples.head(steps).array() || after.isNaN()).count()) /
         static_cast<double>(steps);
}

bool has_few_levels(const Eigen::Map<const Vector>& samples) {
  constexpr std::size_t most_levels = 16;
  std::set<double> levels;
  for (Index n = 0; n < samples.size() && levels.size() <= most_levels; ++n) {
    if (std::isfinite(samples[n])) levels.insert(samples[n]);
  }
  return levels.size() > 1 && levels.size() <= most_levels;
}

struct Level {
  double code;
  Index first;
  Index length;
};

// Codes are whole numbers, unless rounding would lose them all. An empty cell is 0.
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

// MNE exports a trigger channel as if its codes were volts.
void undo_microvolts(std::vector<Level>& levels) {
  const auto in_millions = [](const Level& level) {
    return std::abs(level.code - 1e6 * std::round(level.code / 1e6)) <= 1e-6 * std::abs(level.code);
  };
  if (!std::all_of(levels.begin(), levels.end(), in_millions)) return;
  for (Level& level : levels) level.code = std::round(level.code / 1e6);
}

// 0, unless the channel keeps returning to another level, as inputs that are pulled up do.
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

}  // namespace

ColumnKind kind_by_name(std::string_view name) {
  const std::vector<std::string> words = words_of(name);
  const auto has = [&](std::string_view list) {
    return std::any_of(words.begin(), words.end(),
                       [&](const std::string& word) { return is_among(word, list); });
  };
  if (has(" status trigger triggers trig trg stim sti stimulus stimulation marker markers mkr "
          "event events ttl sync "))
    return ColumnKind::trigger;
  if (has(" time times timestamp timestamps clock seconds ") || name == "t")
    return ColumnKind::clock;
  if (has(" counter index idx id sample samples packet frame sequence epoch trial "))
    return ColumnKind::counter;
  if (has(" accel accelerometer acc accx accy accz gyro gyroscope gyrox gyroy gyroz battery cq "
          "interpolated validation unused used digital analog "))
    return ColumnKind::auxiliary;
  return has(" eeg exg ") || is_scalp_site(name) ? ColumnKind::electrode : ColumnKind::signal;
}

void mark_named_kinds(Table& table) {
  std::vector<ColumnKind> named;
  for (const Column& column : table.columns) named.push_back(kind_by_name(column.name));
  const bool has_eeg = std::count(named.begin(), named.end(), ColumnKind::electrode) > 1;
  for (Index c = 0; c < std::ssize(named); ++c) {
    Column& column = table.columns[c];
    if (column.kind != ColumnKind::signal) continue;
    // A table's "marker" may be a measurement, so the values have a say too.
    const std::string name = lower_case(column.name);
    const bool triggers = named[c] == ColumnKind::trigger &&
                          ((table.rate && (name == "status" || name == "trigger")) ||
                           share_unchanged(table.samples(c)) >= 0.75);
    if (triggers || named[c] == ColumnKind::electrode ||
        (named[c] == ColumnKind::auxiliary && has_eeg))
      column.kind = named[c];
  }
}

void mark_stepping_channels(Table& table) {
  std::vector<Index> stepping;
  Index moving = 0;
  for (Index c = 0; c < std::ssize(table.columns); ++c) {
    const Column& column = table.columns[c];
    if (!column.is_signal()) continue;
    const double unchanged = share_unchanged(table.samples(c));
    moving += unchanged < 0.5 ? 1 : 0;
    if (unchanged >= 0.95 && column.kind == ColumnKind::signal && has_few_levels(table.samples(c)))
      stepping.push_back(c);
  }
  if (moving < 2) return;
  for (const Index c : stepping) table.columns[c].kind = ColumnKind::trigger;
}

void add_trigger_events(Table& table) {
  std::set<std::pair<double, std::string>> seen;  // two channels may carry one trigger
  for (Index c = 0; c < std::ssize(table.columns); ++c) {
    const Column& column = table.columns[c];
    if (column.kind != ColumnKind::trigger || table.samples(c).size() == 0) continue;
    const double rate = column.own_rate.value_or(table.rate.value());
    std::vector<Level> levels = levels_of(table.samples(c));
    if (column.unit == "uV") undo_microvolts(levels);
    const double idle = idle_code(levels);
    for (const Level& level : levels) {
      if (level.first == 0 || level.code == 0 || level.code == idle) continue;
      Event event{static_cast<double>(level.first) / rate, 0, decimal(level.code, 10),
                  EventRole::code};
      if (seen.emplace(event.onset, event.label).second) table.events.push_back(std::move(event));
    }
  }
  std::stable_sort(table.events.begin(), table.events.end(),
                   [](const Event& a, const Event& b) { return a.onset < b.onset; });
}

}  // namespace bayesjd::internal
