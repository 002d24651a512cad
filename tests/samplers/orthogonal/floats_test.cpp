// Chains that keep T in floats, against those that keep it in doubles.
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/simulate.hpp"
#include "bayesjd/samplers/mixing/chain.hpp"
#include "bayesjd/samplers/mixing/profile.hpp"
#include "bayesjd/samplers/orthogonal/gaussian.hpp"
#include "bayesjd/samplers/orthogonal/search.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

// Of nearly diagonal covariances.
Matrices sample_covariances(Index size, Index count, Index samples, Rng& rng) {
  Matrices matrices;
  for (Index k = 0; k < count; ++k) {
    const Vector spreads = (normal_matrix(size, 1, rng) / 2).array().exp();
    matrices.push_back(covariance(normal_matrix(samples, size, rng) * spreads.asDiagonal()));
  }
  return matrices;
}

// The largest error of an entry of T, in units of `noise(i, j)`.
template <typename Real>
double drift(const CongruenceOf<Real>& kept, const Matrices& matrices,
             const std::function<Array(Index, Index)>& noise) {
  const Index size = kept.data().size;
  double worst = 0;
  for (Index k = 0; k < std::ssize(matrices); ++k) {
    const Matrix exact = transformed(kept.basis().transpose(), matrices[k] / kept.data().scale);
    for (Index n = 0; n < exact.size(); ++n) {
      const double error =
          std::abs(kept.entry(n % size, n / size)[k] - exact(n)) / noise(n % size, n / size)[k];
      worst = error <= worst ? worst : error;  // keeps a NaN
    }
  }
  return worst;
}

}  // namespace

TEST_CASE("at the least noise that floats are used for, they round T by under 1% of it") {
  const auto simulated = [](double noise_variance) {
    return simulate({.size = 17, .components = 14, .count = 9, .noise_variance = noise_variance});
  };
  const SimulatedData truth = simulated(3e-4);
  const PackedData data(truth.matrices);
  const GaussianFamily family(data, Likelihood::general, Noise::per_matrix, {});
  const State start = search_start(family, open_search(data, Matrix::Identity(17, 17)), 14);
  REQUIRE(family.tolerates_floats(start.parameters));
  for (const auto& loops : simd::usable_loops<float>()) {
    FrameOf<float> frame(data, loops);
    frame.reset(start.basis);
    Parameters parameters = start.parameters;
    Statistics statistics(data.count, 14);
    FrameWeights weights(data.count, 14);
    Rng rng({});
    for (int sweep = 0; sweep < 128; ++sweep) {
      family.observe(frame, statistics);
      family.draw(statistics, parameters, rng);
      family.weigh(parameters, weights);
      frame.rotate_all(weights, &rng);
    }
    CHECK(drift(frame, truth.matrices,
                [&](Index, Index) { return parameters.noise_variance.sqrt(); }) < 0.01);

    Frame exact(data);
    exact.reset(frame.basis());
    family.observe(frame, statistics);
    const double rounded = family.log_likelihood(statistics, parameters);
    family.observe(exact, statistics);
    CHECK(std::abs(rounded - family.log_likelihood(statistics, parameters)) < 0.1);  // its sd is 12
  }

  const PackedData quiet(simulated(1e-5).matrices);
  const GaussianFamily other(quiet, Likelihood::general, Noise::per_matrix, {});
  CHECK_FALSE(
      other.tolerates_floats(search_start(other, open_search(quiet, start.basis), 14).parameters));
}

TEST_CASE(
    "at the most samples that floats are used for, they round a mixing's T by under 1% of its "
    "noise") {
  constexpr Index size = 17;
  Rng rng({});
  const Matrices matrices = sample_covariances(size, 10, 20'000, rng);
  const MixingProblem problem(matrices, Array::Constant(10, 19'999), 0.5, true);
  REQUIRE(can_sample_in_floats(problem));
  CHECK_FALSE(can_sample_in_floats({matrices, Array::Constant(10, 30'000), 0.5, true}));
  CHECK_FALSE(can_sample_in_floats({matrices, problem.freedom, 0.5, false}));

  Profile<double> profile(problem, Array::Ones(10), size);
  profile.move_to(Matrix::Identity(size, size));
  MixingChainOf<float> chain(problem, size);
  MixingChain twin(problem, size);
  const auto pass = [](auto& one, Index number) {
    Rng stream({.sweep = number});
    one.draw_levels(stream);
    one.draw_variances(stream, 0.75);
    one.draw_pairs(stream, 0.75);
  };
  chain.load(profile.state());
  twin.load(profile.state());
  pass(chain, 0);
  pass(twin, 0);
  const double move = largest_difference(twin.save().filters, profile.filters());
  CHECK(largest_difference(chain.save().filters, twin.save().filters) < 0.01 * move);

  for (Index number = 1; number < 3 * 128; ++number) pass(chain, number);
  const auto noise = [&](Index i, Index j) -> Array {
    return (chain.variances().col(i).array() * chain.variances().col(j).array() / problem.freedom)
        .sqrt();
  };
  CHECK(drift(chain.unmixing(), matrices, noise) < 0.01);
}

TEST_CASE("the profile's gradient is the slope of its value, in doubles and in floats") {
  constexpr Index size = 19;
  Rng rng({});
  const MixingProblem problem(sample_covariances(size, 11, 60, rng), Array::LinSpaced(11, 40, 80),
                              0.5);
  const Array emphasis = Array::LinSpaced(11, 0.3, 2);
  Profile<double> profile(problem, emphasis, 12);
  Profile<float> rough(problem, emphasis, 12);
  const Matrix filters = random_basis(size, rng);
  Matrix step = 1e-5 * normal_matrix(size, size, rng);
  step.diagonal().setZero();
  const auto value_at = [&](const Matrix& place) {
    profile.move_to(place);
    return profile.value() / profile.total_freedom();
  };
  const double rise =
      (value_at(filters + product(filters, step)) - value_at(filters - product(filters, step))) / 2;
  profile.move_to(filters);
  CHECK(profile.gradient().cwiseProduct(step).sum() ==
        doctest::Approx(rise).epsilon(1e-5).scale(1e-6));
  rough.move_to(filters);
  CHECK(largest_difference(rough.gradient(), profile.gradient()) < 1e-5);
}

TEST_CASE("a large frame computes T matrix by matrix, and reorders it, in both precisions") {
  constexpr Index size = 99;
  Rng rng({});
  const Matrices matrices =
      simulate({.size = size, .components = 2, .count = 9, .symmetric = true}).matrices;
  const PackedData data(matrices);
  const Matrix basis = random_basis(size, rng);
  const std::vector<Index> order = falling_order(normal_matrix(size, 1, rng));
  const auto error_of = [&](auto frame) {
    frame.reset(basis);
    frame.reorder(order);
    CHECK(largest_difference(frame.basis(), basis(Eigen::indexing::all, order)) < 1e-14);
    return drift(frame, matrices, [](Index, Index) { return Array::Ones(9); });
  };
  CHECK(error_of(Frame(data)) < 1e-12);
  CHECK(error_of(FrameOf<float>(data)) < 1e-4);
}

}  // namespace bayesjd::test
