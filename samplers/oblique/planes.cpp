#include "bayesjd/samplers/oblique/planes.hpp"

#include <numbers>

#include "bayesjd/core/multiply.hpp"
#include "bayesjd/samplers/common/angles.hpp"

namespace bayesjd::internal {
namespace {

// Two columns at the angles (phi +- delta) / 2, with x = cos delta. The sum of their terms lies
// along (1, x cos phi, x sin phi), and the difference along (0, -sin phi, cos phi). On those axes G
// has the eigenvalues 1 + x^2 and 1 - x^2. The third axis, (-x, cos phi, sin phi), is the error.
struct PairFit {
  PairFit(const Eigen::ArrayX3d& blocks, const Rotation& phi, double cosine)
      : x(cosine),
        along(blocks.col(1) * phi.cosine + blocks.col(2) * phi.sine),
        sum(blocks.col(0) + x * along),
        difference(blocks.col(2) * phi.cosine - blocks.col(1) * phi.sine),
        error(along - x * blocks.col(0)) {}

  // Two uniform columns in N dimensions have the density (1 - x^2)^((N - 3) / 2) in phi and x.
  double log_density(const Parameters& parameters, Index size) const {
    const Array wide = 1 + parameters.signal_ratio * (1 + x * x);
    const Array narrow = 1 + parameters.signal_ratio * (1 - x * x);
    const auto squares =
        (error.square() + sum.square() / wide) / (1 + x * x) + difference.square() / narrow;
    return (static_cast<double>(size - 3) * std::log1p(-x * x) - sum_of_logs(wide * narrow) -
            (squares / parameters.noise_variance).sum()) /
           2;
  }

  Eigen::MatrixX2d draw_eigenvalues(const Parameters& parameters, Rng& rng) const {
    const auto draw = [&](const auto& projection, double gram_value) -> Array {
      const Array variance = (gram_value + parameters.signal_ratio.inverse()).inverse();
      return (projection * variance + (variance * parameters.noise_variance).sqrt() *
                                          normal_matrix(sum.size(), 1, rng).array()) /
             std::numbers::sqrt2;
    };
    const Array together = draw(sum, 1 + x * x);
    const Array apart = draw(std::sqrt(1 - x * x) * difference, 1 - x * x);
    return (Eigen::MatrixX2d(sum.size(), 2) << together + apart, together - apart).finished();
  }

  double x;
  Array along;
  Array sum;
  Array difference;
  Array error;
};

// The errors dominate that density. If their divisor 1 + x^2 is held at its value at the mode, x is
// normal given phi, and 2 phi is von Mises. That is the proposal, with a normal stand-in for the
// prior of x. It depends on the plane alone, and not on where the columns lie in it.
class PairProposal {
 public:
  PairProposal(const Eigen::ArrayX3d& blocks, const Parameters& parameters, Index size)
      : weights_((1 + parameters.signal_ratio.inverse()).inverse() / parameters.noise_variance),
        prior_(static_cast<double>(size - 1)),
        precision_(prior_ + (weights_ * blocks.col(0).square()).sum()) {
    for (const Index n : {0, 1})
      slope_[n] = (weights_ * blocks.col(0) * blocks.col(n + 1)).sum() / precision_;
    const auto moment = [&](Index i, Index j) {
      return prior_ * slope_[i] * slope_[j] +
             (weights_ * (blocks.col(i + 1) - slope_[i] * blocks.col(0)) *
              (blocks.col(j + 1) - slope_[j] * blocks.col(0)))
                 .sum();
    };
    angle_ = {(moment(1, 1) - moment(0, 0)) / 4, -moment(0, 1) / 2};
    divisor_ = 1 + std::min(std::pow(centre(mode_half_angle(angle_)), 2), 1.0);
  }

  // The new phi is within a quarter turn of the old, so that the columns keep their places.
  std::pair<Rotation, double> draw(Rng& rng) const {
    const Rotation phi = draw_half_angle({angle_.cosine / divisor_, angle_.sine / divisor_}, rng);
    return {phi, centre(phi) + std::sqrt(divisor_ / precision_) * rng.normal()};
  }

  double log_density(const PairFit& fit) const {
    return -((weights_ * fit.error.square()).sum() + prior_ * fit.x * fit.x) / (2 * divisor_);
  }

 private:
  double centre(const Rotation& phi) const { return slope_[0] * phi.cosine + slope_[1] * phi.sine; }

  Array weights_;
  double prior_;
  double precision_;  // of x
  Eigen::Vector2d slope_;
  VonMises angle_;
  double divisor_ = 1;
};

// Nearer to 1 than this, a cosine leaves the blocks too few digits.
bool spans_plane(double cosine) {
  return std::abs(cosine) < 1 - 1e-8;
}

void mix_columns(Matrix& matrix, Index m, Index l, const Eigen::Matrix2d& mix) {
  for (Index n = 0; n < matrix.rows(); ++n) {
    const double first = matrix(n, m);
    matrix(n, m) = first * mix(0, 0) + matrix(n, l) * mix(1, 0);
    matrix(n, l) = first * mix(0, 1) + matrix(n, l) * mix(1, 1);
  }
}

}  // namespace

Planes::Planes(const PackedData& data, State state)
    : state_(std::move(state)),
      cosines_(inner_products(state_.basis, state_.basis)),
      images_(data.count * data.size, state_.components()) {
  Matrix rows(data.count, data.size);
  for (Index i = 0; i < data.size; ++i) {
    for (Index j = 0; j < data.size; ++j)
      rows.col(j) = Vector::Map(data.entries.data() + data.offsets[i * data.size + j], data.count);
    multiply(strided(rows), strided(state_.basis), images_.data() + i * data.count, images_.rows());
  }
}

Eigen::Map<const Matrix> Planes::images_of(Index m) const {
  return {images_.col(m).data(), state_.parameters.eigenvalues.rows(), state_.basis.rows()};
}

Array Planes::residual(Index m, Index l) const {
  return images_of(m) * state_.basis.col(l) -
         state_.parameters.eigenvalues * Vector(cosines_.col(m).cwiseProduct(cosines_.col(l)));
}

std::optional<Plane> Planes::of(Index m, Index l) const {
  const double x = cosines_(m, l);
  if (!spans_plane(x)) return {};
  const auto form = [&](Index i, Index j) -> Array {
    Vector others = cosines_.col(i).cwiseProduct(cosines_.col(j));
    others[m] = others[l] = 0;
    return images_of(i) * state_.basis.col(j) - state_.parameters.eigenvalues * others;
  };
  const Array first = form(m, m);
  const Array second = form(l, l);
  const Array mixed = form(m, l);
  const double along = 1 / std::sqrt(2 + 2 * x);
  const double across = 1 / std::sqrt(2 - 2 * x);
  const Array upper = along * along * (first + second + 2 * mixed);
  const Array lower = across * across * (first + second - 2 * mixed);
  Plane plane{Eigen::Matrix2d{{along, across}, {along, -across}}, {first.size(), 3}, x};
  plane.blocks << upper + lower, upper - lower, 2 * along * across * (first - second);
  plane.blocks /= std::numbers::sqrt2;
  return plane;
}

void Planes::move(Index m, Index l, Rng& rng) {
  const auto plane = of(m, l);
  if (!plane) return;
  Parameters& parameters = state_.parameters;
  const Index size = state_.basis.rows();
  const PairProposal proposal(plane->blocks, parameters, size);
  const auto [phi, x] = proposal.draw(rng);
  if (!spans_plane(x)) return;
  const auto log_ratio = [&](const PairFit& fit) {
    return fit.log_density(parameters, size) - proposal.log_density(fit);
  };
  const PairFit next(plane->blocks, phi, x);
  const double gain = log_ratio(next) - log_ratio({plane->blocks, {}, plane->cosine});
  if (!(std::log(rng.uniform()) < gain)) return;

  const auto [cosine, sine] = halve(phi);
  const double near = std::sqrt((1 + x) / 2);
  const double far = std::sqrt((1 - x) / 2);
  const Eigen::Matrix2d mix = plane->axes * Eigen::Matrix2d{{cosine, -sine}, {sine, cosine}} *
                              Eigen::Matrix2d{{near, near}, {far, -far}};
  mix_columns(state_.basis, m, l, mix);
  mix_columns(images_, m, l, mix);
  mix_columns(cosines_, m, l, mix);
  const Eigen::MatrixX2d eigenvalues = next.draw_eigenvalues(parameters, rng);
  cosines_(m, m) = cosines_(l, l) = 1;
  cosines_(m, l) = cosines_(l, m) = x;
  for (const Index n : {m, l}) {
    cosines_.row(n) = Vector(cosines_.col(n));
    parameters.eigenvalues.col(n) = eigenvalues.col(n == l ? 1 : 0);
  }
}

}  // namespace bayesjd::internal
