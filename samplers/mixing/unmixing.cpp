#include "bayesjd/samplers/mixing/unmixing.hpp"

#include <cmath>

#include "bayesjd/core/platform/activity.hpp"

namespace bayesjd::internal {
namespace {

// An update multiplies a pair of filters by a 2 x 2 matrix E, whose rows e_1, e_2 have the density
// |det E|^(nu - 2) exp(-e_1' G_1 e_1 / 2 - e_2' G_2 e_2 / 2). Take axes that G_1 makes orthonormal,
// with u along the second filter and v across it. Then e_2 = r u and e_1 = along u + across v, and
// det E is proportional to r times across. With those two fixed, twice the angle of the axes is von
// Mises, and `along` is standard normal whatever the angle.
class PairAxes {
 public:
  PairAxes() = default;

  explicit PairAxes(const std::array<simd::Gram, 2>& grams) {
    const auto& [own, other] = grams;
    slope_ = own.cross / own.second;
    // The floor prevents cancellation to zero when the two filters are almost parallel under G_1.
    const double across_squared = std::max(own.first - slope_ * own.cross, 1e-15 * own.first);
    length_ = std::sqrt(own.second);
    aspect_ = length_ / std::sqrt(across_squared);
    const double cross = other.cross - slope_ * other.second;
    const double outer = other.first - slope_ * (other.cross + cross);
    density_ = {(aspect_ * aspect_ * outer - other.second) / 4, -aspect_ * cross / 2};
  }

  const VonMises& density() const { return density_; }
  double along() const { return slope_ * length_; }

  // In terms of the two filters, r u = (0, 1) and r v = aspect (1, -slope).
  void fill(const Rotation& turn, double new_along, simd::Mix& mix) const {
    const double share = new_along / length_;
    mix.yx = turn.sine * aspect_;
    mix.yy = turn.cosine - mix.yx * slope_;
    mix.xx = share * mix.yx + turn.cosine;
    mix.xy = share * mix.yy - turn.sine / aspect_ - turn.cosine * slope_;
  }

 private:
  double slope_ = 0;
  double length_ = 0;  // r
  double aspect_ = 0;  // r over across
  VonMises density_;
};

// The factors divide by the diagonal of `mix`, which is zero for a swap, so it is kept from zero.
template <typename Real>
void defer_mix(const simd::Mix& mix, Index pair, const simd::Schedule& order,
               simd::TileTurns& turns) {
  double& first = turns.scale[order.first[pair]];
  double& second = turns.scale[order.second[pair]];
  const double new_first =
      first * (std::abs(mix.xx) > negligible<Real> ? mix.xx : negligible<Real>);
  const double new_second =
      second * (std::abs(mix.yy) > negligible<Real> ? mix.yy : negligible<Real>);
  turns.into_first[pair] = mix.xy * second / new_first;
  turns.into_second[pair] = mix.yx * first / new_second;
  first = new_first;
  second = new_second;
}

}  // namespace

template <typename Real>
void UnmixingOf<Real>::reset(const Matrix& filters) {
  this->own_basis() = filters;
  this->transform(false);  // in full precision, as a variance may be tiny relative to its matrix
}

template <typename Real>
void UnmixingOf<Real>::mix_pairs(const Rows& weights, Index end, Rng* rng, double strength) {
  const ActivityTimer timer(Activity::rotations);
  const RowsOf<Real>& own = this->rounded(weights);
  const auto mix = [&](const simd::Tile& tile, simd::TileTurns& turns, Rng* stream) {
    mix_tile(tile, own, turns, stream, strength);
    return 0.0;
  };
  if (const Index rest = this->data().size - end; rest > 0)
    this->update_pairs({0, end, end, rest}, rng, std::cref(mix));
  this->update_pairs({0, end}, rng, std::cref(mix));
}

// The pairs of a level go through each step together, so that their roots and divisions are
// pipelined.
template <typename Real>
void UnmixingOf<Real>::mix_tile(const simd::Tile& tile, const RowsOf<Real>& weights,
                                simd::TileTurns& turns, Rng* rng, double strength) {
  const simd::Packed<Real> matrix = this->packed();
  const simd::Schedule& order = schedule_of(tile);
  Index first = 0;
  for (const Index end : order.level_end) {
    std::array<PairAxes, simd::block> axes;
    std::array<simd::Mix, simd::block> level;
    const Index count = end - first;
    for (Index n = 0; n < count; ++n) {
      const Index i = level[n].first = tile.column(order.first[first + n]);
      const Index j = level[n].second = tile.column(order.second[first + n]);
      axes[n] = PairAxes(loops_.pair_grams(this->pair_rows(i, j), weights.data(i), weights.data(j),
                                           matrix.length));
    }
    for (Index n = 0; n < count; ++n) {
      const Rotation turn = rng ? relax_half_angle(axes[n].density(), strength, *rng)
                                : mode_half_angle(axes[n].density());
      axes[n].fill(turn, rng ? rng->relax_normal(axes[n].along(), strength) : 0, level[n]);
    }
    for (Index n = 0; n < count; ++n) {
      defer_mix<Real>(level[n], first + n, order, turns);
      loops_.mix_rows(basis_.data(level[n].first), basis_.data(level[n].second), level[n],
                      basis_.padded_length());
    }
    if (count > 0) loops_.mix_inside(matrix, tile, std::span(level).first(count));
    first = end;
  }
}

template class UnmixingOf<float>;
template class UnmixingOf<double>;

}  // namespace bayesjd::internal
