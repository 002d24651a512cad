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
