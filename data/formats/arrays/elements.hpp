// Converts the numbers in binary files to doubles.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct ElementType {
  std::string_view code;  // as in NumPy, such as "i2" or "f8"; "i3" has 24 bits
  std::size_t size;

  // Fills `values` from elements that lie `stride` bytes apart.
  void (*convert)(const char* first, std::size_t stride, bool big_endian, std::span<double> values);
};

std::optional<ElementType> find_element_type(std::string_view code);

// The little-endian number at `offset`, which must lie inside `bytes`.
double number_at(std::string_view bytes, std::size_t offset, std::string_view code);

// The type and the number of the samples that one channel has in each data record.
struct StoredSignal {
  std::size_t bytes() const { return type.size * static_cast<std::size_t>(length); }

  ElementType type;
  Index length = 1;
};

std::size_t record_bytes(std::span<const StoredSignal> signals);

// Returns one vector of uncalibrated values for each signal. A partial last record is ignored.
std::vector<Vector> read_records(std::string_view records, std::span<const StoredSignal> signals,
                                 bool big_endian = false);

// The linear map from a channel's stored (digital) range to its physical range.
struct Calibration {
  // Converts to physical units in place. A range of width 0 is given width 1, as in MNE.
  void apply(Vector& stored) const;

  double physical_min;
  double physical_max;
  double digital_min;
  double digital_max;
};

}  // namespace bayesjd::internal
