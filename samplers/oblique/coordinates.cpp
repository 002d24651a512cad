#include "bayesjd/samplers/oblique/coordinates.hpp"

#include "bayesjd/core/precision.hpp"
#include "bayesjd/data/signals/balancing.hpp"
#include "bayesjd/samplers/model_kind.hpp"
#include "bayesjd/samplers/oblique/mode.hpp"

namespace bayesjd::internal {
namespace {

// Returns about the log-likelihood that the residuals would gain if their size could depend on the
// direction. If it does not, their squares sum to a multiple of (N + 1) / 2 I, less what the terms
// have absorbed. The residuals lie side by side.
double unevenness_of(const Regression& fit, const Matrix& residuals) {
  const Matrix& basis = fit.basis();
  const auto size = static_cast<double>(basis.rows());
  const Matrix absorbed =
      product(product(basis, fit.inverse_gram().cwiseProduct(fit.cosines())), basis.transpose());
  const auto [values, vectors] =
      symmetric_eigen((size + 1) / 2 * Matrix::Identity(basis.rows(), basis.rows()) - absorbed);
  const Matrix scaling = vectors * values.cwiseMax(1e-6).cwiseSqrt().cwiseInverse().asDiagonal();
  const Matrix scaled = inner_products(residuals, scaling);
  const Array ratios = symmetric_eigenvalues(inner_products(scaled, scaled)).cwiseMax(1e-300);
  const double freedom = static_cast<double>(residuals.cols()) / size * values.mean();
  return -freedom * (ratios / ratios.mean()).log().sum() / 2;
}

// Returns what integrating the eigenvalues out takes from the log-likelihood. Each component gets a
// prior sd of its own, since a single one would favour whitening merely for making them equally
// strong.
double eigenvalue_price(const Regression& fit, const Array& noise) {
  const Vector spreads = fit.fitted_eigenvalues().colwise().norm() / std::sqrt(noise.size());
  const Array signal =
      symmetric_eigenvalues(spreads.asDiagonal() * fit.cosines().cwiseAbs2() * spreads.asDiagonal())
          .cwiseMax(0);
  double price = 0;
  for (const double variance : noise) price += sum_of_logs(1 + signal / variance) / 2;
  return price;
}

// A quick fit in one set of coordinates.
struct Trial {
  const Matrix& basis() const { return coordinates.pilot.value().basis; }

  Coordinates coordinates;
  Matrix residuals{};  // side by side, in units of their noise
  double unevenness = 0;
  double score = 0;  // infinite if the fit is exact
};

class Trials {
 public:
  Trials(const Matrices& matrices, Likelihood likelihood, const ModelOptions& model)
      : matrices_(matrices), likelihood_(likelihood), model_(model) {}

  // An empty start is random.
  Trial plain(const Matrix& start) const { return in(own_coordinates(matrices_[0].rows()), start); }

  // Evening out the matrices leaves true components nearly orthogonal and equally strong, so that
  // they are easy to find. What is then left of the matrices is their errors, which are evened
  // next.
  Trial whitened(const Whitening& first) const {
    Trial once = in(mapped(first), {});
    const Whitening second = balancing_map(once.residuals, 0);
    if (std::isinf(once.score) || second.rank() < first.rank()) return once;
    const Trial twice =
        in(mapped(followed_by(first, second)), product(second.forward, once.basis()));
    return twice.score > once.score ? twice : once;
  }

 private:
  Coordinates mapped(const Whitening& map) const {
    const double stretch = std::exp(log_stretch(map) / static_cast<double>(map.rank()));
    Coordinates coordinates{{map.forward * stretch, map.backward / stretch}};
    const Matrix transposed = coordinates.map.forward.transpose();
    for (const Matrix& matrix : matrices_)
      coordinates.matrices.push_back(product(inner_products(transposed, matrix), transposed));
    return coordinates;
  }

  // The fit has all N columns or more, so that the choice does not depend on M.
  Trial in(Coordinates coordinates, Matrix start) const {
    const PackedData data(coordinates.matrices.empty() ? matrices_ : coordinates.matrices);
    const NormalErrors errors(data, likelihood_, model_.noise, {});
    if (start.size() == 0) {
      Rng rng({.purpose = Purpose::start});
      start = first_columns(data, candidate_components(model_, 1, data.size).back(), rng);
    }
    const ObliqueMode mode = climb_oblique(errors, start, sketch_patience);
    const Array& noise = mode.state.parameters.noise_variance;
    const Regression fit(errors, mode.state.basis);
    Trial trial{std::move(coordinates), side_by_side(fit.standardised_residuals(noise))};
    trial.coordinates.pilot = mode.state;
    trial.unevenness = unevenness_of(fit, trial.residuals);
    trial.score =
        fits_exactly(noise) ? HUGE_VAL : mode.log_likelihood - eigenvalue_price(fit, noise);
    return trial;
  }

  const Matrices& matrices_;
  Likelihood likelihood_;
  const ModelOptions& model_;
};

}  // namespace

Coordinates own_coordinates(Index size) {
  return {{Matrix::Identity(size, size), Matrix::Identity(size, size)}};
}

// A map has N (N + 1) / 2 parameters, and by chance it gains a quarter of a nat for each. It is
// searched for if the residuals promise half as much again, and used if it gains three times that.
// A 2 x 2 matrix has only one residual, which cannot show a shape.
Coordinates choose_coordinates(const Matrices& matrices, Likelihood likelihood,
                               const ModelOptions& model) {
  const Index size = matrices[0].rows();
  if (!model.whiten.value_or(!model.prior.noise_scale)) return own_coordinates(size);
  const Matrix stack = side_by_side(matrices);
  const double precision = stored_precision(matrices);
  const Trials trials(matrices, likelihood, model);
  const auto whitened = [&] { return trials.whitened(balancing_map(stack, precision)); };
  if (model.whiten || common_rank(stack, precision) < size) return whitened().coordinates;

  if (size <= 2) return own_coordinates(size);
  const double chance = static_cast<double>(size * (size + 1)) / 8;
  Trial plain = trials.plain({});
  if (std::isinf(plain.score) || !(plain.unevenness > 1.5 * chance)) return plain.coordinates;
  const Trial other = whitened();

  // Whitening also eases the search, so the plain fit gets a second chance from the whitened mode.
  if (Trial again = trials.plain(product(other.coordinates.map.backward, other.basis()));
      again.score > plain.score)
    plain = std::move(again);
  return (other.score > plain.score + 3 * chance ? other : plain).coordinates;
}

}  // namespace bayesjd::internal
