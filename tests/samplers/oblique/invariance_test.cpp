// The oblique kernel. Parameters drawn from the prior are a posterior draw for the data that they
// generate. A correct block keeps them one, and a block that is told a falsehood must be caught.
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/oblique/chain.hpp"
#include "bayesjd/samplers/oblique/planes.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

constexpr Prior oblique_prior{3, 1, 3, 12};

struct ObliqueWorld {
  static constexpr Index count = 3;

  ObliqueWorld(Index size, Index components, Rng& source)
      : rng(source),
        state{normal_matrix(size, components, rng).colwise().normalized(), {count, components}} {}

  Matrices generate() {
    Parameters& truth = state.parameters;
    const Index size = state.basis.rows();
    Matrices all;
    for (Index k = 0; k < count; ++k) {
      truth.noise_variance[k] = 1 / rng.gamma(oblique_prior.noise_shape);
      truth.signal_ratio[k] = oblique_prior.signal_scale / rng.gamma(oblique_prior.signal_shape);
      const double sd = std::sqrt(truth.noise_variance[k]);
      truth.eigenvalues.row(k) =
          sd * std::sqrt(truth.signal_ratio[k]) * normal_matrix(1, state.components(), rng);
      all.push_back(transformed(state.basis, truth.eigenvalues.row(k).asDiagonal()) +
                    sd * symmetric_part(normal_matrix(size, size, rng)));
    }
    return all;
  }

  // The misfit is computed from the matrices themselves, and not by the code under test.
  Array measures() const {
    const Parameters& now = state.parameters;
    const Matrix& basis = state.basis;
    double misfit = 0;
    for (Index k = 0; k < count; ++k)
      misfit +=
          (matrices[k] - transformed(basis, now.eigenvalues.row(k).asDiagonal())).squaredNorm() /
          now.noise_variance[k];
    const Array energy = now.eigenvalues.rowwise().squaredNorm();
    const double cosine = basis.col(0).dot(basis.col(1));
    const Array logs = Array{{misfit, now.noise_variance[0], now.signal_ratio[0],
                              (energy / (now.noise_variance * now.signal_ratio)).sum(),
                              1.01 - cosine * cosine, 0.1 + basis(0, 0) * basis(0, 0),
                              0.1 + std::abs(basis.col(1).dot(matrices[0] * basis.col(1)))}}
                           .log();
    return (Array(2 * logs.size()) << logs, logs.square()).finished();
  }

  Rng& rng;
  State state;
  Matrices matrices = generate();
  PackedData data{matrices, 1};
  NormalErrors errors{data, Likelihood::symmetric, Noise::per_matrix, oblique_prior};
};

using ObliqueBlock = std::function<void(ObliqueWorld&)>;

// The shapes have fewer columns than rows, as many, and more.
void check_oblique_block(const ObliqueBlock& block, const ObliqueBlock& broken) {
  for (const auto& shape : {std::pair(4, 2), std::pair(2, 2), std::pair(3, 4)}) {
    INFO(shape.first, " x ", shape.second);
    const auto worst = [&](const ObliqueBlock& one) {
      return largest_shift(15'000, [&](Rng& rng) -> Array {
        ObliqueWorld world(shape.first, shape.second, rng);
        const Array before = world.measures();
        one(world);
        return world.measures() - before;
      });
    };
    CHECK(worst(block) < max_standard_errors);
    CHECK(worst(broken) > max_standard_errors);
  }
}

ObliqueBlock with_halved_noise(const ObliqueBlock& block) {
  return [block](ObliqueWorld& world) {
    world.state.parameters.noise_variance /= 2;
    block(world);
    world.state.parameters.noise_variance *= 2;
  };
}

}  // namespace

TEST_CASE("the oblique columns' moves are invariant, but not with halved noise") {
  const ObliqueBlock block = [](ObliqueWorld& world) {
    move_columns(world.data, world.state, world.rng);
  };
  check_oblique_block(block, with_halved_noise(block));
}

TEST_CASE("the oblique pairs' moves are invariant, but not with halved noise") {
  const ObliqueBlock block = [](ObliqueWorld& world) {
    Planes planes(world.data, world.state);
    for (const Index step : {0, 1, 2})
      planes.move(step % world.state.components(), (step + 1) % world.state.components(),
                  world.rng);
    world.state = planes.state();
  };
  check_oblique_block(block, with_halved_noise(block));
}

// The chart may depend on the data, but not on the state.
TEST_CASE("the oblique Hamiltonian move is invariant, but not with a quarter of the noise") {
  const auto block = [](double noise_factor) -> ObliqueBlock {
    return [noise_factor](ObliqueWorld& world) {
      State& state = world.state;
      State anchor{
          normal_matrix(state.basis.rows(), state.components(), world.rng).colwise().normalized(),
          {ObliqueWorld::count, state.components()}};
      anchor.parameters.eigenvalues =
          Regression(world.errors, anchor.basis).mean_eigenvalues(anchor.parameters.signal_ratio);
      Parameters told = state.parameters;
      told.noise_variance *= noise_factor;
      Regression fit(world.errors, state.basis);
      const ObliqueChart chart(world.errors, anchor);
      for (const double stride : {0.4, 0.15})
        move_basis(world.errors, chart, told, stride, fit, world.rng);
      state.basis = fit.basis();
      state.parameters.eigenvalues = fit.draw_eigenvalues(state.parameters, world.rng);
    };
  };
  check_oblique_block(block(1), block(0.25));
}

TEST_CASE("the oblique eigenvalues are invariant, but not with halved noise") {
  const ObliqueBlock block = [](ObliqueWorld& world) {
    Parameters& parameters = world.state.parameters;
    parameters.eigenvalues =
        Regression(world.errors, world.state.basis).draw_eigenvalues(parameters, world.rng);
  };
  check_oblique_block(block, with_halved_noise(block));
}

TEST_CASE("the oblique variances are invariant, but not with the general likelihood") {
  const auto block = [](Likelihood likelihood) -> ObliqueBlock {
    return [likelihood](ObliqueWorld& world) {
      const NormalErrors errors(world.data, likelihood, Noise::per_matrix, oblique_prior);
      draw_parameters(errors, {errors, world.state.basis}, world.state.parameters, world.rng);
    };
  };
  check_oblique_block(block(Likelihood::symmetric), block(Likelihood::general));
}

// A wrong force would leave the Hamiltonian move exact, and only make it slow.
TEST_CASE("the oblique gradient in the chart matches finite differences") {
  Rng rng({});
  for (const Index components : {2, 6}) {
    const ObliqueWorld world(4, components, rng);
    const ObliqueChart chart(world.errors, world.state);
    const Array& ratio = world.state.parameters.signal_ratio;
    const Array weights = world.state.parameters.noise_variance.inverse();
    const auto height = [&](const Vector& point) {
      const ObliqueChart::Place place = chart.place(point);
      const Regression fit(world.errors, place.basis);
      return place.log_density -
             (weights * fit.penalised_squares(ratio) + fit.log_volumes(ratio)).sum() / 2;
    };
    const Vector point = 0.3 * normal_matrix(chart.dimension(), 1, rng);
    const Vector step = 1e-5 * normal_matrix(chart.dimension(), 1, rng);
    const ObliqueChart::Place place = chart.place(point);
    CHECK(largest_difference(chart.coordinates(-place.basis), point) < 1e-9);
    const Vector slopes = chart.pull_back(
        place, Regression(world.errors, place.basis).gradient(ratio, weights, true));
    CHECK(std::abs(height(point + step) - height(point - step) - 2 * slopes.dot(step)) < 1e-10);
  }
}

}  // namespace bayesjd::test
