// The vector loops, against plain matrix products.
#include "bayesjd/samplers/common/frame.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/simulate.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

void check_consistent(const Frame& frame, const Matrices& matrices, Index components) {
  const Matrix basis = frame.basis();
  const Algebra& algebra = frame.data().algebra;
  const Index size = basis.cols();
  CHECK(largest_difference(algebra.inner_products(basis, basis), algebra.identity(size)) < 1e-13);
  Rows unexplained(1, std::ssize(matrices));
  frame.unexplained(components, unexplained);
  double error = 0;
  for (Index k = 0; k < std::ssize(matrices); ++k) {
    const Matrix symmetric = (matrices[k] + matrices[k].transpose()) / (2 * frame.data().scale);
    Matrix rotated = algebra.sum_of_parts(algebra.inner_products(basis, product(symmetric, basis)));
    for (Index n = 0; n < rotated.size(); ++n)
      error += std::abs(frame.entry(n % size, n / size)[k] - rotated(n));
    rotated.diagonal().head(components).setZero();
    error += std::abs(unexplained[0][k] - rotated.squaredNorm());
  }
  CHECK(error < 1e-13 * static_cast<double>(size * size * std::ssize(matrices)));
}

}  // namespace

TEST_CASE("rotations keep T equal to Q'CQ for every tile shape and instruction set") {
  for (const simd::Loops& loops : simd::usable_loops()) {
    for (const Index size : {1, 2, 3, 5, 8, 13}) {
      for (const Index count : {1, 6, 64}) {
        const Matrices matrices =
            simulate({.size = size, .components = 1, .count = count, .noise_variance = 1}).matrices;
        const PackedData data(matrices);
        Frame frame(data, loops);
        Rng rng({});
        for (Index components = 1; components <= size; ++components) {
          INFO(std::string(loops.name), ": N = ", size, ", M = ", components, ", K = ", count);
          const Matrix start = random_basis(size, rng);
          frame.reset(start);
          frame.rotate_all(FrameWeights(count, components), &rng);  // zero weights: uniform angles
          check_consistent(frame, matrices, components);
          if (size > 1) CHECK(largest_difference(frame.basis(), start) > 1e-6);
        }
      }
    }
  }
}

// At 50 rows T is computed in two strips.
TEST_CASE("complex rotations and reordering keep T equal to Q'CQ, in both precisions") {
  Rng rng({});
  for (const Index size : {1, 2, 3, 5, 8, 13, 50}) {
    const Matrices matrices =
        simulate_matrices({.size = size, .components = 1, .count = 9, .noise_variance = 1}, true)
            .matrices;
    const PackedData data(matrices, complex_numbers);
    for (std::size_t set = 0; set < simd::usable_loops().size(); ++set) {
      INFO(std::string(simd::usable_loops()[set].name), ": N = ", size);
      const Index components = (size + 1) / 2;
      const Matrix start = random_basis(size, rng, complex_numbers);
      const std::vector<Index> order = falling_order(normal_matrix(size, 1, rng));
      const auto move = [&](auto& frame) {
        Rng same({});
        frame.reset(start);
        frame.rotate_all(FrameWeights(9, components), &same);
        frame.reorder(order);
      };
      Frame frame(data, simd::usable_loops()[set]);
      FrameOf<float> rough(data, simd::usable_loops<float>()[set]);
      move(frame);
      move(rough);
      check_consistent(frame, matrices, components);
      CHECK((rough.entry(0, size - 1).cast<double>() - frame.entry(0, size - 1)).abs().maxCoeff() <
            1e-4);
    }
  }
}

// With this many matrices the pairs are split into groups. M = 3 leaves one side a single block.
TEST_CASE("a sweep that is split among threads keeps T equal to Q'CQ") {
  constexpr Index size = 45;
  constexpr Index count = 1900;
  Rng rng({});
  for (const Algebra& algebra : {real_numbers, complex_numbers}) {
    const Simulation problem{.size = size,
                             .components = 1,
                             .count = count / (algebra.parts * algebra.parts),
                             .noise_variance = 1};
    const Matrices matrices = simulate_matrices(problem, algebra.is_complex()).matrices;
    const PackedData data(matrices, algebra);
    Frame frame(data);
    frame.reset(random_basis(size, rng, algebra));
    Rows weight(1, data.count);
    weight[0] = 1;
    with_threads(3, [&] {
      for (const Index components : {3, 19, 41, 45})
        frame.rotate_all(FrameWeights(data.count, components), &rng);
      frame.diagonalise(6, 30, weight);
    });
    check_consistent(frame, matrices, 5);
  }
}

// For diagonal matrices and a sharp density, the angles are independent normals. The angle of i and
// j has the precision 4 w sum_k (lambda_ki - lambda_kj)^2. Groups that shared a random stream would
// have the right squares, but too large a sum.
TEST_CASE("a sweep that is split draws independent angles of the right spread") {
  constexpr Index size = 64;
  constexpr double weight = 100;
  Rng rng({});
  const Matrix eigenvalues = normal_matrix(size, 100, rng);
  Matrices matrices;
  for (const auto column : eigenvalues.colwise()) matrices.emplace_back(column.asDiagonal());
  const PackedData data(matrices, 1.0);
  FrameWeights weights(data.count, size);
  weights.quadratic[0] = weight;
  Matrix scales = Matrix::Zero(size, size);
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < j; ++i)
      scales(i, j) = 2 * std::sqrt(weight) * (eigenvalues.row(i) - eigenvalues.row(j)).norm();
  }
  const auto pairs = static_cast<double>(free_angles(size, size));
  FrameOf<float> frame(data);
  frame.reset(Matrix::Identity(size, size));
  Average squares;
  Average squared_sum;
  for (int draw = 0; draw < 200; ++draw) {
    for (int sweep = 0; sweep < 3; ++sweep) frame.rotate_all(weights, &rng);
    const Matrix scores = frame.basis().cwiseProduct(scales);
    squares.add(scores.squaredNorm() / pairs);
    squared_sum.add(scores.sum() * scores.sum() / pairs);
  }
  CHECK(squares.errors_from(1) < max_standard_errors);
  CHECK(squared_sum.errors_from(1) < max_standard_errors);
}

TEST_CASE("a rotation by a right angle keeps T right") {
  const Matrices matrices = {Matrix{{0, 0, 1, 2}, {0, 5, 3, -1}, {1, 3, -9, 0}, {2, -1, 0, -9}}};
  Matrix wide = Matrix::Ones(7, 7) - 9 * Matrix::Identity(7, 7);
  wide.topLeftCorner(4, 4) = matrices[0];
  const PackedData data({wide});
  Frame frame(data);
  frame.reset(Matrix::Identity(7, 7));
  FrameWeights weights(1, 1);
  weights.linear[0] = 1;
  frame.rotate_across(weights, nullptr);
  check_consistent(frame, {wide}, 1);
  CHECK(std::abs(frame.basis()(0, 0)) < 1e-12);
}

TEST_CASE("all instruction sets find the same angles") {
  const PackedData data(simulate({.size = 9, .components = 9, .count = 10}).matrices);
  Rng rng({});
  FrameWeights weights(data.count, 5);
  weights.quadratic[0] = Array::LinSpaced(data.count, 1, 2);
  for (Index m = 0; m < 5; ++m) rng.fill_normal({weights.linear.data(m), 10});
  const Matrix start = random_basis(data.size, rng);
  const auto basis_by = [&](const simd::Loops& loops) -> Matrix {
    Frame frame(data, loops);
    frame.reset(start);
    frame.rotate_all(weights, nullptr);
    return frame.basis();
  };
  const Matrix baseline = basis_by(simd::usable_loops().back());
  for (const simd::Loops& loops : simd::usable_loops())
    CHECK(largest_difference(basis_by(loops), baseline) < 1e-9);
}

#ifdef __x86_64__
TEST_CASE("the widest instruction set that the processor has is chosen") {
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  const bool avx512 = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
  CHECK((simd::best_loops().lanes >= 4) == avx2);
  CHECK((simd::best_loops().lanes == 8) == avx512);
}
#elif defined(__aarch64__)
TEST_CASE("on ARM the NEON loops are chosen") {
  CHECK_CONTAINS(simd::best_loops().name, "NEON");
  CHECK(simd::best_loops().lanes == 2);
}
#endif

}  // namespace bayesjd::test
