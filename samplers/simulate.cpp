#include "bayesjd/samplers/simulate.hpp"

#include <cmath>
#include <string>

#include "bayesjd/samplers/convention.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/samplers/frame.hpp"

namespace bayesjd {
namespace {

void check(const Simulation& simulation) {
  const auto require = [](bool holds, const std::string& complaint) {
    if (!holds) throw InputError("data.simulate." + complaint);
  };
  require(simulation.size >= 1 && simulation.count >= 1, "size and count must be 1 or more");
  const auto size = static_cast<double>(simulation.size);
  require(size * size * static_cast<double>(simulation.count) <= 0x1p28,
          "size and count ask for more than 2 GiB of matrices; lower one of them");
  require(simulation.components >= 0 && simulation.components <= simulation.size,
          internal::text("components is ", simulation.components, ", but size is ", simulation.size, "; use 0 to ", simulation.size));
  require(simulation.eigenvalue_sd >= 0 && simulation.noise_variance >= 0,
          "eigenvalue_sd and noise_variance must be 0 or more");
  require(!simulation.last_noise_variance ||
              (*simulation.last_noise_variance > 0 && simulation.noise_variance > 0),
          "last_noise_variance and noise_variance must both be above 0, since the noise grows "
          "geometrically from one to the other");
}

Matrix normal_matrix(Index rows, Index columns, internal::Rng& rng) {
  Matrix matrix(rows, columns);
  rng.fill_normal({matrix.data(), static_cast<std::size_t>(matrix.size())});
  return matrix;
}

}  // namespace

SimulatedData simulate(const Simulation& simulation) {
  check(simulation);
  internal::Rng rng({.seed = simulation.seed, .purpose = internal::Purpose::simulate});
  SimulatedData data;
  Truth& truth = data.truth;
  truth.B = internal::random_basis(simulation.size, rng).leftCols(simulation.components);
  truth.eigenvalues =
      simulation.eigenvalue_sd * normal_matrix(simulation.count, simulation.components, rng);
  internal::apply_convention(truth.B, truth.eigenvalues);
  truth.noise_variance = Vector::Constant(simulation.count, simulation.noise_variance);

  for (Index k = 0; k < simulation.count; ++k) {
    if (simulation.last_noise_variance && k > 0) {
      const double along = static_cast<double>(k) / static_cast<double>(simulation.count - 1);
      truth.noise_variance[k] *=
          std::pow(*simulation.last_noise_variance / simulation.noise_variance, along);
    }
    const Matrix scaled = truth.B * truth.eigenvalues.row(k).asDiagonal();
    Matrix matrix =
        std::sqrt(truth.noise_variance[k]) * normal_matrix(simulation.size, simulation.size, rng);
    matrix += scaled.lazyProduct(truth.B.transpose());
    if (simulation.symmetric) matrix = ((matrix + matrix.transpose()) / 2).eval();
    data.matrices.push_back(std::move(matrix));
  }
  return data;
}

}  // namespace bayesjd
