#include "bayesjd/samplers/oblique/chart.hpp"

#include <numbers>

#include "bayesjd/diagnostics/tails.hpp"

namespace bayesjd::internal {

ObliqueChart::ObliqueChart(const NormalErrors& errors, const State& mode)
    : centre_(mode.basis), tangents_(centre_.rows(), centre_.size() - centre_.cols()) {
  const Index size = centre_.rows();
  for (Index m = 0; m < centre_.cols(); ++m) {  // a reflection takes the first axis to the column
    Vector mirror = centre_.col(m);
    mirror[0] += std::copysign(1.0, mirror[0]);
    tangents_.middleCols(m * (size - 1), size - 1) =
        (Matrix::Identity(size, size) -
         mirror.lazyProduct(mirror.transpose()) / std::abs(mirror[0]))
            .rightCols(size - 1);
  }
  const double half = static_cast<double>(size) / 2;  // half a sphere has the area pi^h / Gamma(h)
  log_constant_ =
      static_cast<double>(centre_.cols()) * (log_gamma(half) - half * std::log(std::numbers::pi));
  if (!can_whiten(size, centre_.cols())) return;
  factor_ = cholesky_factor(curvature(errors, mode.parameters));
  log_constant_ -= factor_.diagonal().array().log().sum();
}

// Moving b_m by u and b_l by v changes each matrix by lambda_km (u b_m' + b_m u'), and likewise for
// l. The inner product of the two changes, summed over k, is 2 S_ml (u'v b_m'b_l + u'b_l v'b_m).
// From that goes the part that new eigenvalues would absorb. The prior adds about N.
Matrix ObliqueChart::curvature(const NormalErrors& errors, const Parameters& parameters) const {
  const Regression fit(errors, centre_);
  const Index across = centre_.rows() - 1;
  const Matrix information =
      information_of(parameters.eigenvalues, parameters.noise_variance.inverse());
  const Matrix overlaps = inner_products(centre_, tangents_);
  Matrix absorbed = overlaps;
  for (Index m = 0; m < centre_.cols(); ++m)
    absorbed.middleCols(m * across, across).array().colwise() *= fit.cosines().col(m).array();
  const Matrix solved = product(fit.inverse_gram(1 / parameters.signal_ratio.maxCoeff()), absorbed);

  Matrix all = Matrix::Zero(dimension(), dimension());
  for (Index m = 0; m < centre_.cols(); ++m) {
    for (Index l = 0; l <= m; ++l) {
      all.block(m * across, l * across, across, across) =
          2 * information(m, l) *
          (fit.cosines()(m, l) * inner_products(tangents_of(m), tangents_of(l)) +
           overlaps.row(l)
               .segment(m * across, across)
               .transpose()
               .lazyProduct(overlaps.row(m).segment(l * across, across)) -
           2 * inner_products(absorbed.middleCols(m * across, across),
                              solved.middleCols(l * across, across)));
    }
    // The second term keeps rounding from making the matrix indefinite, if the noise is tiny.
    all.diagonal().segment(m * across, across).array() +=
        static_cast<double>(across) + 1e-12 * information(m, m);
  }
  return all;
}

Vector ObliqueChart::coordinates(const Matrix& basis) const {
  const Index across = centre_.rows() - 1;
  Vector point(dimension());
  for (Index m = 0; m < centre_.cols(); ++m) {
    const double cosine = centre_.col(m).dot(basis.col(m));
    point.segment(m * across, across) = std::copysign(2 / (1 + std::abs(cosine)), cosine) *
                                        tangents_of(m).transpose().lazyProduct(basis.col(m));
  }
  if (factor_.size() == 0) return point;
  for (Index n = 0; n < point.size(); ++n)
    point[n] = factor_.col(n).tail(point.size() - n).dot(point.tail(point.size() - n));
  return point;
}

// With s = |t|^2 / 4, the offsets t give the column ((1 - s) centre + t) / (1 + s).
ObliqueChart::Place ObliqueChart::place(const Vector& coordinates) const {
  const Index across = centre_.rows() - 1;
  Vector offsets = coordinates;
  if (factor_.size() > 0) factor_.transpose().triangularView<Eigen::Upper>().solveInPlace(offsets);
  Place place{centre_, offsets.reshaped(across, centre_.cols()), log_constant_, true};
  for (Index m = 0; m < centre_.cols(); ++m) {
    const double s = place.offsets.col(m).squaredNorm() / 4;
    place.basis.col(m) =
        ((1 - s) * centre_.col(m) + tangents_of(m).lazyProduct(place.offsets.col(m))) / (1 + s);
    place.log_density -= static_cast<double>(across) * std::log1p(s);
    place.is_near = place.is_near && s < 1;
  }
  return place;
}

Vector ObliqueChart::pull_back(const Place& place, const Matrix& gradient) const {
  const Index across = centre_.rows() - 1;
  Vector slopes(dimension());
  for (Index m = 0; m < centre_.cols(); ++m) {
    const auto offset = place.offsets.col(m);
    const double radial = gradient.col(m).dot(centre_.col(m)) + static_cast<double>(across);
    slopes.segment(m * across, across) =
        (tangents_of(m).transpose().lazyProduct(gradient.col(m)) - radial / 2 * offset) /
        (1 + offset.squaredNorm() / 4);
  }
  if (factor_.size() > 0) factor_.triangularView<Eigen::Lower>().solveInPlace(slopes);
  return slopes;
}

}  // namespace bayesjd::internal
