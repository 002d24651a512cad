// What all tests share, the engine's own too. It needs no layer above core.
#pragma once

#include <doctest/doctest.h>

#include <functional>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/core/random.hpp"

namespace bayesjd::test {

using namespace internal;

// A correct sampler passes one check with probability 1 - 6e-7, whatever the seed.
inline constexpr double max_standard_errors = 5;

// Skips a test elsewhere: TEST_CASE("..." * linux_only()). It needs /proc, /dev/full, ulimit -v or
// the faults of faults.cpp.
inline doctest::skip linux_only() {
#ifdef __linux__
  return doctest::skip(false);
#else
  return doctest::skip(true);
#endif
}

double largest_difference(const Matrix& a, const Matrix& b);

// Whether the condition comes to hold. The wait is long, and only keeps a failure from hanging.
bool eventually(const std::function<bool()>& condition);

bool contains(const std::string& whole, const std::string& part);

// The message of the InputError that `work` throws, or "accepted".
std::string refusal(const std::function<void()>& work);

#define CHECK_CONTAINS(whole, part)              \
  do {                                           \
    const std::string found = whole;             \
    CHECK_MESSAGE(contains(found, part), found); \
  } while (false)
#define CHECK_REFUSED(expression, part) CHECK_CONTAINS(refusal([&] { expression; }), part)

std::string contents(const Path& path);

// A temporary folder, which is removed with all that it holds.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  Path operator/(const std::string& name) const { return folder_ / name; }

 protected:
  Path folder_;
};

}  // namespace bayesjd::test
