#include "bayesjd/analyses/fit/bootstrap.hpp"

#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/engine/resampling.hpp"

namespace bayesjd::internal {
namespace {

// Resampling shows a matrix's noise only as far as the matrix is spread over many units. Returns
// for each matrix the share of its variance that is not shown, or nothing if all of it is.
Array unshown_shares(const Units& units) {
  if (!units.sums) return Array::Ones(units.count());
  return units.shares.rowwise().squaredNorm();
}

Schema schema_in_channels(const Schema& fitted, const Matrix& to_channels, bool whitened) {
  std::vector<Quantity> quantities = {basis_quantity(Symmetry::none), eigenvalue_quantity()};
  if (whitened || fitted.has_filters()) quantities.push_back(filter_quantity());
  const Index channels = to_channels.size() > 0 ? to_channels.rows() : fitted.basis().shape()[0];
  return {quantities,
          {{"row", channels},
           {"channel", channels},
           {"component", fitted.components()},
           {"matrix", fitted.eigenvalues().rows}},
          fitted.algebra()};
}

class Resampler {
 public:
  Resampler(const ModeProbe& probe, const DrawStore& draws, const Presentation& presentation)
      : probe_(probe),
        fitted_(draws.schema()),
        units_(presentation.units),
        whitening_(presentation.whitening_for(fitted_)),
        to_channels_(whitening_ && !fitted_.has_filters() ? whitening_->backward
                                                          : presentation.embedding),
        signs_(presentation.signs_of(fitted_.basis().in(draws.mode()))),
        axes_(unit_directions(sphering_, fitted_.basis().in(draws.mode()))),
        mode_(draws.mode()),
        overlaps_(fitted_.gains(mode_, fitted_.basis().in(mode_))),
        sums_(units_.sums ? units_.sums() : std::vector<UnitSum>()) {}

  const Schema& schema() const { return schema_; }
  bool shows_all_noise() const { return unshown_.size() == 0; }

  Arrays operator()(Rng& rng, double* record) const {
    const Reweighted data = reweighted(
        sums_, units_.shares, whitening_ ? units_.pooled : Pooled::none, draw_weights(units_, rng));
    Refit refit = probe_.refit(data.matrices, data.weights, shows_all_noise());
    if (!shows_all_noise()) probe_.add_own_noise(unshown_, rng, refit.record.data());

    // A resample has its own whitening, so its components are taken to the full data's first.
    Matrix basis = fitted_.basis().in(refit.record.data());
    Matrix filters = fitted_.filters_in(refit.record.data());
    if (whitening_ && fitted_.has_filters()) {
      basis = product(transformed_back(data.unwhitening), basis);
      filters = product(filters, transformed_back(data.whitening));
    } else if (whitening_) {
      basis = product(data.unwhitening, basis);
      filters = product(product(filters, data.whitening), whitening_->forward);
    }
    record[Schema::log_likelihood] = undefined;
    schema_.basis().in(record) =
        (to_channels_.size() > 0 ? product(to_channels_, basis) : basis) * signs_.asDiagonal();
    schema_.eigenvalues().in(record) = fitted_.eigenvalues().in(refit.record.data());
    if (schema_.has_filters()) schema_.filters().in(record) = filters;

    const Matrix unit = fitted_.algebra().in_phase_with(unit_directions(sphering_, basis), axes_);
    const Vector cosines = unit.cwiseProduct(axes_).colwise().sum();
    Arrays terms = {
        {"direction", (unit - axes_ * cosines.asDiagonal()).colwise().squaredNorm().transpose()},
        {"mixing", leanings(basis).colwise().normalized().cwiseAbs2()}};
    if (shows_all_noise()) {
      terms.insert({{"cross", refit.noise.cross},
                    {"gap", refit.noise.gap},
                    {"gap_squared", refit.noise.gap.cwiseAbs2()}});
    }
    return terms;
  }

 private:
  // Takes a map of the whitened coordinates to one of the channels.
  Matrix transformed_back(const Matrix& map) const {
    return product(product(whitening_->backward, map), whitening_->forward);
  }

  // How much of the mode's component l each new column m holds, within the plane of l and m.
  Matrix leanings(const Matrix& basis) const {
    const Matrix gains = fitted_.gains(mode_, basis);
    if (!fitted_.metric) return fitted_.algebra().moduli(gains);
    Matrix shares = (gains - overlaps_ * gains.diagonal().asDiagonal()).array() /
                    (1 - overlaps_.array() * overlaps_.array().transpose()).max(1e-12);
    shares.diagonal() = gains.diagonal();
    return shares;
  }

  const ModeProbe& probe_;
  const Schema& fitted_;
  const Units& units_;
  const Whitening* whitening_;  // null if there is none, or if the model is invariant to it
  const Matrix& to_channels_;   // empty if the fit's B is in the channels already
  Schema schema_ = schema_in_channels(fitted_, to_channels_, whitening_ != nullptr);
  Matrix sphering_ = probe_.sphering();
  Array unshown_ = unshown_shares(units_);
  Vector signs_;
  Matrix axes_;
  const double* mode_;
  Matrix overlaps_;  // the probes' gains for the mode; only with a metric do components overlap
  std::vector<UnitSum> sums_;
};

// Flags the pairs whose eigenvalue gap could be noise. The resamples give the distribution of a gap
// due to noise, which lies between exponential (one matrix) and Rayleigh (many). The threshold is
// 2.6 sd above the mean, which an exponential exceeds 3% of the time.
//
// Power that varies between units adds noise to the eigenvalues but rotates no axis. So the cap on
// the threshold is 8 times the mean off-diagonal noise, which one matrix exceeds 2% of the time.
PairFlags within_noise(const Matrix& gaps, const Arrays& means) {
  const Eigen::ArrayXXd mean = means.at("gap");
  const Eigen::ArrayXXd sd = (means.at("gap_squared").array() - mean.square()).max(0).sqrt();
  return gaps.array() <= (mean + 2.6 * sd).min(8 * means.at("cross").array());
}

}  // namespace

Bootstrap bootstrap(const Task& task, const Progress& progress, const ModeProbe& probe,
                    const DrawStore& draws, const Presentation& presentation, Index count) {
  constexpr double most_mixing = 0.067;  // sin^2 of 15 degrees; an undetermined pair gives 0.18
  const Resampler resampler(probe, draws, presentation);
  const auto [store, means] = run_resamples(task, draws.candidate().key, resampler.schema(),
                                            progress, count, std::cref(resampler));
  const Matrix& mixing = means.at("mixing");
  return {Draws(store), means.at("direction").cwiseSqrt(),
          (mixing + mixing.transpose()).array() > 2 * most_mixing ||
              (resampler.shows_all_noise() ? within_noise(probe.gaps(), means) : probe.alike())};
}

}  // namespace bayesjd::internal
