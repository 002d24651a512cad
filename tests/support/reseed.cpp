// BAYESJD_TEST_SEED changes every random number, in the tests and in their copy of the program.
#include <cstdlib>

#include "bayesjd/core/random.hpp"

namespace {

[[gnu::constructor]] void reseed_from_environment() {
  if (const char* seed = std::getenv("BAYESJD_TEST_SEED"))
    bayesjd::internal::set_stream_variant(std::strtoull(seed, nullptr, 10));
}

}  // namespace
