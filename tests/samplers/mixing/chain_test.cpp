// The non-orthogonal kernel. Its prior is invariant, so the true parameters are a posterior draw
// for every statistic that no mixing changes. A correct block keeps their means, and a broken one
// must not.
#include "bayesjd/samplers/mixing/chain.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

constexpr double true_shape = 2;
const Array true_freedom{{3, 8, 20}};

// What a block is told, which a broken one gets wrong.
struct Belief {
  double shape = true_shape;
  double freedom_factor = 1;
};

using MixingBlock = std::function<void(MixingChain&, Rng&)>;

Array mixing_measures(const MixingChain& chain) {
  const Unmixing& t = chain.unmixing();
  const auto variance = [&](Index m) { return chain.variances().col(m).array(); };
  const auto power = [&](Index i, Index j) {
    return (true_freedom * t.mean_square(i, j) / (variance(i) * variance(j))).sum();
  };
  const Array logs = Array{
      {(true_freedom * t.entry(0, 0) / variance(0)).sum(), t.entry(1, 1)[0] / variance(1)[0],
       (true_freedom * t.entry(2, 2)).sum() / chain.levels()[2], variance(0)[0] / variance(0)[2],
       variance(1)[1] / chain.levels()[1], t.entry(0, 0)[2] / t.entry(0, 0)[1], power(0, 1),
       power(0, 2),
       power(2, 3)}}.log();
  Array both(2 * logs.size());
  both << logs, logs.square();
  return both;
}

// Two of four sources vary.
double worst_mixing_shift(const Belief& belief, const MixingBlock& block, const Algebra& algebra) {
  return largest_shift(20'000, [&](Rng& rng) -> Array {
    Matrix variances = Matrix::Ones(3, 4);
    variances.leftCols(2) =
        Matrix::NullaryExpr(3, 2, [&] { return true_shape / rng.gamma(true_shape); });
    Matrices matrices;
    for (Index k = 0; k < 3; ++k) {
      const auto length = static_cast<Index>(true_freedom[k]);
      const Vector sds = variances.row(k).transpose().cwiseSqrt().replicate(algebra.parts, 1);
      matrices.push_back(
          algebra.composed(sds.asDiagonal() * normal_matrix(sds.size(), length, rng),
                           Vector::Constant(length, 1 / (algebra.beta() * true_freedom[k]))));
    }
    const MixingProblem problem(matrices, algebra.beta() * belief.freedom_factor * true_freedom,
                                belief.shape, false, algebra);
    MixingChain chain(problem, 2);
    chain.load({algebra.identity(4), variances.leftCols(2)});
    const Array before = mixing_measures(chain);
    block(chain, rng);
    return mixing_measures(chain) - before;
  });
}

void check_mixing_block(const MixingBlock& block, const std::vector<Belief>& broken) {
  for (const Algebra& algebra : {real_numbers, complex_numbers}) {
    INFO("beta = ", algebra.parts);
    CHECK(worst_mixing_shift({}, block, algebra) < max_standard_errors);
    for (const Belief& belief : broken)
      CHECK(worst_mixing_shift(belief, block, algebra) > max_standard_errors);
  }
}

}  // namespace

TEST_CASE("the sources' levels are invariant, but not with a wrong shape or freedom") {
  const MixingBlock block = [](MixingChain& chain, Rng& rng) { chain.draw_levels(rng); };
  check_mixing_block(block, {{.shape = 3}, {.freedom_factor = 0.7}});
}

TEST_CASE(
    "the sources' variances are invariant at any over-relaxation, but not with a wrong shape") {
  for (const double strength : {0.0, 0.25, 0.75})
    check_mixing_block([=](MixingChain& chain, Rng& rng) { chain.draw_variances(rng, strength); },
                       {{.shape = 1}});
}

TEST_CASE("mixing pairs is invariant at any over-relaxation, but not with halved weights") {
  for (const double strength : {0.0, 0.25, 0.75})
    check_mixing_block([=](MixingChain& chain, Rng& rng) { chain.draw_pairs(rng, strength); },
                       {{.freedom_factor = 0.5}});
}

TEST_CASE(
    "an over-relaxed gamma step overshoots and is exact, but not without its Metropolis test") {
  constexpr double shape = 1.2;
  constexpr double strength = 0.75;
  constexpr double d = shape - 1.0 / 3;
  Rng rng({});
  Array before(200'000);
  rng.fill_gamma(shape, values_of(before));
  Array after = before;
  Array shapes = Array::Constant(before.size(), shape);
  rng.relax_gammas(values_of(shapes), values_of(after), strength);
  Average shift;
  Average untested_shift;
  Average product;
  for (Index n = 0; n < before.size(); ++n) {
    const double spread = 1 / std::sqrt(9 * d);
    const double t = spread * rng.relax_normal((std::cbrt(before[n] / d) - 1) / spread, strength);
    shift.add(std::log(after[n] / before[n]));
    untested_shift.add(t > -1 ? std::log(d * std::pow(1 + t, 3) / before[n]) : 0);
    product.add((before[n] - shape) * (after[n] - shape) / shape);
  }
  CHECK(shift.errors_from(0) < max_standard_errors);
  CHECK(untested_shift.errors_from(0) > max_standard_errors);
  CHECK(product.mean() < -0.1);
}

TEST_CASE("an over-relaxed angle overshoots and is exact, but not without its Metropolis test") {
  constexpr double kappa = 2.5;
  constexpr double strength = 0.75;
  Rng rng({});
  Average shift;
  Average untested_shift;
  Average product;
  for (int n = 0; n < 200'000; ++n) {
    // The step starts at 0, so the mode lies at minus the draw.
    const Rotation from = draw_half_angle({kappa, 0}, rng);
    const double angle = std::asin(from.sine);
    const Rotation step = relax_half_angle(
        {kappa * std::cos(2 * angle), -kappa * std::sin(2 * angle)}, strength, rng);
    const double to = std::sin(angle + std::asin(step.sine));
    const double spread = 1 / std::sqrt(4 * kappa);
    const double untested = spread * rng.relax_normal(from.sine / spread, strength);
    shift.add(to * to - from.sine * from.sine);
    untested_shift.add(std::abs(untested) < 1 ? untested * untested - from.sine * from.sine : 0);
    product.add(from.sine * to / (spread * spread));
  }
  CHECK(shift.errors_from(0) < max_standard_errors);
  CHECK(untested_shift.errors_from(0) > max_standard_errors);
  CHECK(product.mean() < -0.1);
}

TEST_CASE("mixed pairs keep T = W C W' for every tile shape and instruction set") {
  Rng rng({});
  const auto check = [&](const simd::Loops& loops, const Algebra& algebra, Index size) {
    Matrices matrices;
    for (int k = 0; k < 9; ++k)
      matrices.push_back(algebra.composed(normal_matrix(algebra.parts * size, 20, rng),
                                          Vector::Constant(20, 0.05)));
    const PackedData data(matrices, 1, algebra);
    Rows weights(size, data.count);
    for (Index m = 0; m < size; ++m)
      weights[m] = 19 * (normal_matrix(data.count, 1, rng) / 2).array().exp();
    Unmixing unmixing(data, loops);
    const Matrix start = random_basis(size, rng, algebra);
    unmixing.reset(start);
    unmixing.mix_pairs(weights, size, &rng, 0.75);
    for (const Index end : {size, size / 2}) unmixing.mix_pairs(weights, end, nullptr);
    CHECK((size == 1 || largest_difference(unmixing.basis(), start) > 1e-3));
    for (Index k = 0; k < data.count; ++k) {
      const Matrix kept = Matrix::NullaryExpr(
          size, size, [&](Index i, Index j) { return unmixing.entry(i, j)[k]; });
      const Matrix filters = algebra.real_form(unmixing.basis());
      CHECK(largest_difference(unpacked_form(kept, algebra),
                               transformed(filters.transpose(), matrices[k])) < 1e-10);
    }
  };
  for (const simd::Loops& loops : simd::usable_loops()) {
    for (Index size = 1; size <= 11; ++size) {
      check(loops, real_numbers, size);
      check(loops, complex_numbers, size);
    }
  }
}

}  // namespace bayesjd::test
