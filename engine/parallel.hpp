// The engine's one way of running things side by side.
#pragma once

#include <array>
#include <functional>
#include <type_traits>

#include "bayesjd/core/platform/work_span.hpp"
#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// Runs body(0) to body(count - 1) on the arena's threads, starting them in that order. While it
// waits, the calling thread helps with loops inside these steps, and with nothing else. That bounds
// the work that is half done, and so the memory. If steps throw, the first one's error is thrown.
// Outside `with_threads`, the calling thread runs them all.
void parallel_each(Index count, const std::function<void(Index)>& body);

// Whether a loop that began now could expect help.
bool has_idle_thread();

// Runs body(0) and body(1), which should be short or be split further. They are offered to another
// thread only if one is idle now, so while all are busy this costs next to nothing.
template <typename Body>
void parallel_halves(const Body& body) {
  if (has_idle_thread()) return parallel_each(2, std::cref(body));
  body(0);
  body(1);
}

// A task of this many arithmetic operations takes 5 to 50 microseconds, which is about the least
// that pays for handing it to another thread.
inline constexpr double least_task = 1e6;

inline bool is_worth_halving(Index count, double cost) {
  return count > 1 && static_cast<double>(count) * cost >= 2 * least_task;
}

// Halves the items [first, end), of about `cost` operations each, until a range is one small task,
// and calls part(first, end) for each range. If that returns values, this returns their sum. The
// ranges do not depend on the number of threads, so neither does the sum. Each thread tends to get
// adjacent ranges, and the same ones as last time, which are still in its cache.
template <typename Part>
std::invoke_result_t<Part, Index, Index> parallel_ranges(Index first, Index end, double cost,
                                                         const Part& part) {
  using Sum = std::invoke_result_t<Part, Index, Index>;
  if (!is_worth_halving(end - first, cost)) return part(first, end);
  const std::array bounds = {first, (first + end) / 2, end};
  const auto half = [&](Index n) { return parallel_ranges(bounds[n], bounds[n + 1], cost, part); };
  if constexpr (std::is_void_v<Sum>) {
    parallel_halves(half);
  } else {
    std::array<Sum, 2> sums{};
    parallel_halves([&](Index n) { sums[n] = half(n); });
    sums[0] += sums[1];
    return std::move(sums[0]);
  }
}

// Calls body(0) to body(count - 1) in such ranges.
template <typename Body>
void parallel_items(Index count, double cost, const Body& body) {
  parallel_ranges(0, count, cost, [&](Index first, Index end) {
    for (; first < end; ++first) body(first);
  });
}

// The operations in a product of two square matrices of that size.
inline double product_cost(Index size) {
  return 2 * static_cast<double>(size * size * size);
}

// A loop that only moves numbers, or does little with each, takes as long for each as this many
// operations of a product.
inline double pass_cost(Index numbers) {
  return 32 * static_cast<double>(numbers);
}

// Runs `work` in a TBB arena of that many threads; 0 means every core that the process may use.
// A limit on virtual memory may leave room for fewer.
void with_threads(int threads, const std::function<void()>& work);

// Runs `work` on the calling thread alone, and times each step of its loops. Those are laid out as
// they would be for that many threads.
WorkAndSpan measure_work_and_span(int threads, const std::function<void()>& work);

int thread_count(int threads);

// Returns the number of threads in the arena that the caller runs in.
int arena_threads();

}  // namespace bayesjd::internal
