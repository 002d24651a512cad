#include "bayesjd/data/formats/eeg/edf.hpp"

#include <algorithm>
#include <cmath>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/arrays/elements.hpp"
#include "bayesjd/data/formats/eeg/channels.hpp"
#include "bayesjd/data/formats/eeg/edf_annotations.hpp"
#include "bayesjd/data/formats/eeg/triggers.hpp"
#include "bayesjd/data/formats/numerals.hpp"
#include "bayesjd/data/formats/physical_units.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

class EdfHeader {
 public:
  explicit EdfHeader(std::string_view bytes) : bytes_(bytes) {
    need(block);
    signals_ = static_cast<std::size_t>(count(252, 4, 1));
    if (count(184, 8, 0) != static_cast<Index>(size())) refuse_at(184);
    need(size());
  }

  std::size_t signals() const { return signals_; }
  std::size_t size() const { return block * (signals_ + 1); }
  bool has_gaps() const { return bytes_.substr(195, 2) == "+D"; }
  Index declared_records() const { return count(236, 8, -1); }
  double record_seconds() const { return number(244, 8); }

  std::string label(std::size_t n) const { return decode_field(bytes_.substr(at(0, 16, n), 16)); }
  std::string unit(std::size_t n) const { return decode_field(bytes_.substr(at(96, 8, n), 8)); }
  bool is_annotations(std::size_t n) const {
    const std::string name = lower_case(label(n));
    return name == "edf annotations" || name == "bdf annotations";
  }
  Calibration calibration(std::size_t n) const {
    return {number(at(104, 8, n), 8), number(at(112, 8, n), 8), number(at(120, 8, n), 8),
            number(at(128, 8, n), 8)};
  }

  // Samples have 24 bits if the header says BDF. They also do if 24-bit records would fill the file
  // exactly and the extension or a digital range agrees, since the record count may be stale.
  std::vector<StoredSignal> stored(bool named_bdf) const {
    std::vector<StoredSignal> all;
    double length = 0;
    for (std::size_t n = 0; n < signals_; ++n) {
      all.push_back({{}, count(at(216, 8, n), 8, 0)});
      length += static_cast<double>(all.back().length);
    }
    if (length == 0) refuse_at(at(216, 8, 0));
    const bool fills = 3 * length * static_cast<double>(declared_records()) ==
                       static_cast<double>(bytes_.size() - size());
    const bool wide = bytes_[0] == '\xff' || bytes_.substr(192).starts_with("24BIT") ||
                      bytes_.substr(192).starts_with("BDF+") ||
                      (fills && (named_bdf || has_range_beyond_16_bits()));
    for (StoredSignal& signal : all) signal.type = find_element_type(wide ? "i3" : "i2").value();
    return all;
  }

 private:
  static constexpr std::size_t block = 256;  // header bytes: once, and again for each signal

  [[noreturn]] static void refuse_at(std::size_t start) {
    refuse("is no EDF file, or its header is damaged at byte ", start, "; copy or export it again");
  }

  bool has_range_beyond_16_bits() const {
    for (std::size_t n = 0; n < signals_; ++n) {
      if (!is_annotations(n) && count(at(216, 8, n), 8, 0) > 0 &&
          calibration(n).digital_max > 0xffff)
        return true;
    }
    return false;
  }

  void need(std::size_t size) const {
    if (bytes_.size() < size) refuse("is truncated inside its header; copy it again");
  }

  // Returns the offset of a field of signal n. The header lists each field for all signals before
  // the next field, and `before` is the summed width of the earlier fields for one signal.
  std::size_t at(std::size_t before, std::size_t width, std::size_t n) const {
    return block + before * signals_ + width * n;
  }

  double number(std::size_t start, std::size_t width) const {
    std::string field = decode_field(bytes_.substr(start, width));
    std::replace(field.begin(), field.end(), ',', '.');
    const auto value = parse_numeral(field, DecimalMark::point);
    if (!value || !std::isfinite(*value)) refuse_at(start);
    return *value;
  }

  Index count(std::size_t start, std::size_t width, double least) const {
    const double value = number(start, width);
    if (value < least || value >= std::pow(10, width) || value != std::floor(value))
      refuse_at(start);
    return static_cast<Index>(value);
  }

  std::string_view bytes_;
  std::size_t signals_ = 0;
};

// BioSemi stores trigger codes unscaled, whatever range the header claims. Other programs scale
// them like any channel when they export, so those codes must be calibrated.
void decode_trigger(const Calibration& calibration, bool wide, const Column& column,
                    Vector& samples, Table& table) {
  Vector physical = samples;
  calibration.apply(physical);
  const double step = std::abs((calibration.physical_max - calibration.physical_min) /
                               (calibration.digital_max - calibration.digital_min));
  const double off_whole = (physical.array() - physical.array().round()).abs().maxCoeff();
  const bool varies = std::round(physical.minCoeff()) != std::round(physical.maxCoeff());
  if (!wide || (step < 1e-3 && off_whole <= step && varies)) {
    samples = std::move(physical);
  } else if (lower_case(column.name) == "status") {
    take_biosemi_flags(samples, column.own_rate.value(), table);
  } else {
    for (double& sample : samples) sample = static_cast<int>(sample) & 0xffff;
  }
}

void note_record_count(Index declared, Index present, std::size_t left_over, Table& table) {
  if (present == 0) refuse("is truncated: it holds no whole data record; copy it again");
  if (declared >= 0 && declared != present) {
    table.notes.push_back(
        text("The file holds ", present, " data records, but its header says ", declared,
             declared > present ? ": it is truncated. The whole records were read."
                                : ". All were read."));
  } else if (left_over > 0) {
    table.notes.push_back(
        text("Left out the file's last ", left_over, " bytes, which are no whole data record."));
  }
}

}  // namespace

Table parse_edf(std::string_view bytes, bool named_bdf) {
  const EdfHeader header(bytes);
  const std::vector<StoredSignal> stored = header.stored(named_bdf);
  const std::string_view records = bytes.substr(header.size());
  const std::size_t record_size = record_bytes(stored);
  const std::size_t count = records.size() / record_size;
  Table table;
  note_record_count(header.declared_records(), static_cast<Index>(count),
                    records.size() % record_size, table);
  const double seconds = header.record_seconds() == 0 ? 1 : header.record_seconds();
  if (header.record_seconds() == 0)
    table.notes.emplace_back("The header gives its data records no duration, so 1 s was assumed.");

  std::vector<Vector> samples = read_records(records, stored);
  std::vector<std::string> annotations;
  Index outside = 0;
  std::size_t start = 0;
  for (std::size_t n = 0; n < stored.size(); start += stored[n++].bytes()) {
    if (header.is_annotations(n)) {
      annotations.resize(count);
      for (std::size_t record = 0; record < count; ++record)
        annotations[record] += records.substr(record * record_size + start, stored[n].bytes());
      continue;
    }
    Column& column =
        table.columns.emplace_back(Column{header.label(n), plain_unit(header.unit(n))});
    if (stored[n].length == 0) {
      column.kind = ColumnKind::empty;
      continue;
    }
    column.own_rate = static_cast<double>(stored[n].length) / seconds;
    const Calibration range = header.calibration(n);
    if (const std::string name = lower_case(column.name); name == "status" || name == "trigger") {
      decode_trigger(range, stored[n].type.size == 3, column, samples[n], table);
    } else {
      outside += (samples[n].array() < std::min(range.digital_min, range.digital_max) ||
                  samples[n].array() > std::max(range.digital_min, range.digital_max))
                     .count();
      range.apply(samples[n]);
    }
    column.own_samples = std::move(samples[n]);
  }
  if (table.columns.empty()) refuse("holds annotations but no signals; give the recording itself");
  if (outside > 0) {
    table.notes.push_back(
        text(outside, " samples lie outside the range that the header gives. They were kept."));
  }
  add_edf_annotations(annotations, header.has_gaps() ? std::optional(seconds) : std::nullopt,
                      table);
  return finish_recording(std::move(table));
}

}  // namespace bayesjd::internal
