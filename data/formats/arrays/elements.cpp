#include "bayesjd/data/formats/arrays/elements.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <stdexcept>

#include "bayesjd/core/platform/limits.hpp"

namespace bayesjd::internal {
namespace {

template <typename Stored>
void convert(const char* first, std::size_t stride, bool big_endian, std::span<double> values) {
  const bool swapped = big_endian != (std::endian::native == std::endian::big);
  std::array<char, sizeof(Stored)> item;
  for (std::size_t n = 0; n < values.size(); ++n) {
    std::memcpy(item.data(), first + n * stride, item.size());
    if (swapped) std::reverse(item.begin(), item.end());
    values[n] = static_cast<double>(std::bit_cast<Stored>(item));
  }
}

void convert_24_bits(const char* first, std::size_t stride, bool big_endian,
                     std::span<double> values) {
  for (std::size_t n = 0; n < values.size(); ++n) {
    const auto byte = [&](std::size_t place) {
      return static_cast<unsigned char>(first[n * stride + (big_endian ? 2 - place : place)]);
    };
    const int value = byte(0) | byte(1) << 8 | byte(2) << 16;
    values[n] = value < 1 << 23 ? value : value - (1 << 24);
  }
}

template <typename Stored>
constexpr ElementType element(std::string_view code) {
  return {code, sizeof(Stored), &convert<Stored>};
}

// NumPy's f16 is the long double of the machine that wrote it. Apple's ARM processors have none.
constexpr std::string_view long_double_code = sizeof(long double) == 16   ? "f16"
                                              : sizeof(long double) == 12 ? "f12"
                                                                          : "f8";

constexpr std::array element_types = {
    element<double>("f8"),        element<float>("f4"),
    element<Eigen::half>("f2"),   element<std::int8_t>("i1"),
    element<std::int16_t>("i2"),  ElementType{"i3", 3, &convert_24_bits},
    element<std::int32_t>("i4"),  element<std::int64_t>("i8"),
    element<std::uint8_t>("u1"),  element<std::uint16_t>("u2"),
    element<std::uint32_t>("u4"), element<std::uint64_t>("u8"),
    element<std::uint8_t>("b1"),  element<long double>(long_double_code)};

}  // namespace

std::optional<ElementType> find_element_type(std::string_view code) {
  for (const ElementType& type : element_types) {
    if (type.code == code) return type;
  }
  return {};
}

double number_at(std::string_view bytes, std::size_t offset, std::string_view code) {
  const ElementType type = find_element_type(code).value();
  if (offset + type.size > bytes.size()) throw std::logic_error("a field lies outside its header");
  double value = 0;
  type.convert(bytes.data() + offset, 0, false, {&value, 1});
  return value;
}

std::size_t record_bytes(std::span<const StoredSignal> signals) {
  std::size_t bytes = 0;
  for (const StoredSignal& signal : signals) bytes += signal.bytes();
  return bytes;
}

std::vector<Vector> read_records(std::string_view records, std::span<const StoredSignal> signals,
                                 bool big_endian) {
  const std::size_t size = record_bytes(signals);
  const std::size_t count = records.size() / size;
  Index per_record = 0;
  for (const StoredSignal& signal : signals) per_record += signal.length;
  check_value_count({static_cast<Index>(count), per_record});
  std::vector<Vector> channels;
  for (const StoredSignal& signal : signals)
    channels.emplace_back(static_cast<Index>(count) * signal.length);

  // Records are read in blocks that stay in the cache while each signal is copied out of them.
  const std::size_t block = (1 << 17) / size + 1;
  for (std::size_t first = 0; first < count; first += block) {
    const std::size_t taken = std::min(block, count - first);
    const char* start = records.data() + first * size;
    for (std::size_t n = 0; n < signals.size(); ++n) {
      const auto& [type, length] = signals[n];
      const auto each = static_cast<std::size_t>(length);
      double* target = channels[n].data() + first * each;
      if (each == 1) type.convert(start, size, big_endian, {target, taken});
      for (std::size_t record = 0; each > 1 && record < taken; ++record)
        type.convert(start + record * size, type.size, big_endian, {target + record * each, each});
      start += signals[n].bytes();
    }
  }
  return channels;
}

void Calibration::apply(Vector& stored) const {
  const auto width = [](double range) { return range == 0 ? 1 : range; };
  const double gain = width(physical_max - physical_min) / width(digital_max - digital_min);
  const bool regular = physical_max != physical_min && digital_max != digital_min;
  const double offset =
      regular ? physical_max / gain - digital_max : physical_min / gain - digital_min;
  stored = gain * (offset + stored.array());
}

}  // namespace bayesjd::internal
