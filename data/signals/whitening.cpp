#include "bayesjd/data/signals/whitening.hpp"

#include <algorithm>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/signals/covariance.hpp"

namespace bayesjd::internal {
namespace {

// Lists the eigenvectors whose variance exceeds rounding, strongest first. `noise` is in units of
// variance.
std::vector<Index> real_directions(const Spectrum& spectrum, const Vector& noise, double relative) {
  constexpr double margin = 3;
  constexpr double surely_real = 0.02;  // coarse data, such as counts, has no rounding in it
  const auto size = static_cast<double>(spectrum.values.size());
  std::vector<Index> kept;
  for (Index n = spectrum.values.size() - 1; n >= 0; --n) {
    const double rounding =
        spectrum.vectors.col(n).cwiseAbs2().dot(noise) + relative * std::sqrt(size);
    if (spectrum.values[n] > std::clamp(margin * rounding, 1e-14 * size, surely_real))
      kept.push_back(n);
  }
  return kept;
}

}  // namespace

Whitening whiten(const Matrix& covariance, const Rounding& rounding, const Algebra& algebra) {
  const Array variance = covariance.diagonal();
  if (!variance.allFinite()) refuse("the values are too large to square; rescale them");
  // In a covariance that the user gave, a flat channel may have a tiny variance from rounding.
  const Eigen::ArrayX<bool> live =
      variance > (rounding.relative > 0 ? 1e-29 * variance.maxCoeff() : 0);
  if ((live && variance < least_squarable * least_squarable).any())
    refuse("the values of a channel vary too little to be squared; rescale them");
  if (!live.any())
    refuse(
        "every channel is constant, so there is nothing to analyse; check the data and "
        "data.columns");
  const Vector sd = live.select(variance, 0).sqrt();
  const Vector inverse_sd = live.select(sd.array().inverse(), 0);
  const Vector noise = rounding.variances.size() > 0
                           ? Vector(rounding.variances.cwiseProduct(inverse_sd.cwiseAbs2()))
                           : Vector::Zero(sd.size());
  const Spectrum spectrum =
      algebra.eigen(inverse_sd.asDiagonal() * covariance * inverse_sd.asDiagonal());

  const std::vector<Index> kept = real_directions(spectrum, noise, rounding.relative);
  Matrix axes = spectrum.vectors(Eigen::indexing::all, kept);
  for (Index n = 0; n < axes.cols(); ++n)
    axes.col(n) = algebra.times(axes.col(n), algebra.leading_phase(axes.col(n)));
  axes = algebra.real_form(axes);
  const Vector spread = spectrum.values(kept).cwiseSqrt().replicate(algebra.parts, 1);
  Whitening whitening{
      spread.cwiseInverse().asDiagonal() * axes.transpose() * inverse_sd.asDiagonal(),
      sd.asDiagonal() * axes * spread.asDiagonal(),
      {},
      algebra};
  // At full rank the axes are turned back, so that coordinate n stays nearest channel n.
  if (whitening.rank() == whitening.channels()) {
    whitening.forward = product(axes, whitening.forward);
    whitening.backward = product(whitening.backward, axes.transpose());
  }
  for (Index c = 0; c < whitening.channels(); ++c) {
    if (!live[c]) whitening.flat.push_back(c);
  }
  return whitening;
}

Whitening followed_by(const Whitening& first, const Whitening& second) {
  return {product(second.forward, first.forward),
          product(first.backward, second.backward),
          {},
          first.algebra};
}

double log_stretch(const Whitening& whitening) {
  const Matrix& backward = whitening.backward;
  const double of_real_form = whitening.rank() == whitening.channels()
                                  ? log_volume(backward)
                                  : log_volume(inner_products(backward, backward)) / 2;
  return of_real_form / whitening.algebra.beta();
}

std::optional<std::string> lost_rank_note(const Whitening& whitening,
                                          const std::function<std::string(Index)>& name) {
  const Index rank = whitening.rank();
  const Index channels = whitening.channels();
  if (rank == channels) return {};
  std::vector<std::string> flat;
  flat.reserve(whitening.flat.size());
  for (const Index c : whitening.flat) flat.push_back(name(c));
  return text(
      "The data has rank ", rank, " in ", channels, " channels, and was solved in that subspace.",
      flat.empty() ? "" : text(" Flat: channel ", listed(flat, "and"), '.'),
      rank + std::ssize(flat) == channels
          ? ""
          : " An average reference, a duplicated channel or too few samples each lower the rank.");
}

void rewhiten(const Matrix& covariance, Whitening& whitening) {
  const Spectrum spectrum = symmetric_eigen(transformed(whitening.forward, covariance));
  const Vector spread = spectrum.values.cwiseSqrt();
  if (!(spread.minCoeff<Eigen::PropagateNaN>() > 1e-7 * spread.maxCoeff())) {
    refuse(
        "csp.shrinkage adds one variance to channels whose units differ widely; rescale them, or "
        "leave it out");
  }
  whitening.forward =
      product(transformed(spectrum.vectors, spread.cwiseInverse().asDiagonal()), whitening.forward);
  whitening.backward =
      product(whitening.backward, transformed(spectrum.vectors, spread.asDiagonal()));
}

}  // namespace bayesjd::internal
