#include "bayesjd/analyses/fit/bootstrap.hpp"

#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/engine/resampling.hpp"

namespace bayesjd::internal {
namespace {

void add_move(const std::string& name, const Matrix& move, Arrays& terms) {
  terms[name] = move;
  terms[name + "_squared"] = move.cwiseAbs2();
}

// Returns a move's variance from the means of the terms of `add_move`, or nothing if it has none.
Matrix variance_of(const std::string& name, const Arrays& means) {
  if (!means.contains(name)) return {};
  return (means.at(name + "_squared") - means.at(name).cwiseAbs2()).cwiseMax(0);
}

// Only then do the resamples show how noisy the eigenvalues are.
bool changes_every_matrix(const Units& units) {
  return units.sums && units.shares.size() == 0;
}

class Resampler {
 public:
  Resampler(const ModeProbe& probe, const DrawStore& draws, const Presentation& presentation)
      : probe_(probe),
        schema_(draws.schema()),
        presentation_(presentation),
        whitening_(presentation.whitening_for(schema_)),
        sphering_(probe.sphering()),
        basis_(schema_.basis().in(draws.mode())),
        dual_(schema_.filters_in(draws.mode()).transpose()),
        eigenvalues_(schema_.eigenvalues().in(draws.mode())),
        sums_(presentation.units.sums ? presentation.units.sums() : std::vector<UnitSum>()) {}

  // Fits one resample, and returns its contribution to the sums.
  Arrays operator()(Rng& rng) const {
    const Units& units = presentation_.units;
    const Reweighted data = reweighted(
        sums_, units.shares, whitening_ ? units.pooled : Pooled::none, draw_weights(units, rng));
    const Refit refit = probe_.refit(data.matrices, data.weights);
    const Matrix basis = schema_.basis().in(refit.record.data());
    const Matrix dual = schema_.filters_in(refit.record.data()).transpose();
    Arrays terms = direction_terms(whitening_ ? product(data.unwhitening, basis) : basis);
    if (whitening_)
      add_move("dual", inner_products(whitening_->forward, product(data.whitening, dual) - dual_),
               terms);
    if (schema_.has_filters()) add_move("dual", dual - dual_, terms);
    if (!changes_every_matrix(units)) return terms;

    // The moves are relative, since the squares of extreme variances would overflow.
    add_move("eigenvalues",
             (schema_.eigenvalues().in(refit.record.data()) - eigenvalues_)
                 .cwiseQuotient(eigenvalue_units()),
             terms);
    terms["cross"] = refit.noise.cross;
    add_move("gap", refit.noise.gap, terms);
    return terms;
  }

  Matrix eigenvalue_units() const {
    return eigenvalues_.cwiseAbs().cwiseMax(1e-30 * eigenvalues_.cwiseAbs().maxCoeff());
  }

 private:
  // `basis` is in the coordinates of the full data.
  Arrays direction_terms(const Matrix& basis) const {
    const Matrix& to_channels = whitening_ ? whitening_->backward : presentation_.embedding;
    const Matrix move = basis - basis_;
    const Matrix unit = unit_directions(sphering_, basis);
    const Matrix axes = unit_directions(sphering_, basis_);
    const Vector cosines = unit.cwiseProduct(axes).colwise().sum();
    Arrays terms = {
        {"direction", (unit - axes * cosines.asDiagonal()).colwise().squaredNorm().transpose()},
        {"mixing", inner_products(dual_, basis).colwise().normalized().cwiseAbs2()}};
    add_move("basis", to_channels.size() > 0 ? product(to_channels, move) : move, terms);
    return terms;
  }

  const ModeProbe& probe_;
  const Schema& schema_;
  const Presentation& presentation_;
  const Whitening* whitening_;  // null if there is none, or if the model is invariant to it
  Matrix sphering_;
  Matrix basis_;
  Matrix dual_;
  Matrix eigenvalues_;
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
  const Eigen::ArrayXXd sd = variance_of("gap", means).cwiseSqrt();
  return gaps.array() <= (mean + 2.6 * sd).min(8 * means.at("cross").array());
}

}  // namespace

Moves bootstrap(const Task& task, const Progress& progress, const ModeProbe& probe,
                const DrawStore& draws, const Presentation& presentation, Index count) {
  constexpr double most_mixing = 0.067;  // sin^2 of 15 degrees; an undetermined pair gives 0.18
  const Resampler resampler(probe, draws, presentation);
  Arrays means = sum_resamples(task, draws.candidate().key, progress, count, std::cref(resampler));
  for (auto& sum : means) sum.second /= static_cast<double>(count);
  const double unbiased = static_cast<double>(count) / static_cast<double>(count - 1);
  const auto sd = [&](const char* name) -> Matrix {
    return (unbiased * variance_of(name, means)).cwiseSqrt();
  };

  Moves moves{sd("basis"), sd("dual"), sd("eigenvalues"), means["direction"].cwiseSqrt()};
  const Matrix& mixing = means["mixing"];
  moves.alike = (mixing + mixing.transpose()).array() > 2 * most_mixing;
  if (!changes_every_matrix(presentation.units)) {
    moves.alike = moves.alike || probe.alike();
    return moves;
  }
  moves.eigenvalues.array() *= resampler.eigenvalue_units().array();
  moves.alike = moves.alike || within_noise(probe.gaps(), means);
  return moves;
}

}  // namespace bayesjd::internal
