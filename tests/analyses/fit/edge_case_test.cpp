// Degenerate data gets a right answer or a clear message.
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/simulate.hpp"
#include "bayesjd/diagnostics/amari.hpp"
#include "support.hpp"

namespace bayesjd::test {

TEST_CASE("noise-free matrices give the true M and B") {
  for (const auto& [size, components, count] :
       {std::array<Index, 3>{10, 5, 100}, {6, 6, 5}, {7, 3, 2}}) {
    const SimulatedData data =
        simulate({.size = size, .components = components, .count = count, .noise_variance = 0});
    const Result result = fit(data.matrices);
    REQUIRE(result.components == components);
    CHECK(result.converged);
    CHECK(largest_difference(result.B.mean, data.truth.B) < 1e-9);
    CHECK(largest_difference(result.eigenvalues.mean, data.truth.eigenvalues) < 1e-9);
    CHECK(warns(result, "exact to rounding"));
  }
}

TEST_CASE("noise of 1e-9 is still measured") {
  const Result result = fit(simulate({.noise_variance = 1e-18}).matrices);
  CHECK(result.components == 5);
  // 100 matrices with 95 residual entries each.
  CHECK(std::abs(result.noise_variance.mean.mean() / 1e-18 - 1) <
        max_standard_errors * std::sqrt(2.0 / 9500));
}

TEST_CASE("diagonal matrices converge although entries of B round to 1") {
  const Result result = fit({Vector{{9, 2, 1}}.asDiagonal(), Vector{{1, 5, -2}}.asDiagonal(),
                             Vector{{3, 1, 1}}.asDiagonal(), Vector{{0, 1, 2}}.asDiagonal()});
  CHECK(result.converged);
  CHECK(largest_difference(result.B.mean, Matrix::Identity(3, 3)) < 1e-9);
}

TEST_CASE("identity matrices have eigenvalues of 1 and components that cannot be told apart") {
  const Result result = fit(Matrices(6, Matrix::Identity(4, 4)));
  CHECK(largest_difference(result.eigenvalues.mean, Matrix::Ones(6, 4)) < 1e-9);
  CHECK(warns(result, "Components 1, 2, 3 and 4 cannot be told apart"));
}

TEST_CASE("two components with the same eigenvalues are named, and only those") {
  SimulatedData data = simulate({.size = 6, .components = 3, .count = 50});
  const Matrix second = data.truth.B.col(1);
  for (Index k = 0; k < 50; ++k) {
    const auto values = data.truth.eigenvalues.row(k);
    data.matrices[k] += (values[0] - values[1]) * product(second, second.transpose());
  }
  CHECK(warns(fit(data.matrices, options_for(3)), "Components 1 and 2 cannot be told apart"));
}

TEST_CASE("equal diagonals give columns at 45 degrees") {
  const Result result =
      fit({Matrix{{1, 0.3}, {0.3, 1}}, Matrix{{2, 0.5}, {0.5, 2}}, Matrix{{1, -0.2}, {-0.2, 1}}});
  CHECK(largest_difference(result.B.mode.cwiseAbs(), Matrix::Constant(2, 2, std::sqrt(0.5))) <
        1e-12);
}

TEST_CASE("one symmetric matrix gives its eigenvectors and says what the intervals are worth") {
  const SimulatedData data =
      simulate({.size = 4, .components = 4, .count = 1, .noise_variance = 0});
  const Result result = fit(data.matrices);
  CHECK(largest_difference(result.B.mode, data.truth.B) < 1e-9);
  CHECK(largest_difference(result.eigenvalues.mode, data.truth.eigenvalues) < 1e-9);
  CHECK(warns(result, "only one matrix"));
  CHECK(warns(result, "come largely from the prior"));
}

TEST_CASE("1 x 1 matrices are their own eigenvalues") {
  const Result result = fit({Matrix{{2}}, Matrix{{-3}}, Matrix{{0.5}}, Matrix{{7}}});
  CHECK(result.converged);
  CHECK(result.B.mean(0, 0) == doctest::Approx(1));
  CHECK(largest_difference(result.eigenvalues.mode, Vector{{2, -3, 0.5, 7}}) < 1e-9);
}

TEST_CASE("with few symmetric matrices BIC is not fooled by fitting one of them exactly") {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const Result result = fit(
        simulate({.count = 3, .noise_variance = 1e-4, .symmetric = true, .seed = seed}).matrices);
    CHECK(result.models[9].bic > result.models[4].bic);
  }
}

TEST_CASE("a zero matrix among others is named and does not disturb B") {
  SimulatedData data = simulate({});
  data.matrices[3].setZero();
  const Result result = fit(data.matrices, options_for(5));
  CHECK(warns(result, "zero in matrix 4"));
  CHECK(amari_index(result.B.mean, data.truth.B) < 0.5);
}

TEST_CASE("symmetry is judged to the precision of the data") {
  Matrices matrices =
      simulate({.size = 4, .components = 2, .count = 12, .symmetric = true}).matrices;
  matrices[2](0, 1) *= 1 + 4e-7;
  const Result as_double = fit(matrices, options_for(2));
  CHECK(as_double.likelihood == Likelihood::general);
  CHECK(warns(as_double, "symmetric, or nearly so"));

  Options options = options_for(2);
  options.model.likelihood = Likelihood::symmetric;
  CHECK_REFUSED(fit(matrices, options), "in matrix 3 row ");

  for (Matrix& matrix : matrices) matrix = Eigen::MatrixXf(matrix.cast<float>()).cast<double>();
  REQUIRE(matrices[2](0, 1) != matrices[2](1, 0));
  CHECK(fit(matrices, options_for(2)).likelihood == Likelihood::symmetric);
}

TEST_CASE("bad matrices are refused by name and position") {
  Matrices matrices(3, Matrix::Identity(4, 4));
  CHECK_REFUSED(fit(matrices, options_for(12)),
                "model.components is 12, but the matrices are 4 x 4");
  matrices[1](2, 0) = undefined;
  CHECK_REFUSED(fit(matrices), "matrix 2, row 3, column 1 (counting from 1) is NaN");
  matrices[1](2, 0) = -HUGE_VAL;
  CHECK_REFUSED(fit(matrices), "is infinity");
  matrices[1] = Matrix::Identity(3, 4);
  CHECK_REFUSED(fit(matrices), "matrix 2 is 3 x 4");
  CHECK_REFUSED(fit(Matrices(3, Matrix::Zero(4, 4))), "all matrices are zero");
  CHECK_REFUSED(fit(Matrices(3, Matrix::Constant(4, 4, 1e300))), "rescale");
  CHECK_REFUSED(fit({}), "no matrices");
}

}  // namespace bayesjd::test
