// Sweeps and least bulk ESS per CPU second on one thread, against the matrix-product rate.
#include <spdlog/fmt/fmt.h>

#include <ctime>

#include "bayesjd/engine/fit.hpp"
#include "bayesjd/samplers/gaussian.hpp"
#include "bayesjd/samplers/kernel.hpp"
#include "bayesjd/samplers/search.hpp"
#include "bayesjd/samplers/simulate.hpp"
#include "product_rate.hpp"

namespace {

using namespace bayesjd;
using namespace bayesjd::internal;

double cpu_seconds() {
  return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

// Seeding and recording are counted.
double seconds_per_sweep(const Matrices& matrices, Index components) {
  const PackedData data(matrices);
  const GaussianFamily family(data, Likelihood::general, Noise::per_matrix, {});
  const auto kernel = make_rotation_kernel(family, components);
  kernel->load(search_start(family, diagonalise_frame(data, Matrix::Identity(data.size, data.size)),
                            components));
  Matrix basis(data.size, components);
  Matrix eigenvalues(data.count, components);
  Vector variance(data.count);
  double log_likelihood = 0;
  const double start = cpu_seconds();
  std::int64_t sweeps = 0;
  while (cpu_seconds() - start < 1) {
    for (int n = 0; n < 50; ++n) {
      Rng rng({.sweep = sweeps++});
      kernel->sweep(rng, {basis.data(), eigenvalues.data(), variance.data(), &log_likelihood});
    }
  }
  return (cpu_seconds() - start) / static_cast<double>(sweeps);
}

// Of a whole fit: search, warm-up, diagnostics and summaries are counted.
double ess_per_second(const Matrices& matrices, Index components) {
  const Options options{
      .model = {.components = {components}}, .stop = {.draws = 1000}, .threads = 1};
  const double start = cpu_seconds();
  const Result result = fit(matrices, options);
  return result.selected().min_ess_bulk / (cpu_seconds() - start);
}

}  // namespace

int main() try {
  const double rate = matrix_product_rate();
  fmt::print("matrix product: {:.1f} GFLOP/s; kernel: {}\n\n", rate, simd::best_loops().name);
  fmt::print("  N   M    K  us a sweep  at 17 GFLOP/s  sweeps/s  least bulk ESS/s\n");
  for (const Simulation& problem :
       {Simulation{10, 5, 100}, {10, 10, 100}, {22, 4, 288}, {32, 32, 100}}) {
    const Matrices matrices = simulate(problem).matrices;
    const double sweep = seconds_per_sweep(matrices, problem.components);
    fmt::print("{:3} {:3} {:4} {:11.1f} {:14.1f} {:9.0f} {:17.0f}\n", problem.size,
               problem.components, problem.count, 1e6 * sweep, 1e6 * sweep * rate / 17, 1 / sweep,
               ess_per_second(matrices, problem.components));
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
