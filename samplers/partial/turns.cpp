#include "bayesjd/samplers/partial/turns.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/samplers/common/angles.hpp"

namespace bayesjd::internal {
namespace {

// Both moves see a product of quadratic forms q, each raised to a power. They replace each factor
// by exp(slope * q), which makes the density of an angle a von Mises density.
//
// A climb takes the slope power / q. That is a tangent below the factor, so the density can only
// rise. A chain draws the size of the slope from Gamma(|power|, rate q). For a negative power, the
// exponential is then exactly the conditional density of the frame.
void set_slopes(const Array& powers, const Eigen::Ref<const Array>& forms, Rng* rng,
                Array& slopes) {
  slopes = powers / forms;
  for (Index t = 0; rng != nullptr && t < powers.size(); ++t)
    slopes[t] *= rng->gamma(std::abs(powers[t])) / std::abs(powers[t]);
}

// For a positive power, the conditional is q^(2 power) exp(-slope * q), so the exponential is only
// a proposal. This is that factor's part of the log Metropolis ratio, if q grows by `change`.
double correction(double power, double slope, double form, double change) {
  return 2 * (power * std::log1p(change / form) - slope * change);
}

void rotate(const Rotation& by, Eigen::Ref<Vector> first, Eigen::Ref<Vector> second) {
  for (Index n = 0; n < first.size(); ++n) {
    const double old = first[n];
    first[n] = by.cosine * old + by.sine * second[n];
    second[n] = by.cosine * second[n] - by.sine * old;
  }
}

// A factor with a positive power, as a function of a vector's coordinates.
struct PositiveFactor {
  double change(Index i, double along_i, Index j, double along_j) const {
    return along_i * (2 * image[i] + along_i * matrix(i, i) + 2 * along_j * matrix(i, j)) +
           along_j * (2 * image[j] + along_j * matrix(j, j));
  }

  Matrix matrix;
  double power;
  double slope;
  Vector image;  // the matrix times the coordinates
  double form;
};

// The exponentials' product is diagonal on the axes of these coordinates, with `heights` on its
// diagonal. The vector lies near the last axis, so it is moved in that axis's plane with each
// other.
void draw_coordinates(const Vector& heights, std::vector<PositiveFactor> positive, Rng& rng,
                      Vector& point) {
  const Index top = point.size() - 1;
  for (Index j = 0; j < top; ++j) {
    const double radius = std::copysign(std::hypot(point[top], point[j]), point[top]);
    const Rotation angle =
        draw_half_angle({radius * radius * (heights[top] - heights[j]) / 2, 0}, rng);
    const double along_top = radius * angle.cosine - point[top];
    const double along_j = radius * angle.sine - point[j];
    double log_ratio = 0;
    for (const PositiveFactor& factor : positive)
      log_ratio += correction(factor.power, factor.slope, factor.form,
                              factor.change(top, along_top, j, along_j));
    if (!(std::log(rng.uniform()) < log_ratio)) continue;
    for (PositiveFactor& factor : positive) {
      factor.form += factor.change(top, along_top, j, along_j);
      factor.image += along_top * factor.matrix.col(top) + along_j * factor.matrix.col(j);
    }
    point[top] += along_top;
    point[j] += along_j;
  }
}

// Returns the new coordinates of the first column of `space`, whose density has these factors.
Vector next_direction(const std::vector<const Matrix*>& matrices, const Array& powers,
                      const Matrix& space, Rng* rng) {
  const auto vector = space.col(0);
  const Array forms =
      Array::NullaryExpr(powers.size(), [&](Index t) { return vector.dot(*matrices[t] * vector); });
  Array slopes;
  set_slopes(powers, forms, rng, slopes);
  Matrix sum = Matrix::Zero(space.rows(), space.rows());
  for (Index t = 0; t < powers.size(); ++t) sum += slopes[t] * *matrices[t];
  const Spectrum axes = symmetric_eigen(inner_products(space, product(sum, space)));
  if (rng == nullptr) return axes.vectors.rightCols(1);

  const Matrix turned = product(space, axes.vectors);
  Vector point = axes.vectors.row(0);
  std::vector<PositiveFactor> positive;
  for (Index t = 0; t < powers.size(); ++t) {
    if (powers[t] < 0) continue;
    const Matrix matrix = inner_products(turned, product(*matrices[t], turned));
    positive.push_back({matrix, powers[t], slopes[t], matrix * point, forms[t]});
  }
  draw_coordinates(axes.values, std::move(positive), *rng, point);
  return (axes.vectors * point).normalized();
}

}  // namespace

void turn_pairs(const FrameDensity& density, Matrix& frame, Rng* rng) {
  const ActivityTimer timer(Activity::rotations);
  const Index common = density.common;
  const Array& powers = density.inside.powers;
  if (common < 2) return;
  const Matrix basis = frame.leftCols(common);
  Matrix entries(powers.size(), common * common);  // of each factor, between the common vectors
  for (Index t = 0; t < powers.size(); ++t)
    entries.row(t) =
        inner_products(basis, product(density.inside.matrices[t], basis)).reshaped().transpose();
  const auto entry = [&](Index i, Index j) {
    return entries.col(std::min(i, j) * common + std::max(i, j));
  };
  Array first;
  Array second;
  Array half_gap;
  Array change;
  for (Index i = 0; i < common; ++i) {
    poll_interrupt();
    for (Index j = i + 1; j < common; ++j) {
      set_slopes(powers, entry(i, i).array(), rng, first);
      set_slopes(powers, entry(j, j).array(), rng, second);
      half_gap = (entry(i, i) - entry(j, j)) / 2;
      auto cross = entry(i, j).array();
      const VonMises proposal{((first - second) * half_gap).sum(),
                              ((first - second) * cross).sum()};
      const Rotation by = rng ? draw_half_angle(proposal, *rng) : mode_half_angle(proposal);
      change = 2 * by.sine * (by.cosine * cross - by.sine * half_gap);
      double log_ratio = 0;
      for (Index t = 0; t < powers.size(); ++t) {
        if (powers[t] < 0) continue;
        log_ratio += correction(powers[t], first[t], entry(i, i)[t], change[t]) +
                     correction(powers[t], second[t], entry(j, j)[t], -change[t]);
      }
      if (rng && !(std::log(rng->uniform()) < log_ratio)) continue;
      cross -= 2 * by.sine * (by.sine * cross + by.cosine * half_gap);
      entry(i, i).array() += change;
      entry(j, j).array() -= change;
      for (Index other = 0; other < common; ++other) {
        if (other != i && other != j) rotate(by, entry(i, other), entry(j, other));
      }
      rotate(by, frame.col(i), frame.col(j));
    }
  }
}

// In the space W of a common vector b and the rest R, det(R' A R) is det(W' A W) times b' G b,
// where G is the inverse of A within W. So the factors outside are quadratic forms in b too. The
// inverses are kept up to date by rank-one changes, as each vector joins the rest and leaves it
// again.
void turn_columns(const FrameDensity& density, Matrix& frame, Rng* rng) {
  const ActivityTimer timer(Activity::rotations);
  const Index free = frame.cols() - density.common;
  if (free == 0 || density.common == 0) return;
  const Matrices& outside = density.outside.matrices;
  Matrix space(frame.rows(), 1 + free);
  auto rest = space.rightCols(free);
  rest = frame.rightCols(free);

  Matrices inverses;
  for (const Matrix& matrix : outside)
    inverses.push_back(product(
        rest, product(inverse(inner_products(rest, product(matrix, rest))), rest.transpose())));
  std::vector<const Matrix*> factors;
  for (const Matrix& matrix : density.inside.matrices) factors.push_back(&matrix);
  for (const Matrix& matrix : inverses) factors.push_back(&matrix);
  Array powers(std::ssize(factors));
  powers << density.inside.powers, density.outside.powers;

  for (Index m = 0; m < density.common; ++m) {
    auto vector = frame.col(m);
    for (std::size_t t = 0; t < outside.size(); ++t) {
      const Vector added = vector - inverses[t] * (outside[t] * vector);
      inverses[t].noalias() += (added / added.dot(outside[t] * added)).eval() * added.transpose();
    }
    space.col(0) = vector;
    Vector point = next_direction(factors, powers, space, rng);
    if (point[0] < 0) point = -point;
    vector = space * point;
    // The rest follows by the shortest rotation.
    rest.noalias() -=
        ((space.col(0) + vector) / (1 + point[0])).eval() * point.tail(free).transpose();
    for (Matrix& matrix : inverses) {
      const Vector removed = matrix * vector;
      matrix.noalias() -= (removed / removed.dot(vector)).eval() * removed.transpose();
    }
  }
  frame.rightCols(free) = rest;
}

}  // namespace bayesjd::internal
