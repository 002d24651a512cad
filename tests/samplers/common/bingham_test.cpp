// The paper's samplers, against quadrature and the exact posteriors.
#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/simulate.hpp"
#include "bayesjd/diagnostics/ess.hpp"
#include "bayesjd/diagnostics/rhat.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"
#include "bayesjd/samplers/common/bingham.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "bayesjd/samplers/common/polar_angle.hpp"
#include "exact_cases.hpp"

namespace bayesjd::test {
namespace {

constexpr std::array all_schemes = {BinghamScheme::rejection, BinghamScheme::slice,
                                    BinghamScheme::grid};

// E[y_i^2] under exp(-sum_i penalty_i y_i^2) on the 2-sphere, where penalty_1 = 0, by the midpoint
// rule over the part of an octant that holds the mass.
Vector squares_by_quadrature(const Vector& penalty) {
  constexpr int nodes = 400;
  const auto node = [](int n, double sharpness) {
    return (n + 0.5) / nodes * std::min(std::numbers::pi / 2, 8 / std::sqrt(sharpness));
  };
  Vector sum = Vector::Zero(3);
  for (int a = 0; a < nodes; ++a) {
    for (int b = 0; b < nodes; ++b) {
      const double latitude = node(a, penalty[2]);
      const double longitude = node(b, penalty[1]);
      const Eigen::Vector3d y(std::cos(latitude) * std::cos(longitude),
                              std::cos(latitude) * std::sin(longitude), std::sin(latitude));
      sum += std::cos(latitude) * std::exp(-penalty.dot(y.cwiseAbs2())) * y.cwiseAbs2();
    }
  }
  return sum / sum.sum();
}

// `next` returns one step's statistics.
void check_chain_means(const std::function<Vector()>& next, const Vector& expected) {
  for (int step = 0; step < 100; ++step) next();
  Matrix series(10'000, expected.size());
  for (Index step = 0; step < series.rows(); ++step) series.row(step) = next();
  for (Index i = 0; i < expected.size(); ++i) {
    CHECK(std::abs(series.col(i).mean() - expected[i]) <
          max_standard_errors * mcse_mean(series.col(i)));
  }
}

Options paper_options(Options options, BinghamScheme scheme) {
  options.sampler.kernel = KernelKind::paper;
  options.sampler.bingham = scheme;
  return options;
}

void check_paper_kernel(BinghamScheme scheme) {
  for (ExactCase& exact : exact_cases()) {
    exact.options.stop.draws = 10'000;
    check_exact_means(exact, fit(exact.matrices, paper_options(exact.options, scheme)).draws);
  }
}

}  // namespace

TEST_CASE("the vector Bingham sampler matches quadrature, also at high concentration") {
  Rng rng({});
  const Matrix axes = random_basis(3, rng);
  for (const Vector& penalty : {Vector{{0, 0, 0}}, Vector{{0, 1, 4}}, Vector{{0, 0.5, 1e6}},
                                Vector{{0, 300, 2000}}, Vector{{0, 1e11, 1e12}}}) {
    const Vector expected = squares_by_quadrature(penalty).tail(2);
    for (const BinghamScheme scheme : all_schemes) {
      INFO("scheme ", static_cast<int>(scheme), ", penalty ", penalty[2]);
      BinghamSampler sampler(-product(axes * penalty.asDiagonal(), axes.transpose()), scheme);
      check_chain_means(
          [&]() -> Vector {
            return product(axes.transpose(), sampler.next()).bottomRows(2).cwiseAbs2();
          },
          expected);
    }
  }
}

TEST_CASE("the vector Bingham sampler matches the Watson moment where nine eigenvalues tie") {
  for (const double excess : {-40.0, 6.0, 200.0}) {
    double mass = 0;
    double moment = 0;
    for (int n = 0; n < 20'000; ++n) {
      const double angle = (n + 0.5) / 20'000 * std::numbers::pi / 2;
      const double weight =
          std::pow(std::sin(angle), 8) * std::exp(-excess * std::pow(std::sin(angle), 2));
      mass += weight;
      moment += weight * std::pow(std::cos(angle), 2);
    }
    Matrix exponent = Matrix::Zero(10, 10);
    exponent(3, 3) = excess;
    for (const BinghamScheme scheme : all_schemes) {
      BinghamSampler sampler(exponent, scheme);
      check_chain_means([&]() -> Vector { return sampler.next().segment(3, 1).cwiseAbs2(); },
                        Vector::Constant(1, moment / mass));
    }
  }
}

TEST_CASE("a column of the matrix sampler is vector Bingham when the other exponents are flat") {
  const Vector penalty{{0, 1, 4}};
  for (const std::size_t columns : {2, 3}) {
    Matrices exponents(columns, Matrix::Identity(3, 3));
    exponents[1] = (-penalty).asDiagonal();
    for (const BinghamScheme scheme : all_schemes) {
      LangevinBinghamSampler sampler(exponents, scheme, 7);
      check_chain_means([&]() -> Vector { return sampler.next().col(1).cwiseAbs2(); },
                        squares_by_quadrature(penalty));
    }
  }
  CHECK_REFUSED(LangevinBinghamSampler(Matrices(3, Matrix::Identity(2, 2))), "at most 2");
  CHECK_REFUSED(BinghamSampler(Matrix::Constant(2, 2, undefined)), "NaN");
}

TEST_CASE("every scheme ends with a unit vector at any concentration and from any start") {
  Rng rng({});
  for (const BinghamScheme scheme : all_schemes) {
    for (const double excess :
         {0.0, 1e-300, 1e40, -1e40, 1e149, -1e149, 1e308, HUGE_VAL, undefined}) {
      for (const Rotation& start : {Rotation{1, 0}, Rotation{0, 1}}) {
        for (const int dimension : {2, 3, 500}) {
          const Rotation end = step_polar_angle({dimension, excess}, start, scheme, rng);
          CHECK(std::hypot(end.cosine, end.sine) == doctest::Approx(1));
        }
      }
    }
  }
}

TEST_CASE("the paper's kernel by rejection matches the seven exact cases") {
  check_paper_kernel(BinghamScheme::rejection);
}

TEST_CASE("the paper's kernel by slice matches the seven exact cases") {
  check_paper_kernel(BinghamScheme::slice);
}

TEST_CASE("the paper's kernel by grid matches the seven exact cases") {
  check_paper_kernel(BinghamScheme::grid);
}

TEST_CASE("the paper's kernel says that it failed for M < N at low noise") {
  Options options = paper_options(options_for(5), BinghamScheme::slice);
  options.stop.max_draws = 300;
  const Result result = fit(simulate({.noise_variance = 1e-4}).matrices, options);
  CHECK_FALSE(result.converged);
  CHECK(warns(result, "\"rotation\" samples the same posterior"));
}

TEST_CASE("the paper's stop rule reports and obeys the Gelman-Rubin statistic") {
  Options options = paper_options(options_for(4), BinghamScheme::slice);
  options.sampler.chains = 10;
  options.stop = {.rhat = 1.2, .ess = 0, .statistic = RhatKind::gelman_rubin};
  const Matrices matrices = simulate({.size = 4, .components = 4, .count = 20}).matrices;
  const Result result = fit(matrices, options);
  const DrawStore& store = result.draws.store();
  double worst = 0;
  for (Index n = 0; n < store.schema().monitored(); ++n)
    worst = std::max(worst, rhat_basic(store.series(n)));
  CHECK(result.converged);
  CHECK(result.selected().max_rhat == worst);
  CHECK(worst < 1.2);
  options.sampler.chains = 1;
  CHECK_REFUSED(fit(matrices, options), "2 or more");
}

}  // namespace bayesjd::test
