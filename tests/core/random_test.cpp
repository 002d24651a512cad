// The random streams and distributions, against distribution functions.
#include "bayesjd/core/random.hpp"

#include <boost/math/special_functions/gamma.hpp>
#include <numbers>
#include <set>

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

}  // namespace bayesjd::test
