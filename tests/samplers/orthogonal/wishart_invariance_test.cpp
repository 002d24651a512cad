// The blocks of the Wishart likelihood, tested as invariance_test.cpp explains.
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/samplers/orthogonal/wishart.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

class WishartWorld {
 public:
  static constexpr Index size = 4;
  static constexpr Index count = 2;
  static constexpr double shape = 2;
  static constexpr double scale = 3;

  WishartWorld(Index components, const Algebra& algebra, Rng& rng)
      : rng_(rng),
        algebra_(algebra),
        parameters_(count, components),
        statistics_(count, components),
        basis_(random_basis(size, rng, algebra)),
        data_(generate(), algebra),
        frame_(data_) {
    parameters_.eigenvalues /= data_.scale;
    parameters_.noise_variance /= data_.scale;
    frame_.reset(basis_);
    family(0).observe(frame_, statistics_);
  }

  // Each block is right if it counts no extra samples.
  void draw_variances(double extra) { family(extra).draw(statistics_, parameters_, rng_); }

  void rotate(double (Frame::*block)(const FrameWeights&, Rng*), double extra) {
    FrameWeights weights(count, statistics_.diagonal.cols());
    family(extra).weigh(parameters_, weights);
    (frame_.*block)(weights, &rng_);
    family(0).observe(frame_, statistics_);
  }

  Array measures() const {
    const Eigen::ArrayXXd fits = statistics_.diagonal.array() / parameters_.eigenvalues.array();
    const bool has_rest = fits.cols() < size;
    Array logs(6);
    logs << parameters_.eigenvalues(0, 0) * data_.scale, fits(0, 0), fits(1, 1), fits.sum(),
        has_rest ? parameters_.noise_variance[0] * data_.scale : 1,
        has_rest ? statistics_.residual[0][1] / parameters_.noise_variance[1] : 1;
    Array both(2 * logs.size());
    both << logs.log(), logs.log().square();
    return both;
  }

 private:
  // The first matrix is singular.
  static Array freedom() { return Eigen::Array2d(3, 8); }

  WishartFamily family(double extra) const {
    return {data_, algebra_.beta() * (freedom() + extra), shape, Array::Constant(count, scale)};
  }

  Matrices generate() {
    Matrices matrices;
    for (Index k = 0; k < count; ++k) {
      parameters_.noise_variance[k] = scale / rng_.gamma(shape);
      Vector variances = Vector::Constant(size, parameters_.noise_variance[k]);
      for (Index m = 0; m < parameters_.eigenvalues.cols(); ++m)
        variances[m] = parameters_.eigenvalues(k, m) = scale / rng_.gamma(shape);
      const auto length = static_cast<Index>(freedom()[k]);
      const Matrix samples = algebra_.product(basis_ * variances.cwiseSqrt().asDiagonal(),
                                              normal_matrix(basis_.rows(), length, rng_));
      matrices.push_back(algebra_.composed(
          samples, Vector::Constant(length, 1 / (algebra_.beta() * freedom()[k]))));
    }
    return matrices;
  }

  Rng& rng_;
  Algebra algebra_;
  Parameters parameters_;
  Statistics statistics_;
  Matrix basis_;
  PackedData data_;
  Frame frame_;
};

void check_wishart_block(Index components,
                         const std::function<void(WishartWorld&, double extra)>& block) {
  const auto shift = [&](const Algebra& algebra, double extra, int replicates) {
    return largest_shift(replicates, [&](Rng& rng) -> Array {
      WishartWorld world(components, algebra, rng);
      const Array before = world.measures();
      block(world, extra);
      return world.measures() - before;
    });
  };
  for (const Algebra& algebra : {real_numbers, complex_numbers}) {
    INFO("M = ", components, ", beta = ", algebra.parts);
    CHECK(shift(algebra, 0, 30'000) < max_standard_errors);
    CHECK(shift(algebra, 2, 15'000) > max_standard_errors);
  }
}

}  // namespace

TEST_CASE("the Wishart variance block is invariant, but not with two samples too many") {
  for (const Index components : {2, 4})
    check_wishart_block(components, &WishartWorld::draw_variances);
}

TEST_CASE("Wishart rotations are invariant, but not with two samples too many") {
  check_wishart_block(
      2, [](WishartWorld& world, double extra) { world.rotate(&Frame::rotate_across, extra); });
  for (const Index components : {2, 4}) {
    check_wishart_block(components, [](WishartWorld& world, double extra) {
      world.rotate(&Frame::rotate_within, extra);
    });
  }
}

}  // namespace bayesjd::test
