// The blocks of the hierarchy's chains. Parameters are drawn from the prior and data from them, so
// the parameters are an exact posterior draw, and a right block changes no mean.
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/partial/atlas.hpp"
#include "bayesjd/samplers/partial/turns.hpp"
#include "bayesjd/samplers/partial/variances.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

// Returns the sum of the outer products of `count` normal vectors with this covariance.
Matrix normal_scatter(Index count, const Matrix& covariance, Rng& rng) {
  const Spectrum own = symmetric_eigen(covariance);
  const Matrix samples = normal_matrix(count, covariance.rows(), rng) *
                         own.values.cwiseMax(0).cwiseSqrt().asDiagonal() * own.vectors.transpose();
  return inner_products(samples, samples);
}

// The prior's scale is fixed here, and not taken from the data. The first group is singular.
class SharingWorld {
 public:
  SharingWorld(Index size, Index common, Rng& rng)
      : rng_(rng),
        common_(common),
        scale_(Array::LinSpaced(size, -2, 2).exp().matrix().asDiagonal()),
        frame_(random_basis(size, rng)),
        eigenvalues_(2, common),
        groups_(generate(), Eigen::Array2d(2, 7)) {
    groups_.pooled = scale_;
  }

  // This depends on the data alone, so leaving out the other worlds biases nothing.
  bool is_computable() const { return groups_.are_well_conditioned(); }

  FrameDensity density() const { return marginal_likelihood(groups_, common_); }

  void turn_within(const FrameDensity& target) { turn_pairs(target, frame_, &rng_); }
  void turn_across(const FrameDensity& target) { turn_columns(target, frame_, &rng_); }

  void jump(const FrameDensity& target) {
    const Matrix start = symmetric_eigen(groups_.regular.matrices[1]).vectors;
    const Atlas atlas(groups_, climb_frame(groups_.regular, start, common_, rough_gain));
    for (int attempt = 0; attempt < 3; ++attempt) atlas.jump(target, frame_, rng_);
  }

  void draw_variances(const FrameDensity& target) {
    eigenvalues_ = draw_eigenvalues(target, frame_, rng_);
    rests_ = draw_rests(target, frame_, rng_);
  }

  // The frame's blocks integrate the variances out, so these measures do not use them.
  Array frame_measures() const {
    const auto form = [&](const Matrix& matrix, Index m) {
      return frame_.col(m).dot(matrix * frame_.col(m));
    };
    const Matrices& seen = groups_.regular.matrices;
    const Index last = common_ - 1;
    Array logs(5);
    logs << form(scale_, 0), form(scale_, last), form(seen[0], 0) / seen[0].trace(),
        form(seen[1], last) / seen[1].trace(), form(seen[1], 0) * form(inverse(seen[1]), 0);
    return with_squares(logs.log());
  }

  Array variance_measures() const {
    const Matrix turned = transformed(frame_.transpose(), groups_.observed.matrices[1]);
    const Index free = frame_.cols() - common_;
    Array logs(5);
    logs << eigenvalues_(0, 0), turned(0, 0) / eigenvalues_(1, 0), rests_[0](0, 0),
        rests_[0](free - 1, free - 1),
        inverse(rests_[1]).cwiseProduct(turned.bottomRightCorner(free, free)).sum();
    return with_squares(logs.log());
  }

 private:
  static Array with_squares(const Array& values) {
    Array both(2 * values.size());
    both << values, values.square();
    return both;
  }

  Matrices generate() {
    const Index free = frame_.cols() - common_;
    const Matrix turned = transformed(frame_.transpose(), scale_);
    Matrices matrices;
    for (const Index freedom : {2, 7}) {
      Matrix covariance = Matrix::Zero(frame_.cols(), frame_.cols());
      for (Index m = 0; m < common_; ++m)
        covariance(m, m) = eigenvalues_(std::ssize(matrices), m) =
            turned(m, m) / std::pow(rng_.normal(), 2);
      if (free > 0) {
        const Matrix scale = static_cast<double>(free) * turned.bottomRightCorner(free, free);
        covariance.bottomRightCorner(free, free) =
            rests_.emplace_back(inverse(normal_scatter(free, inverse(scale), rng_)));
      }
      matrices.emplace_back(transformed(frame_, normal_scatter(freedom, covariance, rng_)) /
                            freedom);
    }
    return matrices;
  }

  Rng& rng_;
  Index common_;
  Matrix scale_;
  Matrix frame_;
  Matrix eigenvalues_;
  Matrices rests_;
  Groups groups_;
};

using SharingBlock = void (SharingWorld::*)(const FrameDensity&);
using Breakage = void (*)(FrameDensity&);

void samples_overcounted(FrameDensity& density) {
  density.inside.powers.head(2) *= 3;
  density.outside.powers.head(2) *= 3;
}

// Only the Metropolis test of a move sees all of this factor.
void prior_overcounted(FrameDensity& density) {
  density.inside.powers[2] *= 8;
  density.outside.powers[2] *= 8;
}

double sharing_shift(Index size, Index common, SharingBlock block, int replicates,
                     Breakage breakage = nullptr) {
  const auto measures = block == &SharingWorld::draw_variances ? &SharingWorld::variance_measures
                                                               : &SharingWorld::frame_measures;
  return largest_shift(replicates, [&](Rng& rng) -> Array {
    SharingWorld world(size, common, rng);
    if (!world.is_computable()) return Array::Zero(10);
    FrameDensity density = world.density();
    if (breakage != nullptr) breakage(density);
    const Array before = (world.*measures)();
    (world.*block)(density);
    return (world.*measures)() - before;
  });
}

void check_frame_block(Index size, Index common, SharingBlock block, int replicates) {
  INFO("N = ", size, ", M = ", common);
  CHECK(sharing_shift(size, common, block, replicates) < max_standard_errors);
  for (const Breakage breakage : {samples_overcounted, prior_overcounted})
    CHECK(sharing_shift(size, common, block, replicates / 2, breakage) > max_standard_errors);
}

}  // namespace

TEST_CASE("turns of pairs of common vectors are invariant, but not with a wrong power") {
  check_frame_block(4, 2, &SharingWorld::turn_within, 40'000);
  check_frame_block(4, 4, &SharingWorld::turn_within, 40'000);
}

TEST_CASE("turns of common vectors into the rest are invariant, but not with a wrong power") {
  check_frame_block(4, 1, &SharingWorld::turn_across, 40'000);
  check_frame_block(4, 2, &SharingWorld::turn_across, 40'000);
}

TEST_CASE("jumps between sets of common vectors are invariant, but not with a wrong power") {
  check_frame_block(3, 1, &SharingWorld::jump, 10'000);
  check_frame_block(4, 2, &SharingWorld::jump, 10'000);
}

TEST_CASE("the variances of partly shared groups are invariant, but not with a wrong power") {
  CHECK(sharing_shift(4, 1, &SharingWorld::draw_variances, 30'000) < max_standard_errors);
  CHECK(sharing_shift(4, 1, &SharingWorld::draw_variances, 10'000, samples_overcounted) >
        max_standard_errors);
}

TEST_CASE("the factors of proportional groups are invariant, but not with two samples too many") {
  const Covariances pair{{Matrix{{2, 1}, {1, 1}}, Matrix{{1, 0}, {0, 6}}}, Eigen::Array2d(2, 5)};
  // With the factors t and 1, this is the posterior of log t on a fine grid.
  const Array grid = Array::LinSpaced(6001, -15, 15);
  Array cumulative(grid.size());
  double total = 0;
  for (Index n = 0; n < grid.size(); ++n) {
    const double t = std::exp(grid[n]);
    const double determinant = (4 * t + 5) * (2 * t + 30) - 4 * t * t;
    cumulative[n] = total += std::sqrt(t) / (1 + t) * t * t * std::pow(determinant, -3.5);
  }
  const auto shift = [&](double extra) {
    return largest_shift(40'000, [&](Rng& rng) -> Array {
      const double before =
          grid[std::ranges::lower_bound(cumulative, total * rng.uniform()) - cumulative.begin()];
      const Array factors = step_factors({pair.matrices, pair.freedom + extra},
                                         Eigen::Array2d(std::exp(before), 1), rng);
      const double after = std::log(factors[0] / factors[1]);
      return Eigen::Array2d(after - before, after * after - before * before);
    });
  };
  CHECK(shift(0) < max_standard_errors);
  CHECK(shift(2) > max_standard_errors);
}

TEST_CASE("draws of the shared covariance are invariant, but not with two samples too many") {
  const Covariances pair{{Matrix{{2, 1}, {1, 1}}, Matrix{{1, 0}, {0, 6}}}, Eigen::Array2d(2, 5)};
  const Eigen::Array2d factors(3, 1);
  const Matrix pooled = (6 * pair.matrices[0] + 5 * pair.matrices[1]) / 7;
  const auto measures = [](const Matrix& drawn) {
    return Eigen::Array3d(std::log(drawn(0, 0)), std::pow(std::log(drawn(1, 1)), 2),
                          drawn(0, 1) / std::sqrt(drawn(0, 0) * drawn(1, 1)));
  };
  const auto shift = [&](double scale) {
    return largest_shift(20'000, [&](Rng& rng) -> Array {
      const Matrix exact = inverse(normal_scatter(9, inverse(9 * pooled), rng));
      return measures(draw_shared({pair.matrices, scale * pair.freedom}, factors, rng)) -
             measures(exact);
    });
  };
  CHECK(shift(1) < max_standard_errors);
  CHECK(shift(9.0 / 7) > max_standard_errors);
}

}  // namespace bayesjd::test
