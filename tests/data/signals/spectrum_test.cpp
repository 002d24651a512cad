#include "bayesjd/data/signals/spectrum.hpp"

#include <numbers>

#include "support.hpp"

namespace bayesjd::test {

TEST_CASE("the power spectrum of an autoregressive source is its exact one") {
  constexpr double memory = 0.6;
  std::vector<Average> ratios(3);
  for (Index replicate = 0; replicate < 60; ++replicate) {
    Rng rng({.seed = 5, .chain = replicate});
    Vector signal(4000);
    double value = 0;
    for (double& sample : signal) sample = value = memory * value + rng.normal();
    signal.tail(1500).array() += 100;  // a piece that reached across the cut would show this step
    const PowerSpectrum spectrum = power_spectrum(signal, {0, 2500}, 128);
    REQUIRE(spectrum.density.size() == 64);
    const Array exact =
        2 / (1 + memory * memory -
             2 * memory * (2 * std::numbers::pi * spectrum.frequencies.array()).cos());
    for (Index n = 0; n < 3; ++n) ratios[n].add(spectrum.density[4 + 25 * n] / exact[4 + 25 * n]);
  }
  for (const Average& ratio : ratios) CHECK(ratio.errors_from(1) < max_standard_errors);
  CHECK(power_spectrum(Vector::Ones(12), {0, 6}, 128).density.size() == 0);
}

}  // namespace bayesjd::test
