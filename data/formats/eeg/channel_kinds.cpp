#include "bayesjd/data/formats/eeg/channel_kinds.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

// Splits a name into lower-case words, once at non-letters and once also at capitals. For example,
// "packetCounter_2" gives packetcounter, packet and counter.
std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words;
  for (const bool at_capitals : {false, true}) {
    unsigned char before = ' ';
    for (const char letter : name) {
      const auto byte = static_cast<unsigned char>(letter);
      if (std::isalpha(byte)) {
        if (!std::isalpha(before) || (at_capitals && std::islower(before) && std::isupper(byte)))
          words.emplace_back();
        words.back() += static_cast<char>(std::tolower(byte));
      }
      before = byte;
    }
  }
  return words;
}

// `list` has a space on both sides of each word.
bool is_among(const std::string& word, std::string_view list) {
  return list.find(' ' + word + ' ') != std::string_view::npos;
}

// Whether the name looks like a site of the 10-20 system, such as Fp1, Cz or TP10.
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
    // A column named "marker" may be a measurement, so its values must also be mostly constant.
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

}  // namespace bayesjd::internal
