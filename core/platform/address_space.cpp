#include "bayesjd/core/platform/address_space.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdlib>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/system.hpp"

namespace bayesjd::internal {
namespace {

constexpr double mebibyte = 1 << 20;

// A thread's stack takes up to 8 MiB, and its malloc arena reserves 64 MiB. These allowances hold
// the stacks to a quarter of the free address space, and the arenas to an eighth.
constexpr double room_for_thread = 32 * mebibyte;
constexpr double room_for_heap = 512 * mebibyte;

double soft_limit(int resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY
             ? HUGE_VAL
             : static_cast<double>(limit.rlim_cur);
}

double room_left() {
  const MappedBytes mapped = mapped_bytes();
  return std::min(soft_limit(RLIMIT_AS) - mapped.all, soft_limit(RLIMIT_DATA) - mapped.data);
}

// Some destructors allocate, such as a JSON document's, and a failure there ends the process. These
// blocks are held in reserve, and are freed for such destructors while an exception unwinds.
constexpr std::size_t spare_block_bytes = 1 << 20;
std::array<std::atomic<void*>, 8> spare_blocks{};

void give_up_spare_block() {
  for (std::atomic<void*>& block : spare_blocks) {
    if (void* memory = std::uncaught_exceptions() > 0 ? block.exchange(nullptr) : nullptr)
      return std::free(memory);
  }
  throw std::bad_alloc();
}

void keep_spare_blocks() {
  for (std::atomic<void*>& block : spare_blocks) {
    if (!block) std::free(block.exchange(std::malloc(spare_block_bytes)));
  }
  if (!std::get_new_handler()) std::set_new_handler(give_up_spare_block);
}

}  // namespace

double address_space_limit() {
  return std::min(soft_limit(RLIMIT_AS), soft_limit(RLIMIT_DATA));
}

int prepare_for_address_limit(int threads) {
  if (std::isinf(address_space_limit())) return threads;
  keep_spare_blocks();
  const double room = room_left();
  if (room < room_for_thread / 2) throw std::bad_alloc();
  const auto fitting = [&](double each) {
    return static_cast<int>(std::clamp<double>(room / each, 1, threads));
  };
  if (room < (threads + 1) * room_for_heap) limit_heaps(fitting(room_for_heap));
  return fitting(room_for_thread);
}

std::string out_of_memory() {
  const double limit = address_space_limit();
  if (std::isinf(limit))
    return "out of memory; use fewer chains or threads, or a lower memory_mib (--memory-mib)";
  return text("out of memory: the process may use only ", std::llround(limit / mebibyte),
              " MiB of virtual memory (ulimit ", limit == soft_limit(RLIMIT_AS) ? "-v" : "-d",
              "); raise that limit, or use fewer chains, draws or channels");
}

}  // namespace bayesjd::internal
