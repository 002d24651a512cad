// The vector product, logarithms and roots, against plain loops, for every instruction set.
#include <hwy/targets.h>

#include "bayesjd/core/multiply.hpp"
#include "bayesjd/core/vector_math.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

void for_each_instruction_set(const std::function<void()>& check) {
  for (const std::int64_t disabled :
       {std::int64_t{HWY_AVX3 | HWY_AVX2}, std::int64_t{HWY_AVX3}, std::int64_t{0}}) {
    hwy::DisableTargets(disabled);
    check();
  }
}

// The target is a block, whose neighbours must stay as they are.
template <typename Real>
double product_error(const Matrix& left, const Matrix& right) {
  Matrix expected = Matrix::Constant(left.rows() + 3, right.cols() + 1, 7);
  expected.topLeftCorner(left.rows(), right.cols()) = left.lazyProduct(right);
  const Eigen::MatrixX<Real> plain[] = {left.cast<Real>(), right.cast<Real>()};
  const Eigen::MatrixX<Real> turned[] = {plain[0].transpose(), plain[1].transpose()};
  double error = 0;
  for (const int turn : {0, 1, 2}) {
    const auto factor = [&](int n) {
      return turn == n ? strided(turned[n]).transposed() : strided(plain[n]);
    };
    Eigen::MatrixX<Real> target =
        Eigen::MatrixX<Real>::Constant(expected.rows(), expected.cols(), 7);
    multiply(factor(0), factor(1), target.data(), target.rows());
    error += (target.template cast<double>() - expected).cwiseAbs().maxCoeff();
  }
  return error;
}

}  // namespace

TEST_CASE("the matrix product is right for every edge of its blocks") {
  Rng rng({});
  for_each_instruction_set([&] {
    for (const auto shape : std::initializer_list<std::array<Index, 3>>{{0, 3, 2},
                                                                        {3, 0, 2},
                                                                        {2, 3, 0},
                                                                        {1, 1, 1},
                                                                        {5, 7, 3},
                                                                        {13, 9, 5},
                                                                        {16, 4, 4},
                                                                        {31, 2, 9},
                                                                        {49, 3, 6},
                                                                        {64, 5, 1},
                                                                        {7, 700, 6},
                                                                        {9, 4, 197}}) {
      const auto [rows, depth, columns] = shape;
      INFO(shape[0], " x ", shape[1], " x ", shape[2]);
      const Matrix left = normal_matrix(rows, depth, rng);
      const Matrix right = normal_matrix(depth, columns, rng);
      CHECK(product_error<double>(left, right) < 1e-12);
      CHECK(product_error<float>(left, right) < 1e-3);
    }
  });
}

TEST_CASE("vector logarithms and cube roots are exact to rounding") {
  const Array values = Array::LinSpaced(37, -300, 300).exp();
  const Array weights = Array::LinSpaced(37, 1, 2);
  const Array shapes = Array::LinSpaced(37, 1, 900);
  const Array d = shapes - 1.0 / 3;
  const Array ratios = Array::LinSpaced(37, 0.25, 4);
  const Array gammas = d * ratios;
  for_each_instruction_set([&] {
    CHECK(weighted_log_sum(weights.data(), values.data(), 37) ==
          doctest::Approx((weights * values.log()).sum()).epsilon(1e-13));
    Array roots(37);
    Array noise = Array::Ones(37);
    to_gamma_roots(shapes.data(), gammas.data(), 37, roots.data(), noise.data());
    CHECK((roots.cube() / ratios - 1).abs().maxCoeff() < 1e-14);
    CHECK((9 * d * noise.square() - 1).abs().maxCoeff() < 1e-14);
  });
}

}  // namespace bayesjd::test
