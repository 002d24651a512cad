#include "bayesjd/data/signals/simulate.hpp"

#include <cmath>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/core/random.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/diagnostics/convention.hpp"

namespace bayesjd::internal {
namespace {

void check_together(const Simulation& simulation) {
  check_dimensions(simulation.size, simulation.count);
  const auto size = static_cast<double>(simulation.size);
  if (size * size * static_cast<double>(simulation.count) > 0x1p28) {
    refuse("data.simulate.size and count ask for over 2 GiB of matrices; lower one of them");
  }
  const Index most = simulation.orthogonal == false ? simulation.size * (simulation.size + 1) / 2
                                                    : simulation.size;
  if (simulation.components > most) {
    refuse("data.simulate.components is ", simulation.components, ", but size is ", simulation.size,
           "; use 0 to ", most);
  }
  at_place("data.simulate", [&] { check_value_count({simulation.size, simulation.components}); });
  if (simulation.last_noise_variance && simulation.noise_variance == 0) {
    refuse(
        "data.simulate.noise_variance is 0, and cannot grow geometrically to last_noise_variance; "
        "use a number above 0");
  }
}

}  // namespace

void check_ranges(const Simulation& simulation) {
  const auto at_least = [](const char* key, auto value, decltype(value) least) {
    if (!(value >= least))
      refuse("data.simulate.", key, " is ", value, "; use ", least, " or more");
  };
  at_least("size", simulation.size, 1);
  at_least("components", simulation.components, 0);
  at_least("count", simulation.count, 1);
  at_least("eigenvalue_sd", simulation.eigenvalue_sd, 0);
  at_least("noise_variance", simulation.noise_variance, 0);
  at_least("last_noise_variance", simulation.last_noise_variance.value_or(1), 1e-300);
}

SimulatedData simulate_matrices(const Simulation& simulation, bool complex) {
  check_ranges(simulation);
  check_together(simulation);
  const Algebra algebra = complex ? complex_numbers : real_numbers;
  const Index rows = algebra.parts * simulation.size;
  Rng rng({.seed = simulation.seed, .purpose = Purpose::simulate});
  SimulatedData data;
  Truth& truth = data.truth;
  if (simulation.orthogonal == false) {
    truth.B = normal_matrix(rows, simulation.components, rng).colwise().normalized();
  } else {
    truth.B = random_basis(simulation.size, rng, algebra).leftCols(simulation.components);
  }
  truth.eigenvalues =
      simulation.eigenvalue_sd * normal_matrix(simulation.count, simulation.components, rng);
  apply_convention(truth.B, truth.eigenvalues, Order::strength, algebra);
  truth.noise_variance = Vector::Constant(simulation.count, simulation.noise_variance);

  const Matrix columns = algebra.real_form(truth.B);
  for (Index k = 0; k < simulation.count; ++k) {
    if (simulation.last_noise_variance && k > 0) {
      const double along = static_cast<double>(k) / static_cast<double>(simulation.count - 1);
      truth.noise_variance[k] *=
          std::pow(*simulation.last_noise_variance / simulation.noise_variance, along);
    }
    const Matrix scaled = algebra.real_form(truth.B * truth.eigenvalues.row(k).asDiagonal());
    Matrix matrix = std::sqrt(truth.noise_variance[k]) *
                    algebra.real_form(normal_matrix(rows, simulation.size, rng));
    matrix += scaled.lazyProduct(columns.transpose());
    if (simulation.symmetric || complex) matrix = symmetric_part(matrix);
    data.matrices.push_back(std::move(matrix));
  }
  return data;
}

Lent<SimulatedData> lend_simulated(const Simulation& simulation) {
  return lend(simulate_matrices(simulation));
}

}  // namespace bayesjd::internal
