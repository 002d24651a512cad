// The point estimators, against pyRiemann, exact answers and the posterior.
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/random.hpp"
#include "bayesjd/data/signals/simulate.hpp"
#include "bayesjd/diagnostics/amari.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

// Up to signs and order, for unit columns that need not be orthogonal.
double column_distance(const Matrix& found, const Matrix& expected) {
  const std::vector<Index> match = best_assignment(product(expected.transpose(), found).cwiseAbs());
  Matrix ordered = found(Eigen::indexing::all, match);
  for (Index m = 0; m < ordered.cols(); ++m)
    ordered.col(m) *= std::copysign(1.0, ordered.col(m).dot(expected.col(m)));
  return largest_difference(ordered, expected);
}

double mean_over_jacobi(Simulation simulation) {
  double posterior = 0;
  double jacobi = 0;
  for (simulation.seed = 1; simulation.seed <= 12; ++simulation.seed) {
    const SimulatedData data = simulate(simulation);
    Options options = options_for(10);
    options.compare = {Estimator::jacobi};
    const Result result = fit(data.matrices, options);
    posterior += amari_index(result.B.mean, data.truth.B);
    jacobi += amari_index(result.point_estimates.at(0).B, data.truth.B);
  }
  return posterior / jacobi;
}

}  // namespace

TEST_CASE("Jacobi agrees with pyRiemann's rjd to 1e-6") {
  const Json cases = read_json(source_path("tests/fixtures/rjd.json"))["cases"];
  REQUIRE(cases.size() == 3);
  for (const Json& item : cases) {
    const Matrix expected = matrix_from_json(item["B"]);
    const PointEstimate estimate =
        point_estimate(matrices_from(item["matrices"]), expected.cols(), Estimator::jacobi);
    CHECK(estimate.converged);
    CHECK(column_distance(estimate.B, expected) < 1e-6);
  }
}

TEST_CASE("AC-DC and FFDiag recover an exact non-orthogonal diagonalizer to 1e-8") {
  Rng rng({});
  for (const Index size : {2, 5, 10}) {
    const auto noise = [&](Index rows, Index columns) -> Matrix {
      return Matrix::NullaryExpr(rows, columns, [&] { return rng.normal(); });
    };
    const Matrix mixing = (Matrix::Identity(size, size) + noise(size, size) * 0.5 / std::sqrt(size))
                              .colwise()
                              .normalized();
    Matrices matrices(20);
    for (Matrix& matrix : matrices)
      matrix = 1e-12 * product(mixing * noise(size, 1).asDiagonal(), mixing.transpose());
    for (const Estimator estimator : {Estimator::acdc, Estimator::ffdiag}) {
      const PointEstimate estimate = point_estimate(matrices, size, estimator);
      INFO("N = ", size, ", estimator ", static_cast<int>(estimator));
      CHECK(estimate.converged);
      CHECK(column_distance(estimate.B, mixing) < 1e-8);
    }
    CHECK(column_distance(point_estimate(matrices, size, Estimator::jacobi).B, mixing) > 1e-3);
  }
}

TEST_CASE("point estimators keep the strong columns when M < N, and handle equal diagonals") {
  const SimulatedData data =
      simulate({.size = 5, .components = 3, .count = 30, .noise_variance = 1e-8});
  const Matrices level = {Matrix{{1, 0.3}, {0.3, 1}}, Matrix{{2, -0.5}, {-0.5, 2}}};
  for (const Estimator estimator : {Estimator::jacobi, Estimator::acdc, Estimator::ffdiag}) {
    CHECK(largest_difference(point_estimate(data.matrices, 3, estimator).B, data.truth.B) < 1e-3);
    CHECK(largest_difference(point_estimate(level, 2, estimator).B.cwiseAbs(),
                             Matrix::Constant(2, 2, std::sqrt(0.5))) < 1e-8);
    CHECK(point_estimate(Matrices(2, Matrix::Identity(3, 3)), 3, estimator).B.allFinite());
    CHECK_REFUSED(point_estimate(level, 3, estimator), "use 1 to 2");
  }
}

TEST_CASE("AC-DC says so when its least squares have no minimum") {
  // A pencil with complex eigenvalues: the columns run together while the eigenvalues grow.
  Options options = options_for(2);
  options.compare = {Estimator::acdc};
  options.stop.draws = 10;
  const Result result = fit(
      {Matrix{{1, 0}, {0, -1}}, Matrix{{0.2, 1}, {1, 0.1}}, Matrix{{1, 1}, {1, -1.1}}}, options);
  CHECK_FALSE(result.point_estimates.at(0).converged);
  CHECK(warns(result, "acdc did not converge"));
}

TEST_CASE("the posterior mean matches Jacobi under equal noise and beats it under unequal noise") {
  CHECK(mean_over_jacobi({.components = 10}) <= 1.05);
  CHECK(mean_over_jacobi({.components = 10, .last_noise_variance = 9}) <= 0.3);
}

}  // namespace bayesjd::test
