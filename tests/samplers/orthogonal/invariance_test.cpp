// Parameters drawn from the prior are a posterior draw for the data that they generate. A correct
// Gibbs block keeps them one, so no statistic may change its mean; a broken block must be caught.
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/samplers/orthogonal/gaussian.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

constexpr Prior true_prior{3, 1, 3, 8};

class World {
 public:
  static constexpr Index size = 3;
  static constexpr Index components = 2;
  static constexpr Index count = 3;

  World(Likelihood likelihood, Noise noise, Rng& source, const Algebra& algebra = real_numbers)
      : rng(source),
        likelihood_(likelihood),
        noise_(noise),
        algebra_(algebra),
        basis_(random_basis(size, rng, algebra)),
        data_(generate(), algebra),
        frame_(data_) {
    parameters.eigenvalues /= data_.scale;
    parameters.noise_variance /= data_.scale * data_.scale;
    parameters.noise_scale /= data_.scale * data_.scale;
    frame_.reset(basis_);
    family().observe(frame_, statistics);
  }

  // A Hermitian matrix has 9 observations. Its wrong count, a real one's 6, comes by the prior.
  GaussianFamily family(Prior prior = true_prior, bool wrong_likelihood = false) const {
    if (wrong_likelihood && algebra_.is_complex()) prior.noise_shape -= 1.5;
    const Likelihood other =
        likelihood_ == Likelihood::general ? Likelihood::symmetric : Likelihood::general;
    return {data_, wrong_likelihood ? other : likelihood_, noise_, prior};
  }

  void draw_eigenvalues() { GaussianFamily::draw_eigenvalues(statistics, parameters, rng); }

  void rotate(double (Frame::*block)(const FrameWeights&, Rng*), double weight_factor) {
    FrameWeights weights(count, components);
    family().weigh(parameters, weights);
    weights.quadratic[0] *= weight_factor;
    for (Index m = 0; m < components; ++m) weights.linear[m] *= weight_factor;
    (frame_.*block)(weights, &rng);
    family().observe(frame_, statistics);
  }

  Array measures() const {
    const Array& variance = parameters.noise_variance;
    const Array inside = (statistics.diagonal - parameters.eigenvalues).rowwise().squaredNorm();
    const Array energy = parameters.eigenvalues.rowwise().squaredNorm();
    Array logs(7);
    logs << variance[0] * data_.scale * data_.scale, parameters.signal_ratio[0],
        (statistics.residual[0] / variance).sum(), (inside / variance).sum(),
        (energy / (variance * parameters.signal_ratio)).sum(),
        (parameters.noise_scale / variance).sum(), statistics.explained[1] / data_.total[1];
    logs = logs.log();
    Array both(2 * logs.size());
    both << logs, logs.square();
    return both;
  }

  Rng& rng;
  Parameters parameters{count, components};
  Statistics statistics{count, components};

 private:
  Matrices generate() {
    Matrices matrices;
    for (Index k = 0; k < count; ++k) {
      const double variance = noise_ == Noise::shared && k > 0
                                  ? parameters.noise_variance[0]
                                  : *true_prior.noise_scale / rng.gamma(true_prior.noise_shape);
      parameters.noise_variance[k] = variance;
      parameters.signal_ratio[k] = true_prior.signal_scale / rng.gamma(true_prior.signal_shape);
      Matrix matrix =
          std::sqrt(variance) * algebra_.real_form(normal_matrix(basis_.rows(), size, rng));
      parameters.eigenvalues.row(k) =
          std::sqrt(variance * parameters.signal_ratio[k]) * normal_matrix(1, components, rng);
      matrix += algebra_.composed(basis_.leftCols(components), parameters.eigenvalues.row(k));
      matrices.push_back(likelihood_ == Likelihood::general ? matrix
                                                            : (matrix + matrix.transpose()) / 2);
    }
    return matrices;
  }

  Likelihood likelihood_;
  Noise noise_;
  Algebra algebra_;
  Matrix basis_;
  PackedData data_;
  Frame frame_;
};

using Block = std::function<void(World&)>;

double worst_shift(Likelihood likelihood, Noise noise, const Algebra& algebra, int replicates,
                   const Block& block) {
  return largest_shift(replicates, [&](Rng& rng) -> Array {
    World world(likelihood, noise, rng, algebra);
    const Array before = world.measures();
    block(world);
    return world.measures() - before;
  });
}

void check_block(const Block& right, const Block& broken) {
  for (const auto& [likelihood, noise, algebra] :
       {std::tuple(Likelihood::general, Noise::per_matrix, real_numbers),
        std::tuple(Likelihood::symmetric, Noise::shared, real_numbers),
        std::tuple(Likelihood::symmetric, Noise::per_matrix, complex_numbers)}) {
    CHECK(worst_shift(likelihood, noise, algebra, 30'000, right) < max_standard_errors);
    CHECK(worst_shift(likelihood, noise, algebra, 10'000, broken) > max_standard_errors);
  }
}

}  // namespace

TEST_CASE("the noise variance block is invariant, but not with the other likelihood's count") {
  const auto block = [](bool wrong) -> Block {
    return [wrong](World& world) {
      world.family(true_prior, wrong)
          .draw_noise_variance(world.statistics, world.parameters, world.rng);
      world.draw_eigenvalues();
    };
  };
  check_block(block(false), block(true));
}

TEST_CASE(
    "the paper's noise variance block is invariant, but not with the other likelihood's count") {
  const auto block = [](bool wrong) -> Block {
    return [wrong](World& world) {
      world.family(true_prior, wrong)
          .draw_noise_variance_given_eigenvalues(world.statistics, world.parameters, world.rng);
    };
  };
  check_block(block(false), block(true));
}

TEST_CASE("the shift of the noise level is invariant, but not with the signal's shape off by one") {
  const auto block = [](double shape) -> Block {
    return [shape](World& world) {
      world.family({3, 1, shape, 8})
          .shift_noise_level(world.statistics, world.parameters, world.rng);
      world.draw_eigenvalues();
    };
  };
  check_block(block(3), block(4));
}

// With a learned scale the world has no prior to be drawn from. The other blocks then serve as the
// reference: a chain of them must have the same means with the shift as without it.
TEST_CASE("the shift of the noise level leaves the posterior with a learned scale as it is") {
  const auto worst = [](double shape) {
    return largest_shift(2000, [shape](Rng& rng) -> Array {
      World world(Likelihood::symmetric, Noise::per_matrix, rng);
      const GaussianFamily family = world.family({3, {}, 3, 8});
      for (int sweep = 0; sweep < 100; ++sweep) {
        family.draw_noise_variance(world.statistics, world.parameters, rng);
        world.draw_eigenvalues();
        family.errors().draw_signal_ratio(world.parameters, rng);
        family.errors().draw_noise_scale(world.parameters, rng);
      }
      const Array before = world.measures();
      for (int step = 0; step < 10; ++step)
        world.family({3, {}, shape, 8}).shift_noise_level(world.statistics, world.parameters, rng);
      world.draw_eigenvalues();
      return world.measures() - before;
    });
  };
  CHECK(worst(3) < max_standard_errors);
  CHECK(worst(4) > max_standard_errors);
}

TEST_CASE("the eigenvalue block is invariant, but not without shrinkage") {
  check_block(&World::draw_eigenvalues, [](World& world) {
    const Array ratio =
        std::exchange(world.parameters.signal_ratio, Array::Constant(World::count, 1e9));
    world.draw_eigenvalues();
    world.parameters.signal_ratio = ratio;
  });
}

TEST_CASE("the signal ratio block is invariant, but not with its shape off by a half") {
  const auto block = [](double shape) -> Block {
    return [shape](World& world) {
      world.family({3, 1, shape, 8}).errors().draw_signal_ratio(world.parameters, world.rng);
    };
  };
  check_block(block(3), block(3.5));
}

TEST_CASE("the noise scale block is invariant, but not with its shape off by a half") {
  const auto block = [](double shape) -> Block {
    return [shape](World& world) {
      world.family({shape, {}, 3, 8}).errors().draw_noise_scale(world.parameters, world.rng);
    };
  };
  check_block(block(3), block(3.5));
}

TEST_CASE("rotations out of B are invariant, but not with halved weights") {
  const auto block = [](double factor) -> Block {
    return [factor](World& world) { world.rotate(&Frame::rotate_across, factor); };
  };
  check_block(block(1), block(0.5));
}

TEST_CASE("rotations within B are invariant, but not with halved weights or stale eigenvalues") {
  const auto block = [](double factor) -> Block {
    return [factor](World& world) {
      world.rotate(&Frame::rotate_within, factor);
      world.draw_eigenvalues();
    };
  };
  check_block(block(1), block(0.5));
  check_block(block(1), [](World& world) { world.rotate(&Frame::rotate_within, 1); });
}

}  // namespace bayesjd::test
