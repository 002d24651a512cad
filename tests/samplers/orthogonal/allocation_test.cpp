// The linker sends the test program's allocations through the counters here.
#include "bayesjd/data/signals/simulate.hpp"
#include "bayesjd/samplers/orthogonal/gaussian.hpp"
#include "bayesjd/samplers/orthogonal/kernel.hpp"
#include "bayesjd/samplers/orthogonal/model.hpp"
#include "bayesjd/samplers/orthogonal/rotation_kernel.hpp"
#include "bayesjd/samplers/orthogonal/search.hpp"
#include "support.hpp"

namespace {
thread_local volatile long allocations = 0;

void* counted(void* memory) {
  allocations = allocations + 1;
  return memory;
}
}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void* __real_malloc(std::size_t size);
void* __real_calloc(std::size_t count, std::size_t size);
void* __real__Znwm(std::size_t size);
void* __real__Znam(std::size_t size);
void* __wrap_malloc(std::size_t size) {
  return counted(__real_malloc(size));
}
void* __wrap_calloc(std::size_t count, std::size_t size) {
  return counted(__real_calloc(count, size));
}
void* __wrap__Znwm(std::size_t size) {
  return counted(__real__Znwm(size));
}
void* __wrap__Znam(std::size_t size) {
  return counted(__real__Znam(size));
}
}
// NOLINTEND(readability-identifier-naming)

namespace bayesjd::test {

TEST_CASE("a sweep allocates nothing") {
  const PackedData data(simulate({}).matrices);
  for (const Noise noise : {Noise::per_matrix, Noise::shared}) {
    const GaussianFamily family(data, Likelihood::general, noise, {});
    const Schema schema(frame_quantities({noise_variance_name}),
                        {{"row", 10}, {"component", 5}, {"matrix", 100}, {"mean", 2}});
    std::vector<double> record(schema.length());
    const long at_start = allocations;
    const auto kernel = make_rotation_kernel(family, schema);
    kernel->load(pack_state(state_at(family, Matrix::Identity(10, 10), 5)));
    const long loaded = allocations;
    for (std::int64_t sweep = 0; sweep < 10; ++sweep) {
      Rng rng({.sweep = sweep});
      kernel->sweep(rng, record.data());
    }
    const long swept = allocations;
    CHECK(loaded > at_start);
    CHECK(swept == loaded);
  }
}

}  // namespace bayesjd::test
