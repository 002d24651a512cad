// The cosine transform, and the bands and blocks of a recording.
#include "bayesjd/data/signals/slices.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/band_pass.hpp"
#include "bayesjd/data/signals/cosine_transform.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "support.hpp"

namespace bayesjd::test {
TEST_CASE("the cosine transform is its defining sum, and comes back") {
  Rng rng({});
  CosineTransform transform;
  for (const Index length : {1, 2, 3, 8, 11, 30, 98}) {
    const Matrix signal = normal_matrix(length, 2, rng);
    const auto n = static_cast<double>(length);
    const Matrix cosines = Matrix::NullaryExpr(length, length, [&](Index k, Index t) {
      return std::sqrt((k == 0 ? 1 : 2) / n) *
             std::cos(std::acos(-1.0) * static_cast<double>(k * (2 * t + 1)) / (2 * n));
    });
    Matrix values = signal;
    transform.forward(values);
    CHECK(largest_difference(values, product(cosines, signal)) < 1e-12);
    transform.backward(values);
    CHECK(largest_difference(values, signal) < 1e-12);
  }
}

TEST_CASE("bands share out the covariance, keep a burst at its time, and leave out a stopband") {
  Rng rng({});
  Matrix samples = normal_matrix(4001, 2, rng);
  samples.middleRows(3000, 400) *= 10;
  const Slices bands = frequency_bands(samples, {0, 1013}, 8, {0, 0.5});
  REQUIRE(bands.bands.size() == 8);
  const Matrices covariances = bands.covariances();
  Matrix total = Matrix::Zero(2, 2);
  for (Index b = 0; b < 8; ++b) {
    total += bands.sizes()[b] * covariances[b];
    double in_burst = 0;
    for (const Index row : bands.members[b])
      in_burst += std::abs(bands.times[row] - 3200) < 250 ? bands.rows.row(row).squaredNorm() : 0;
    CHECK(in_burst > 0.75 * bands.sizes()[b] * covariances[b].trace());
  }
  CHECK(largest_difference(total, inner_products(samples, samples)) < 1e-7);
  CHECK(frequency_bands(band_pass(samples, 0.01, 0.1), {0}, 8, {0, 0.5}).bands.back()[1] < 0.25);
}

}  // namespace bayesjd::test
