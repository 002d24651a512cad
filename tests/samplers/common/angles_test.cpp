// The distributions of angles, against Bessel functions.
#include "bayesjd/samplers/common/angles.hpp"

#include <boost/math/special_functions/bessel.hpp>
#include <numbers>

#include "support.hpp"

namespace bayesjd::test {
namespace {

// E[1 - cos(order * phi)] = 1 - I_order(kappa) / I_0(kappa), by its expansion when kappa is large.
double expected_versine(double order, double kappa) {
  if (kappa > 500) return order * order / (2 * kappa) * (1 - (order * order - 2) / (4 * kappa));
  return 1 - boost::math::cyl_bessel_i(order, kappa) / boost::math::cyl_bessel_i(0.0, kappa);
}

}  // namespace

TEST_CASE("von Mises draws are right from concentration 0 to 1e15 and beyond") {
  Rng rng({});
  for (const double kappa :
       {0.0, 1e-12, 0.01, 0.5, 2.0, 24.0, 26.0, 400.0, 1e4, 1e8, 1e12, 1e15, 1e24}) {
    for (const double mode : {0.0, 1.0, -2.5, std::numbers::pi}) {
      CAPTURE(kappa);
      CAPTURE(mode);
      const double mode_cosine = std::cos(mode / 2);
      const double mode_sine = std::sin(mode / 2);
      std::array<Average, 3> moments;
      for (int n = 0; n < 50'000; ++n) {
        const Rotation half =
            draw_half_angle({kappa * std::cos(mode), kappa * std::sin(mode)}, rng);
        const double sine = half.sine * mode_cosine - half.cosine * mode_sine;
        const double cosine = half.cosine * mode_cosine + half.sine * mode_sine;
        moments[0].add(2 * sine * cosine);
        moments[1].add(2 * sine * sine);
        moments[2].add(8 * sine * sine * cosine * cosine);
      }
      CHECK(moments[0].errors_from(0) < max_standard_errors);
      CHECK(moments[1].errors_from(expected_versine(1, kappa)) < max_standard_errors);
      CHECK(moments[2].errors_from(expected_versine(2, kappa)) < max_standard_errors);
    }
  }
}

TEST_CASE("the over-relaxed step keeps the von Mises law, and lands beyond the mode") {
  Rng rng({});
  for (const double kappa : {3.0, 26.0, 400.0, 1e15}) {
    CAPTURE(kappa);
    std::array<Average, 3> moments;
    for (int n = 0; n < 400'000; ++n) {
      const Rotation from = draw_half_angle({kappa, 0}, rng);
      const Rotation step = step_half_angle(
          {kappa * (1 - 2 * from.sine * from.sine), -2 * kappa * from.sine * from.cosine}, rng);
      const double sine = from.sine * step.cosine + from.cosine * step.sine;
      moments[0].add(2 * sine * sine);
      moments[1].add(8 * sine * sine * (1 - sine * sine));
      moments[2].add(4 * kappa * sine * from.sine);
    }
    CHECK(moments[0].errors_from(expected_versine(1, kappa)) < max_standard_errors);
    CHECK(moments[1].errors_from(expected_versine(2, kappa)) < max_standard_errors);
    if (kappa > 100) CHECK(moments[2].errors_from(-0.25) < max_standard_errors);
  }
}

TEST_CASE("rejection loops end on NaN and infinity") {
  Rng rng({});
  for (const double bad : {undefined, HUGE_VAL}) {
    CHECK(std::isnan(draw_half_angle({bad, 1}, rng).sine));
    CHECK(std::isnan(rng.gamma(bad)));
  }
}

TEST_CASE("equal diagonals turn by 45 degrees") {
  const Rotation rotation = halve(mode_half_angle({-3, 0}));  // p = 0, so the cosine sum is -w q^2
  CHECK(std::abs(rotation.sine) == doctest::Approx(std::sqrt(0.5)).epsilon(1e-15));
  CHECK(gain_at_mode({-3, 0}) == 6);
}

}  // namespace bayesjd::test
