#include "bayesjd/data/signals/simulate_samples.hpp"

#include <cmath>
#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/core/random.hpp"
#include "bayesjd/data/signals/covariance.hpp"

namespace bayesjd::internal {
namespace {

Matrix group_variances(const Simulation& simulation, const SampleSimulation& shape, Rng& rng) {
  Matrix variances =
      (simulation.eigenvalue_sd * normal_matrix(simulation.count, simulation.size, rng))
          .array()
          .exp();
  if (shape.variances.empty()) return variances;
  for (Index k = 0; k < simulation.count; ++k) {
    if (std::ssize(shape.variances) != simulation.count ||
        std::ssize(shape.variances[k]) != simulation.size) {
      refuse("data.simulate.variances does not fit count and size; give ", simulation.count,
             " lists of ", simulation.size, " numbers");
    }
    variances.row(k) = Eigen::Map<const Vector>(shape.variances[k].data(), simulation.size);
  }
  if (!(variances.minCoeff() > 0))
    refuse("data.simulate.variances holds ", variances.minCoeff(), "; use numbers above 0");
  return variances;
}

// The log variances are evenly spaced, in an order that is drawn for each group. Independent draws
// would often nearly tie, and a group has no axes of its own between tied variances.
std::vector<std::vector<double>> spaced_variances(const Simulation& simulation,
                                                  const Shared& shared, Rng& rng) {
  const auto size = static_cast<double>(simulation.size);
  const double step = simulation.eigenvalue_sd * std::sqrt(12 / std::max(size * size - 1, 1.0));
  std::vector<std::vector<double>> variances(simulation.count);
  std::vector<Index> ranks;
  for (std::vector<double>& group : variances) {
    if (ranks.empty() || !shared.is_pooled())
      ranks = falling_order(normal_matrix(simulation.size, 1, rng));
    const double shift =
        shared.kind == Shared::Kind::proportional ? simulation.eigenvalue_sd * rng.normal() : 0;
    for (const Index rank : ranks)
      group.push_back(std::exp(shift + step * (static_cast<double>(rank) - (size - 1) / 2)));
  }
  return variances;
}

void check_source_count(const Simulation& simulation) {
  if (simulation.components > simulation.size)
    refuse("data.simulate.components is ", simulation.components, ", over its size; use 0 to ",
           simulation.size);
}

void check_amount(const Simulation& simulation, const std::vector<Index>& shape) {
  check_dimensions(simulation.size, simulation.count);
  at_place("data.simulate", [&] { check_value_count(shape); });
}

}  // namespace

SimulatedSamples simulate_groups(const Simulation& simulation, const SampleSimulation& shape,
                                 bool orthogonal) {
  const Index size = simulation.size;
  check_amount(simulation,
               {simulation.count, std::max<Index>(shape.trials, 1), shape.samples, size});
  const Index rows = std::max<Index>(shape.trials, 1) * shape.samples;
  Rng rng({.seed = simulation.seed, .purpose = Purpose::simulate});
  SimulatedSamples data;
  data.mixing = orthogonal ? random_basis(size, rng) : normal_matrix(size, size, rng);
  data.variances = group_variances(simulation, shape, rng);
  data.sources = normal_matrix(simulation.count * rows, size, rng);
  for (Index k = 0; k < simulation.count; ++k) {
    data.sources.middleRows(k * rows, rows).array().rowwise() *=
        data.variances.row(k).array().sqrt();
  }
  data.samples = product(data.sources, data.mixing.transpose());
  return data;
}

SimulatedSamples simulate_sharing_groups(const Simulation& simulation, SampleSimulation shape) {
  if (!shape.shared) return simulate_groups(simulation, shape, true);
  const Shared shared = *shape.shared;
  const Index size = simulation.size;
  if (shared.vectors > size)
    refuse("data.simulate.shared is ", shared.vectors, ", over its size; use 0 to ", size);
  if (shared.is_pooled() && !shape.variances.empty())
    refuse(
        "data.simulate.shared and data.simulate.variances both say how the groups' variances "
        "compare; keep one");
  check_amount(simulation, {simulation.count, size});
  Rng rng({.seed = simulation.seed, .chain = 1, .purpose = Purpose::simulate});
  if (shape.variances.empty()) shape.variances = spaced_variances(simulation, shared, rng);
  SimulatedSamples data = simulate_groups(simulation, shape, true);
  const Index free = size - shared.vectors;
  if (shared.kind != Shared::Kind::some_vectors || free < 2) return data;

  const Index rows = data.sources.rows() / simulation.count;
  for (Index k = 0; k < simulation.count; ++k) {
    auto own = data.sources.block(k * rows, shared.vectors, rows, free);
    own = product(own, random_basis(free, rng));
  }
  data.samples = product(data.sources, data.mixing.transpose());
  data.mixing.conservativeResize(size, shared.vectors);
  data.variances.conservativeResize(simulation.count, shared.vectors);
  return data;
}

SimulatedSamples simulate_varying_groups(const Simulation& simulation,
                                         const SampleSimulation& shape) {
  check_source_count(simulation);
  SimulatedSamples data =
      simulate_groups(simulation, {.samples = shape.samples, .variances = shape.variances}, false);
  for (Index m = simulation.components; m < simulation.size; ++m) {
    for (Index k = 0; k < simulation.count; ++k)
      data.sources.col(m).segment(k * shape.samples, shape.samples) /=
          std::sqrt(std::exchange(data.variances(k, m), 1));
  }
  data.samples = product(data.sources, data.mixing.transpose());
  return data;
}

// Centring n samples leaves n - 1 that are independent, and each is two real ones.
SimulatedData simulate_complex_covariances(const Simulation& simulation,
                                           const SampleSimulation& shape, bool orthogonal,
                                           const Algebra& algebra) {
  const Index size = simulation.size;
  check_source_count(simulation);
  check_amount(simulation, {simulation.count, 2, std::max(shape.samples, 2 * size), size});
  Rng rng({.seed = simulation.seed, .purpose = Purpose::simulate});
  const Matrix mixing = orthogonal ? random_basis(size, rng, algebra)
                                   : normal_matrix(algebra.parts * size, size, rng);
  Matrix variances = group_variances(simulation, shape, rng);
  variances.rightCols(size - simulation.components).setOnes();
  SimulatedData data{.truth = {mixing.leftCols(simulation.components),
                               variances.leftCols(simulation.components),
                               {}}};
  const Index freedom = 2 * (shape.samples - 1);
  const Vector weights =
      Vector::Constant(freedom / algebra.parts, 1 / static_cast<double>(freedom));
  for (Index k = 0; k < simulation.count; ++k) {
    const Matrix samples =
        algebra.product(mixing * variances.row(k).cwiseSqrt().asDiagonal(),
                        normal_matrix(algebra.parts * size, weights.size(), rng));
    data.matrices.push_back(symmetric_part(algebra.composed(samples, weights)));
  }
  return data;
}

SimulatedSamples simulate_recording(const Simulation& simulation, const SampleSimulation& shape) {
  const Index size = simulation.size;
  check_amount(simulation, {shape.samples, size});
  Rng rng({.seed = simulation.seed, .purpose = Purpose::simulate});
  SimulatedSamples data{normal_matrix(size, size, rng), Matrix::Ones(1, size),
                        normal_matrix(shape.samples, size, rng)};
  for (Index n = 0; n < size; ++n) {
    const auto odd = static_cast<double>(2 * n + 1);
    auto source = data.sources.col(n);
    if (shape.sources == SourceKind::sines) {
      const Array turns =
          (counting_from_one(shape.samples).array() - 1) * odd / static_cast<double>(shape.samples);
      source = (2 * std::numbers::pi * turns).sin();
      data.variances(0, n) = 0.5;
      continue;
    }
    const double memory = odd / static_cast<double>(size) - 1;
    for (Index t = 1; t < shape.samples; ++t)
      source[t] = memory * source[t - 1] + std::sqrt(1 - memory * memory) * source[t];
  }
  data.samples = product(data.sources, data.mixing.transpose()) +
                 std::sqrt(simulation.noise_variance) * normal_matrix(shape.samples, size, rng);
  return data;
}

}  // namespace bayesjd::internal
