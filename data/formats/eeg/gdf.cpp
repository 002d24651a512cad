#include "bayesjd/data/formats/eeg/gdf.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/arrays/elements.hpp"
#include "bayesjd/data/formats/eeg/channels.hpp"
#include "bayesjd/data/formats/numerals.hpp"
#include "bayesjd/data/formats/physical_units.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

// BioSig's event codes.
constexpr int trial_start = 0x300;
constexpr int rejected_trial = 0x3ff;
constexpr int new_run = 0x7ffe;
constexpr int end_flag = 0x8000;

bool is_class_cue(int code) {
  return (code > trial_start && code <= 0x30c) || code == 0x30f;
}

bool is_artifact(int code) {
  return code > 0x100 && code <= 0x10a;
}

[[noreturn]] void refuse_gdf(std::string_view field) {
  refuse("is no GDF file, or its header is damaged at ", field, "; copy or export it again");
}

class GdfHeader {
 public:
  explicit GdfHeader(std::string_view bytes) : bytes_(bytes) {
    need(block);
    version = parse_numeral(trimmed(bytes.substr(3, 5)), DecimalMark::point).value_or(0);
    if (!bytes.starts_with("GDF") || version <= 0 || version >= 3) refuse_gdf("the version");
    const double count = number_at(bytes, 252, is_old() ? "u4" : "u2");
    const double length =
        is_old() ? number_at(bytes, 184, "i8") : block * number_at(bytes, 184, "u2");
    if (count < 1 || length < block * (count + 1)) refuse_gdf("the number of channels");
    need(length);
    signals = static_cast<std::size_t>(count);
    size = static_cast<std::size_t>(length);
  }

  double declared_records() const { return number_at(bytes_, 236, "i8"); }

  double rate(const StoredSignal& signal) const {
    const auto length = static_cast<double>(signal.length);
    if (version >= 2.21) return length / number_at(bytes_, 244, "f8");
    return length * number_at(bytes_, 248, "u4") / std::max(number_at(bytes_, 244, "u4"), 1.0);
  }

  std::string label(std::size_t n) const { return decode_field(bytes_.substr(at(0, 16, n), 16)); }

  // Version 2 has the codes of ISO 11073: a base unit, plus a prefix in the low five bits.
  std::string unit(std::size_t n) const {
    static const std::map<double, std::string> volts = {
        {4256, "V"}, {4274, "mV"}, {4275, "uV"}, {4276, "nV"}};
    if (!is_old()) {
      const auto found = volts.find(number_at(bytes_, at(102, 2, n), "u2"));
      if (found != volts.end()) return found->second;
    }
    const std::size_t width = is_old() ? 8 : 6;
    return plain_unit(decode_field(bytes_.substr(at(96, width, n), width)));
  }

  Calibration calibration(std::size_t n) const {
    const auto end = [&](std::size_t before, std::string_view code) {
      const double value = number_at(bytes_, at(before, 8, n), code);
      if (!std::isfinite(value)) refuse_gdf(text("the range of channel ", n + 1));
      return value;
    };
    const std::string_view digital = is_old() ? "i8" : "f8";
    return {end(104, "f8"), end(112, "f8"), end(120, digital), end(128, digital)};
  }

  StoredSignal stored(std::size_t n) const {
    static const std::map<double, std::string_view> codes = {
        {1, "i1"}, {2, "u1"}, {3, "i2"},  {4, "u2"},  {5, "i4"},  {6, "u4"},
        {7, "i8"}, {8, "u8"}, {16, "f4"}, {17, "f8"}, {279, "i3"}};
    const auto found = codes.find(number_at(bytes_, at(220, 4, n), "u4"));
    if (found == codes.end()) refuse_gdf(text("the number type of channel ", n + 1));
    const double length = number_at(bytes_, at(216, 4, n), "u4");
    return {find_element_type(found->second).value(), static_cast<Index>(length)};
  }

  double version = 0;
  std::size_t signals = 0;
  std::size_t size = 0;

 private:
  static constexpr std::size_t block = 256;

  bool is_old() const { return version < 1.9; }

  void need(double length) const {
    if (static_cast<double>(bytes_.size()) < length)
      refuse("is truncated inside its header; copy it again");
  }

  std::size_t at(std::size_t before, std::size_t width, std::size_t n) const {
    return block + before * signals + width * n;
  }

  std::string_view bytes_;
};

// Gives bad segments their durations when the event table has none. A rejected trial then lasts
// until the next trial starts, and an artifact until its own end event.
void lengthen_marks(const std::vector<int>& codes, double end, std::vector<Event>& events) {
  std::vector<std::size_t> order(events.size());
  for (std::size_t n = 0; n < order.size(); ++n) order[n] = n;
  // Go backwards in time. Among simultaneous events the bad marks come first, so none ends at once.
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
    return std::pair(events[a].onset, events[a].role == EventRole::bad) >
           std::pair(events[b].onset, events[b].role == EventRole::bad);
  });
  std::map<int, double> next;
  for (const std::size_t n : order) {
    Event& event = events[n];
    const auto until = next.find(codes[n] == rejected_trial ? trial_start : codes[n] | end_flag);
    if (event.role == EventRole::bad && until != next.end()) {
      event.duration = until->second - event.onset;
    } else if (codes[n] == rejected_trial && std::count(codes.begin(), codes.end(), trial_start)) {
      event.duration = end - event.onset;
    }
    next[codes[n]] = event.onset;
  }
}

std::vector<Event> parse_event_table(std::string_view bytes, double version, double signal_rate,
                                     double seconds) {
  if (bytes.empty()) return {};
  const auto need = [&](double length) {
    if (static_cast<double>(bytes.size()) < length)
      refuse("is truncated inside its table of events; copy it again");
  };
  need(8);
  const int mode = static_cast<unsigned char>(bytes[0]);
  if (mode != 1 && mode != 3 && mode != 5 && mode != 7) {
    if (bytes.find_first_not_of('\0') == std::string_view::npos) return {};
    refuse_gdf("the table of events");
  }
  const double small_field = std::floor(number_at(bytes, 0, "u4") / 256);
  const double stated_rate = version < 1.94 ? small_field : number_at(bytes, 4, "f4");
  const double declared = version < 1.94 ? number_at(bytes, 4, "u4") : small_field;
  // The event table stores a rounded rate, so the signal's rate is used if the two are within 1 Hz.
  const double rate =
      stated_rate >= 1 && std::abs(stated_rate - signal_rate) >= 1 ? stated_rate : signal_rate;
  const bool has_durations = (mode & 2) != 0;
  need(8 + declared * (has_durations ? 12 : 6));

  const auto count = static_cast<std::size_t>(declared);
  std::vector<int> codes;
  for (std::size_t n = 0; n < count; ++n)
    codes.push_back(static_cast<int>(number_at(bytes, 8 + 4 * count + 2 * n, "u2")));
  const bool has_cues = std::any_of(codes.begin(), codes.end(), is_class_cue);
  std::vector<Event> events;
  for (std::size_t n = 0; n < count; ++n) {
    const int code = codes[n];
    const double length = has_durations ? number_at(bytes, 8 + 8 * count + 4 * n, "u4") : 1;
    Event& event = events.emplace_back(Event{(number_at(bytes, 8 + 4 * n, "u4") - 1) / rate,
                                             std::max(length, 1.0) / rate, std::to_string(code)});
    if (code >= end_flag || (has_cues && !is_class_cue(code))) event.role = EventRole::aside;
    if (code == rejected_trial || is_artifact(code)) event.role = EventRole::bad;
    if (code == new_run) event.role = EventRole::cut;
  }
  if (!has_durations) lengthen_marks(codes, seconds, events);
  return events;
}

// Marks as bad the stretches where every channel holds NaN or its lowest digital value. Nothing was
// recorded there, as between the runs of the BCI competitions.
void mark_unrecorded(const Eigen::ArrayX<bool>& blank, double rate, std::vector<Event>& events) {
  for (Index first = 0; first < blank.size(); ++first) {
    Index end = first;
    while (end < blank.size() && blank[end]) ++end;
    if (end == first) continue;
    events.push_back({static_cast<double>(first) / rate, static_cast<double>(end - first) / rate,
                      "BAD_unrecorded", EventRole::bad});
    first = end;
  }
}

}  // namespace

Table parse_gdf(std::string_view bytes) {
  const GdfHeader header(bytes);
  std::vector<StoredSignal> stored;
  for (std::size_t n = 0; n < header.signals; ++n) stored.push_back(header.stored(n));
  const std::size_t record_size = record_bytes(stored);
  if (record_size == 0) refuse_gdf("the samples in a record");
  bytes.remove_prefix(header.size);
  const std::size_t present = bytes.size() / record_size;
  const double declared = header.declared_records();
  if (declared > static_cast<double>(present) || present == 0) {
    refuse("is truncated: it holds ", present, " of its ", decimal(declared),
           " data records; copy it again");
  }
  const std::size_t count = declared < 0 ? present : static_cast<std::size_t>(declared);
  std::vector<Vector> samples = read_records(bytes.substr(0, count * record_size), stored);

  const StoredSignal& fastest =
      *std::max_element(stored.begin(), stored.end(),
                        [](const auto& a, const auto& b) { return a.length < b.length; });
  const double rate = header.rate(fastest);
  if (!(rate > 0) || !std::isfinite(rate)) refuse_gdf("the duration of a record");
  auto blank =
      Eigen::ArrayX<bool>::Constant(static_cast<Index>(count) * fastest.length, true).eval();
  Table table;
  for (std::size_t n = 0; n < stored.size(); ++n) {
    Column& column = table.columns.emplace_back(Column{header.label(n), header.unit(n)});
    if (stored[n].length == 0) {
      column.kind = ColumnKind::empty;
      continue;
    }
    const Calibration range = header.calibration(n);
    if (stored[n].length == fastest.length)
      blank = blank && (samples[n].array() <= range.digital_min || samples[n].array().isNaN());
    range.apply(samples[n]);
    column.own_rate = header.rate(stored[n]);
    column.own_samples = std::move(samples[n]);
  }
  if (declared < 0) {
    table.notes.emplace_back("The recording was never closed, so it has no events.");
  } else {
    table.events = parse_event_table(bytes.substr(count * record_size), header.version, rate,
                                     static_cast<double>(blank.size()) / rate);
  }
  if (stored.size() > 1) mark_unrecorded(blank, rate, table.events);
  return finish_recording(std::move(table));
}

}  // namespace bayesjd::internal
