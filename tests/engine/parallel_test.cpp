// Who runs which step of nested loops.
#include "bayesjd/engine/parallel.hpp"

#include <thread>

#include "basics.hpp"

namespace bayesjd::test {
namespace {

// Whether the caller and one other thread come here together.
bool meet(std::atomic<int>& arrived) {
  ++arrived;
  return eventually([&] { return arrived >= 2; });
}

}  // namespace

TEST_CASE("a thread that waits helps with the loops inside its own, at any depth") {
  for (const bool caller_has_the_work : {true, false}) {
    std::atomic<int> outer = 0;
    std::atomic<int> inner = 0;
    std::atomic<int> met = 0;
    with_threads(2, [&] {
      parallel_each(2, [&, caller = std::this_thread::get_id()](Index /*data set*/) {
        if (!meet(outer) || (std::this_thread::get_id() == caller) != caller_has_the_work) return;
        parallel_each(1, [&](Index /*model*/) {
          parallel_each(2, [&](Index /*chain*/) { met += meet(inner) ? 1 : 0; });
        });
      });
    });
    CHECK(met == 2);
  }
}

TEST_CASE("every nested step runs once, and no thread starts a second outer step inside one") {
  static thread_local int open_steps = 0;
  std::atomic<int> doubled = 0;
  std::vector<int> visits(200 * 5 * 4);
  with_threads(5, [&] {
    parallel_each(200, [&](Index set) {
      doubled += open_steps++;
      parallel_each(5, [&](Index model) {
        parallel_each(4, [&](Index chain) {
          ++visits[(set * 5 + model) * 4 + chain];
          std::this_thread::yield();
        });
      });
      --open_steps;
    });
  });
  CHECK(doubled == 0);
  CHECK(std::count(visits.begin(), visits.end(), 1) == std::ssize(visits));
}

TEST_CASE("a loop throws the error of its first failing step, and starts no more") {
  std::atomic<int> failing = 0;
  std::atomic<int> started = 0;
  const auto step = [&](Index n) {
    ++started;
    if (n >= 7 && meet(failing)) refuse("step ", n);
  };
  CHECK(refusal([&] { with_threads(2, [&] { parallel_each(1000, step); }); }) == "step 7");
  CHECK(started == 9);
}

TEST_CASE("ranges cover each item once, and their sum is the same on any number of threads") {
  const Array values = Array::LinSpaced(1001, 1, 7).log();
  std::vector<double> sums;
  for (const int threads : {1, 2, 5}) {
    std::vector<int> visits(values.size());
    std::atomic<int> ranges = 0;
    with_threads(threads, [&] {
      sums.push_back(parallel_ranges(0, values.size(), least_task / 8, [&](Index first, Index end) {
        ++ranges;
        for (Index n = first; n < end; ++n) ++visits[n];
        std::this_thread::yield();
        return values.segment(first, end - first).sum();
      }));
    });
    CHECK(ranges > 60);
    CHECK(std::ranges::count(visits, 1) == values.size());
    CHECK(sums.back() == sums.front());
  }
  CHECK(sums[0] == doctest::Approx(values.sum()));
}

TEST_CASE("an idle thread takes one of two halves, and no thread helps outside an arena") {
  std::atomic<int> arrived = 0;
  std::atomic<int> met = 0;
  with_threads(2, [&] { parallel_halves([&](Index /*half*/) { met += meet(arrived) ? 1 : 0; }); });
  CHECK(met == 2);
  parallel_each(100, [caller = std::this_thread::get_id()](Index /*step*/) {
    CHECK(std::this_thread::get_id() == caller);
  });
}

// Each task lasts until its thread's clock has moved on, however fast the machine is.
TEST_CASE("work counts every task, and span only the longest chain") {
  constexpr double unit = 0.02;
  const auto work_for = [](Index units) {
    const double end = thread_seconds() + unit * static_cast<double>(units);
    while (thread_seconds() < end) continue;
  };
  const WorkAndSpan seen = measure_work_and_span(64, [&] {
    CHECK(arena_threads() == 64);
    work_for(1);
    parallel_each(3, [&](Index n) {
      work_for(n);
      parallel_halves([&](Index half) { work_for(1 + half); });
    });
  });
  CHECK(std::round(seen.work / unit) == 13);
  CHECK(std::round(seen.span / unit) == 5);
  CHECK(seen.speed_up_on(1) == doctest::Approx(1));
  CHECK(WorkAndSpan{10, 2}.speed_up_on(4) == 2.5);
}

// Only the preset `threads` runs this, and expects a report. That shows that the team's own
// locking hides no race between steps from ThreadSanitizer.
TEST_CASE("two steps race" * doctest::skip()) {
  std::atomic<int> arrived = 0;
  std::atomic<Index> turn = 0;
  Index last = 0;
  with_threads(2, [&] {
    parallel_each(2, [&](Index step) {
      meet(arrived);
      eventually([&] { return turn.load(std::memory_order_relaxed) == step; });
      last = step;
      turn.store(1, std::memory_order_relaxed);  // This gives an order in time, but none in memory.
    });
  });
  CHECK(last == 1);
}

}  // namespace bayesjd::test
