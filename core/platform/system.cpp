#include "bayesjd/core/platform/system.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <clocale>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <string>

#ifdef __APPLE__
#include <mach/mach.h>
#include <xlocale.h>
#else
#include <malloc.h>
#endif

namespace bayesjd::internal {

#ifdef __APPLE__

// fsync leaves the data in the drive's cache here. It is the best that some file systems offer.
bool flush_to_disk(int descriptor) {
  return fcntl(descriptor, F_FULLFSYNC) == 0 || (errno != EIO && fsync(descriptor) == 0);
}

void start_writeback(int /*descriptor*/) {}

int reserve_disk_space(int descriptor, std::int64_t bytes) {
  fstore_t request{.fst_flags = F_ALLOCATEALL, .fst_posmode = F_PEOFPOSMODE, .fst_length = bytes};
  const bool reserved = fcntl(descriptor, F_PREALLOCATE, &request) != -1;
  return reserved && ftruncate(descriptor, bytes) == 0 ? 0 : errno;
}

MappedBytes mapped_bytes() {
  mach_task_basic_info_data_t task{};
  mach_msg_type_number_t count = MACH_TASK_BASIC_INFO_COUNT;
  task_info(mach_task_self(), MACH_TASK_BASIC_INFO, reinterpret_cast<task_info_t>(&task), &count);
  return {.all = static_cast<double>(task.virtual_size)};
}

void limit_heaps(int /*count*/) {}

void reset_peak_memory() {}

double peak_memory_mib() {
  return std::numeric_limits<double>::quiet_NaN();
}

#else

bool flush_to_disk(int descriptor) {
  return fsync(descriptor) == 0;
}

void start_writeback(int descriptor) {
  sync_file_range(descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
}

int reserve_disk_space(int descriptor, std::int64_t bytes) {
  return posix_fallocate(descriptor, 0, bytes);
}

// The first number of statm counts all pages, and the sixth those of data.
MappedBytes mapped_bytes() {
  std::array<long long, 6> pages{};
  std::ifstream statm("/proc/self/statm");
  for (long long& count : pages) statm >> count;
  const long page = sysconf(_SC_PAGESIZE);
  return {static_cast<double>(pages[0] * page), static_cast<double>(pages[5] * page)};
}

void limit_heaps([[maybe_unused]] int count) {
#ifdef __GLIBC__
  mallopt(M_ARENA_MAX, count);
#endif
}

void reset_peak_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  std::ofstream("/proc/self/clear_refs") << "5";
}

double peak_memory_mib() {
  std::ifstream status("/proc/self/status");
  double kib = std::numeric_limits<double>::quiet_NaN();
  for (std::string word; status >> word && word != "VmHWM:";) continue;
  status >> kib;
  return kib / 1024;
}

#endif

// std::from_chars is the quicker way. But libc++ has it for doubles only on the newest systems, and
// it gives no value for a number out of range.
std::optional<double> parse_double(std::string_view word) {
  if (word.empty()) return {};
#ifdef __cpp_lib_to_chars
  double quick = 0;
  const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), quick);
  if (stop != word.data() + word.size()) return {};
  if (error == std::errc()) return quick;
#endif
  if (word[0] == '+' || word.find_first_of("xX \t\n\v\f\r") != std::string_view::npos) return {};
  static auto* const plain_locale = newlocale(LC_ALL_MASK, "C", nullptr);
  const std::string terminated(word);
  char* end = nullptr;
  const double value = strtod_l(terminated.c_str(), &end, plain_locale);
  if (end != terminated.c_str() + terminated.size()) return {};
  return value;
}

}  // namespace bayesjd::internal
