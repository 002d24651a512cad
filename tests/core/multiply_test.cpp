// The vector loops of core/, against plain ones, for every instruction set.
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

TEST_CASE("vector sums of logarithms and of inverses are exact to rounding") {
  const Array values = Array::LinSpaced(37, -300, 300).exp();
  const Array weights = Array::LinSpaced(37, 1, 2);
  for_each_instruction_set([&] {
    CHECK(weighted_log_sum(weights.data(), values.data(), 37) ==
          doctest::Approx((weights * values.log()).sum()).epsilon(1e-13));
    const Array small = weights.square();
    const auto [sum, slope] = shifted_inverse_sums(weights.data(), small.data(), 3, 37);
    CHECK(sum == doctest::Approx((weights / (3 + small)).sum()).epsilon(1e-13));
    CHECK(slope == doctest::Approx((weights * small / (3 + small).square()).sum()).epsilon(1e-13));
  });
}

TEST_CASE(
    "a gamma proposal is Adler's step on the cube root, and its hazard bounds its rejection") {
  constexpr double strength = 0.6;
  const Array shapes = Array::LinSpaced(37, 3, 900);
  const Array d = shapes - 1.0 / 3;
  Array ratios = Array::LinSpaced(37, 0.26, 3.9);
  ratios[36] = 5;
  const Array values = d * ratios;
  const Array noise = Array::LinSpaced(37, -2, 2);
  const Array to = 0.8 * noise / (9 * d).sqrt() - strength * (ratios.pow(1.0 / 3) - 1);
  // This is the log of the density of `to`, less that of the normal which approximates it.
  const Array log_factor = 3 * d * to.log1p() - d * (1 + to).cube() + d + 4.5 * d * to.square();
  for_each_instruction_set([&] {
    GammaProposals batch{};
    std::ranges::copy(noise, batch.noise.begin());
    batch.make(shapes.data(), values.data(), 37, strength);
    for (Index n = 0; n < 36; ++n) {
      CHECK(batch.proposal[n] == doctest::Approx(d[n] * std::pow(1 + to[n], 3)).epsilon(1e-13));
      CHECK(batch.hazard[n] > -log_factor[n] - 1e-12);
      CHECK(batch.hazard[n] < 1e-12 - 2 * log_factor[n]);
    }
    CHECK(std::isinf(batch.hazard[36]));
  });
}

TEST_CASE("determinants are right for every size, also where rows must be exchanged") {
  Rng rng({});
  for_each_instruction_set([&] {
    for (const Index size : {1, 2, 3, 7, 8, 9, 16, 21, 70}) {
      INFO("N = ", size);
      const Vector spectrum = Array::LinSpaced(size, -1, 3).exp();
      const double expected = spectrum.array().log().sum();
      const Matrix left = random_basis(size, rng);
      const Matrix stretched = left * spectrum.asDiagonal();
      const Matrix definite = product(stretched, left.transpose());
      CHECK(log_determinant(definite) == doctest::Approx(expected).epsilon(1e-11));
      CHECK(log_volume(product(stretched, random_basis(size, rng))) ==
            doctest::Approx(expected).epsilon(1e-11));
      CHECK(log_volume(Matrix(spectrum.asDiagonal()).rowwise().reverse()) ==
            doctest::Approx(expected).epsilon(1e-11));
      CHECK(std::isnan(
          log_determinant(definite - 1.01 * spectrum[0] * Matrix::Identity(size, size))));
      CHECK(log_volume(Matrix::Zero(size, size)) == -HUGE_VAL);
    }
  });
}

}  // namespace bayesjd::test
