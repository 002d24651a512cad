// Numbers as binary files store them.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct ElementType {
  std::string_view code;  // NumPy's, such as "i2" or "f8"; "i3" has 24 bits
  std::size_t size;

  // Fills `values` from elements that lie `stride` bytes apart.
  void (*convert)(const char* first, std::size_t stride, bool big_endian, std::span<double> values);
};

std::optional<ElementType> find_element_type(std::string_view code);

// The little-endian number at `offset`, which must lie inside `bytes`.
double number_at(std::string_view bytes, std::size_t offset, std::string_view code);

// One channel's share of each data record.
struct StoredSignal {
  std::size_t bytes() const { return type.size * static_cast<std::size_t>(length); }

  ElementType type;
  Index length = 1;
};

std::size_t record_bytes(std::span<const StoredSignal> signals);

// Each signal's stored values, from all whole records.
std::vector<Vector> read_records(std::string_view records, std::span<const StoredSignal> signals,
                                 bool big_endian = false);

// The stored values that stand for the two ends of a physical range.
struct Calibration {
  // A range of no width counts as 1, as in MNE.
  void apply(Vector& stored) const;

  double physical_min;
  double physical_max;
  double digital_min;
  double digital_max;
};

}  // namespace bayesjd::internal
