#include "bayesjd/data/formats/eeg/brainvision.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/arrays/elements.hpp"
#include "bayesjd/data/formats/eeg/channels.hpp"
#include "bayesjd/data/formats/numerals.hpp"
#include "bayesjd/data/formats/physical_units.hpp"
#include "bayesjd/data/formats/tables/delimited.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

constexpr std::uintmax_t largest_header = 1 << 26;

// Parses [Section] and Key=Value lines in any letter case. Free text under [Comment] is ignored.
class Settings {
 public:
  explicit Settings(std::string_view bytes) {
    if (bytes.empty()) return;
    const std::string content = decode_text(bytes).text;
    std::string section;
    for (const std::string_view untrimmed : split_at(content, '\n')) {
      const std::string_view line = trimmed(untrimmed);
      const std::size_t equals = line.find('=');
      if (line.starts_with('[') && line.ends_with(']')) {
        section = lower_case(line.substr(1, line.size() - 2));
      } else if (!line.starts_with(';') && equals != std::string_view::npos) {
        const std::string key = lower_case(trimmed(line.substr(0, equals)));
        values_.emplace(text(section, '/', key), trimmed(line.substr(equals + 1)));
        if (section == "marker infos" && key.starts_with("mk"))
          markers.emplace_back(line.substr(equals + 1));
      }
    }
  }

  // Looks up a key of the form "Section/Key". Returns an empty string if it is missing.
  std::string operator[](const std::string& key) const {
    const auto found = values_.find(lower_case(key));
    return found == values_.end() ? "" : found->second;
  }

  bool is(const std::string& key, std::string_view word) const {
    return lower_case((*this)[key]) == word;
  }

  [[noreturn]] void refuse_key(const std::string& key, std::string_view wanted) const {
    const std::string value = (*this)[key];
    refuse(key.substr(key.find('/') + 1), " under [", key.substr(0, key.find('/')), "] is ",
           value.empty() ? "missing" : in_quotes(value), "; it must be ", wanted,
           ". Copy the header again if it is truncated");
  }

  Index count(const std::string& key, Index least, std::optional<Index> absent = {}) const {
    if ((*this)[key].empty() && absent) return *absent;
    const double value = parse_numeral((*this)[key], DecimalMark::point).value_or(-1);
    if (value < static_cast<double>(least) || value > 1e15 || value != std::floor(value))
      refuse_key(key, text("a whole number, at least ", least));
    return static_cast<Index>(value);
  }

  std::vector<std::string> markers;

 private:
  std::map<std::string, std::string> values_;
};

// Splits at commas, and pads to `count` fields. The format writes a comma inside a field as \1.
std::vector<std::string> fields_of(std::string_view entry, std::size_t count) {
  std::vector<std::string> fields;
  for (const std::string_view part : split_at(entry, ',')) {
    std::string& field = fields.emplace_back(trimmed(part));
    for (std::size_t at = 0; (at = field.find("\\1", at)) != std::string::npos;)
      field.replace(at, 2, ",");
  }
  fields.resize(std::max(fields.size(), count));
  return fields;
}

double number_in(const std::string& field) {
  return parse_numeral(field, DecimalMark::point).value_or(undefined);
}

// The entry holds a radius, the angle from the vertex and the azimuth, both in degrees.
std::optional<Position> position_from(std::string_view entry) {
  const std::vector<std::string> fields = fields_of(entry, 3);
  const double radius = number_in(fields[0]);
  const double theta = number_in(fields[1]) * std::numbers::pi / 180;
  const double phi = number_in(fields[2]) * std::numbers::pi / 180;
  return direction_of(radius * std::sin(theta) * std::cos(phi),
                      radius * std::sin(theta) * std::sin(phi), radius * std::cos(theta));
}

std::vector<Vector> binary_samples(const Settings& header, std::string_view bytes, Index channels,
                                   bool by_channel) {
  static const std::map<std::string, std::string_view> codes = {{"int_16", "i2"},
                                                                {"uint_16", "u2"},
                                                                {"int_32", "i4"},
                                                                {"ieee_float_32", "f4"},
                                                                {"ieee_float_64", "f8"}};
  const std::string key = "Binary Infos/BinaryFormat";
  const auto found = codes.find(lower_case(header[key]));
  if (found == codes.end()) header.refuse_key(key, "INT_16, INT_32 or IEEE_FLOAT_32");
  const ElementType type = find_element_type(found->second).value();
  const auto offset = static_cast<std::size_t>(header.count("Binary Infos/DataOffset", 0, 0));
  const auto trailer = static_cast<std::size_t>(header.count("Binary Infos/TrailerSize", 0, 0));
  bytes =
      offset + trailer < bytes.size() ? bytes.substr(offset, bytes.size() - offset - trailer) : "";
  if (header.count("Binary Infos/SegmentHeaderSize", 0, 0) > 0)
    refuse("has a header before each segment of its samples, which is not read; export it again");
  const std::size_t frame = type.size * static_cast<std::size_t>(channels);
  if (bytes.empty() || bytes.size() % frame != 0) {
    refuse("its file of samples is truncated: ", bytes.size(), " bytes are no whole number of ",
           channels, " channels; copy it again");
  }
  const Index length = by_channel ? static_cast<Index>(bytes.size() / frame) : 1;
  return read_records(bytes, std::vector<StoredSignal>(channels, {type, length}),
                      header.is("Binary Infos/UseBigEndianOrder", "yes"));
}

// The format separates samples by spaces, but exporters also use commas and semicolons.
char sample_delimiter(std::string_view content, Index skipped_lines, DecimalMark mark) {
  for (Index line = 0; line < skipped_lines && !content.empty(); ++line)
    content.remove_prefix(std::min(content.find('\n'), content.size() - 1) + 1);
  const char delimiter = find_delimiter(content);
  return delimiter == ';' || (delimiter == ',' && mark == DecimalMark::point &&
                              content.find(',') != std::string_view::npos)
             ? delimiter
             : ' ';
}

std::vector<Vector> text_samples(const Settings& header, std::string_view bytes, Index channels,
                                 bool by_channel) {
  std::string content = decode_text(bytes).text;
  check_table_size(content);
  const Index skipped_lines = header.count("ASCII Infos/SkipLines", 0, 0);
  const Index skipped = header.count("ASCII Infos/SkipColumns", 0, 0);
  const auto mark =
      header["ASCII Infos/DecimalSymbol"] == "," ? DecimalMark::comma : DecimalMark::point;
  std::vector<TextRow> rows = split_rows(content, sample_delimiter(content, skipped_lines, mark));
  std::erase_if(rows, [&](const TextRow& row) { return row.line <= skipped_lines; });
  for (TextRow& row : rows) {
    if (row.cells.back().empty()) row.cells.pop_back();
  }
  const Index width = by_channel && !rows.empty() ? std::ssize(rows[0].cells) - skipped : channels;
  if (rows.empty() || width < 1 || (by_channel && std::ssize(rows) != channels))
    refuse("its file of samples is truncated, or has other channels; export it again");
  for (const TextRow& row : rows) {
    if (std::ssize(row.cells) == skipped + width) continue;
    refuse("line ", row.line, " of its file of samples has ", row.cells.size(), " cells, not ",
           skipped + width, "; copy it again");
  }
  std::vector<Vector> samples(channels, Vector(by_channel ? width : std::ssize(rows)));
  for (Index r = 0; r < std::ssize(rows); ++r) {
    for (Index c = 0; c < width; ++c) {
      (by_channel ? samples[r][c] : samples[c][r]) =
          parse_numeral(rows[r].cells[skipped + c], mark).value_or(undefined);
    }
  }
  return samples;
}

// A marker's fields are its type, its description, its position (from 1) and its length in samples.
void add_markers(std::string_view bytes, double rate, Index length, Table& table) {
  std::vector<Event>& events = table.events;
  std::vector<std::string> late;
  for (const std::string& entry : Settings(bytes).markers) {
    const std::vector<std::string> fields = fields_of(entry, 4);
    const double position = number_in(fields[2]);
    if (!std::isfinite(position))
      refuse("its marker ", in_quotes(entry), " has no position; copy the marker file again");
    if (position > static_cast<double>(length + 1)) {
      late.push_back(entry);
      continue;
    }
    const std::string type = lower_case(fields[0]);
    const bool cuts = type == "new segment" || type == "dc correction";
    if (cuts && position <= 1) continue;
    Event& event =
        events.emplace_back(Event{(position - 1) / rate, number_in(fields[3]) / rate,
                                  text(fields[0], '/', fields[1]), role_of(fields[0]), fields[1]});
    std::erase(event.short_label, ' ');
    if (event.role == EventRole::cue) event.role = cuts ? EventRole::cut : role_of(fields[1]);
  }
  const auto is_stimulus = [](const Event& event) {
    return lower_case(event.label).starts_with("stimulus/");
  };
  const bool has_stimuli = std::any_of(events.begin(), events.end(), is_stimulus);
  for (Event& event : events) {
    if (has_stimuli && event.role == EventRole::cue && !is_stimulus(event))
      event.role = EventRole::aside;
  }
  if (late.empty()) return;
  table.notes.push_back(text("The recording ends at sample ", length, ", so ", late.size(),
                             " of its markers were left out, from ", in_quotes(late[0]),
                             " on. Copy the file of samples again if it is truncated."));
}

std::vector<Path> named_files(const Path& path, std::vector<std::string>& notes) {
  const Settings header(read_file(path, largest_header));
  const std::string samples = header["Common Infos/DataFile"];
  if (samples.empty()) header.refuse_key("Common Infos/DataFile", "the name of the .eeg file");
  std::vector<Path> files;
  for (std::string name : {samples, header["Common Infos/MarkerFile"]}) {
    if (name.starts_with("$b")) name.replace(0, 2, path.stem().string());
    if (!name.empty()) files.push_back(file_beside(path, name, notes));
  }
  return files;
}

}  // namespace

Table parse_brainvision(std::string_view header_bytes, std::string_view sample_bytes,
                        std::string_view markers, Index unnamed_channels) {
  const Settings header(header_bytes);
  const auto choice = [&](const std::string& name, std::string_view usual, std::string_view other) {
    const std::string key = "Common Infos/" + name;
    if (header[key].empty() || header.is(key, lower_case(usual))) return false;
    if (!header.is(key, lower_case(other)))
      header.refuse_key(key, other.empty() ? std::string(usual) : text(usual, " or ", other));
    return true;
  };
  choice("DataType", "TIMEDOMAIN", "");
  const bool by_channel = choice("DataOrientation", "MULTIPLEXED", "VECTORIZED");
  const double interval = number_in(header["Common Infos/SamplingInterval"]);
  if (!(interval > 0)) header.refuse_key("Common Infos/SamplingInterval", "microseconds, above 0");
  const double rate = 1e6 / interval;

  Table table;
  std::vector<double> resolutions;
  const Index channels = header.count("Common Infos/NumberOfChannels", 1);
  for (Index c = 1; c <= channels; ++c) {
    const std::string key = text("Channel Infos/Ch", c);
    const std::vector<std::string> fields = fields_of(header[key], 4);
    resolutions.push_back(fields[2].empty() ? 1 : number_in(fields[2]));
    if (header[key].empty() || !std::isfinite(resolutions.back()))
      header.refuse_key(key, "a name, a reference, a resolution and a unit");
    table.columns.push_back({.name = fields[0],
                             .unit = fields[3].empty() ? "uV" : plain_unit(fields[3]),
                             .position = position_from(header[text("Coordinates/Ch", c)]),
                             .own_rate = rate});
  }
  std::vector<Vector> samples =
      (choice("DataFormat", "BINARY", "ASCII") ? text_samples : binary_samples)(
          header, sample_bytes, channels + unnamed_channels, by_channel);
  const Index length = samples[0].size();
  if (const Index declared = header.count("Common Infos/DataPoints", 0, 0);
      declared > length || (by_channel && declared > 0 && declared < length)) {
    refuse("its file of samples holds ", length, " of them, but the header says ", declared,
           "; copy it again if it is truncated");
  }
  for (Index c = 0; c < channels; ++c)
    table.columns[c].own_samples = std::move(samples[c] *= resolutions[c]);
  add_markers(markers, rate, length, table);
  return finish_recording(std::move(table));
}

Table read_brainvision(const Path& header) {
  std::vector<std::string> notes;
  const std::vector<Path> files = named_files(header, notes);
  const auto bytes_of_file = [](const Path& file, const auto& read) {
    return at_place(file.filename().string(), [&] { return read(file); });
  };
  const std::string markers = files.size() < 2 ? "" : bytes_of_file(files[1], [](const Path& file) {
    return read_file(file, largest_header);
  });
  const std::string settings = read_file(header, largest_header);
  const bool from_v_amp = lower_case(header.extension().string()) == ".ahdr";
  if (!from_v_amp && settings.find("V-Amp") < settings.find('\n')) {
    notes.emplace_back(
        "The header is a V-Amp's. If it was saved as .ahdr, give it that extension again, since "
        "such a recording holds one more channel than it names.");
  }
  Table table = parse_brainvision(settings, bytes_of_file(files[0], read_samples_file), markers,
                                  from_v_amp ? 1 : 0);
  table.notes.insert(table.notes.begin(), notes.begin(), notes.end());
  return table;
}

std::vector<Path> brainvision_files(const Path& header) {
  std::vector<std::string> unreported;
  return named_files(header, unreported);
}

}  // namespace bayesjd::internal
