// The calls that differ between Linux and macOS. No other source file asks which system it is on.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace bayesjd::internal {

// Returns once the open file or folder would survive a loss of power. On failure it sets errno.
bool flush_to_disk(int descriptor);

// Starts writing to disk in the background, so that a later flush has little left to wait for.
// Only Linux can.
void start_writeback(int descriptor);

// Makes an empty file `bytes` long and sets disk space aside for all of it. Returns 0 or an errno.
int reserve_disk_space(int descriptor, std::int64_t bytes);

// The virtual memory of the process in bytes, as ulimit -v and ulimit -d count it.
struct MappedBytes {
  double all = 0;
  double data = 0;
};
MappedBytes mapped_bytes();

// Bounds the number of heaps that malloc keeps for threads. Only glibc's reserve address space.
void limit_heaps(int count);

// The most resident memory since the last reset. It is NaN on macOS, which cannot reset it.
void reset_peak_memory();
double peak_memory_mib();

// Reads all of `word` as the nearest double, in any locale. It takes what std::from_chars takes,
// so no blank, no leading plus and no hexadecimal. A number out of range becomes 0 or infinity.
std::optional<double> parse_double(std::string_view word);

}  // namespace bayesjd::internal
