// The random streams and distributions, against distribution functions and Bessel functions.
#include <boost/math/special_functions/gamma.hpp>
#include <numbers>
#include <set>

#include "bayesjd/samplers/common/angles.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

// Draws mapped through their distribution function must fill each bin in proportion, tails too.
void check_uniform(int draws, const std::function<double()>& probability) {
  const std::vector<double> edges = {1e-4, 1e-3, 0.01, 0.1,   0.3,   0.5,
                                     0.7,  0.9,  0.99, 0.999, 0.9999};
  std::vector<double> below(edges.size());
  for (int n = 0; n < draws; ++n) {
    const double value = probability();
    for (std::size_t edge = 0; edge < edges.size(); ++edge)
      below[edge] += value < edges[edge] ? 1 : 0;
  }
  for (std::size_t edge = 0; edge < edges.size(); ++edge) {
    const double expected = draws * edges[edge];
    const double variance = expected * (1 - edges[edge]);
    if (variance < 50) continue;  // too few for a normal tolerance
    CAPTURE(edges[edge]);
    CHECK(std::abs(below[edge] - expected) < max_standard_errors * std::sqrt(variance));
  }
}

double normal_probability(double x) {
  return std::erfc(-x / std::numbers::sqrt2) / 2;
}

// E[1 - cos(order * phi)] = 1 - I_order(kappa) / I_0(kappa), by its expansion when kappa is large.
double expected_versine(double order, double kappa) {
  if (kappa > 500) return order * order / (2 * kappa) * (1 - (order * order - 2) / (4 * kappa));
  return 1 - std::cyl_bessel_i(order, kappa) / std::cyl_bessel_i(0.0, kappa);
}

}  // namespace

TEST_CASE("a stream is a pure function of its key and differs with every field") {
  const std::vector<StreamKey> keys = {
      {1, 2, 3, 4}, {2, 2, 3, 4}, {1, 3, 3, 4}, {1, 2, 4, 4},
      {1, 2, 3, 5}, {2, 1, 3, 4}, {1, 2, 4, 3}, {1, 2, 3, 4, Purpose::start}};
  std::set<std::uint64_t> first_words;
  for (const StreamKey& key : keys) {
    CHECK(Rng(key).bits() == Rng(key).bits());
    first_words.insert(Rng(key).bits());
  }
  CHECK(first_words.size() == keys.size());
}

TEST_CASE("streams of neighbouring keys are uniform and uncorrelated") {
  Average sweeps;
  Average chains;
  std::int64_t sweep = 0;
  check_uniform(200'000, [&] {
    const double value = Rng({1, 5, 0, ++sweep}).uniform();
    sweeps.add((value - 0.5) * (Rng({1, 5, 0, sweep + 1}).uniform() - 0.5));
    chains.add((value - 0.5) * (Rng({1, 5, 1, sweep}).uniform() - 0.5));
    return value;
  });
  CHECK(sweeps.errors_from(0) < max_standard_errors);
  CHECK(chains.errors_from(0) < max_standard_errors);
}

TEST_CASE("normal draws follow the normal law into the tails") {
  Rng rng({});
  Average square;
  check_uniform(4'000'000, [&] {
    const double x = rng.normal();
    square.add(x * x);
    return normal_probability(x);
  });
  CHECK(square.errors_from(1) < max_standard_errors);

  Rng one_by_one({});
  std::vector<double> filled(10'000);
  Rng({}).fill_normal(filled);
  CHECK(std::all_of(filled.begin(), filled.end(),
                    [&](double x) { return x == one_by_one.normal(); }));
}

TEST_CASE("gamma draws follow the gamma law") {
  Rng rng({});
  for (const double shape : {0.05, 0.5, 1.0, 3.0, 52.0, 5000.0}) {
    CAPTURE(shape);
    std::vector<double> values(100'000);
    rng.fill_gamma(shape, values);
    auto next = values.begin();
    check_uniform(100'000, [&] { return boost::math::gamma_p(shape, *next++); });
  }
}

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
