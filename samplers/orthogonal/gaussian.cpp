#include "bayesjd/samplers/orthogonal/gaussian.hpp"

#include <algorithm>
#include <cmath>

#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/samplers/orthogonal/gaussian_marginal.hpp"

namespace bayesjd::internal {

void GaussianFamily::observe(const FrameSums& frame, Statistics& statistics) const {
  const Index components = statistics.diagonal.cols();
  frame.copy_diagonals(statistics.diagonal);
  statistics.explained = 0;
  for (Index m = 0; m < components; ++m) {
    statistics.explained += statistics.diagonal.col(m).array().square();
  }
  frame.unexplained(components, statistics.residual);
  statistics.residual[0] += errors_.least_residual();
}

void GaussianFamily::initialise(const Statistics& statistics, Parameters& parameters,
                                Start start) const {
  const auto components = static_cast<double>(statistics.diagonal.cols());
  const double freedom = std::max(errors_.observations() - components, 1.0);
  const double scale = errors_.prior().noise_scale.value_or(0);
  // A single symmetric matrix, or 1 x 1 matrices, can be fitted almost exactly at any noise level.
  // Such data shows only that the noise is no larger than the matrices, so it starts at that size.
  const double spare = static_cast<double>(data().count) * (errors_.observations() - components) -
                       static_cast<double>(free_angles(data(), statistics.diagonal.cols()));
  const bool saturated = start == Start::bulk && spare <= 2;
  Array& variance = parameters.noise_variance;
  variance = statistics.residual[0] + (saturated ? 1 : 0) * statistics.explained;
  if (errors_.is_shared()) variance = variance.mean();
  variance = (2 * scale / errors_.group_size() + variance) / freedom;
  parameters.signal_ratio =
      1 + statistics.explained / (std::max(components, 1.0) * parameters.noise_variance);
  maximise_given_noise(statistics, parameters);
}

void GaussianFamily::draw_noise_variance(const Statistics& statistics, Parameters& parameters,
                                         Rng& rng) const {
  errors_.draw_noise_variance(
      statistics.residual[0] + statistics.explained / (1 + parameters.signal_ratio),
      errors_.observations(), parameters, rng);
}

void GaussianFamily::shift_noise_level(const Statistics& statistics, Parameters& parameters,
                                       Rng& rng) const {
  const auto components = static_cast<double>(statistics.diagonal.cols());
  const auto misfit = [&](double factor) {
    const auto ratio = parameters.signal_ratio / factor;
    const auto squares = statistics.residual[0] + statistics.explained / (1 + ratio);
    return (components * ratio.log1p() + squares / (factor * parameters.noise_variance)).sum() / 2;
  };
  errors_.shift_noise_level(misfit, parameters, rng);
}

void GaussianFamily::draw_noise_variance_given_eigenvalues(const Statistics& statistics,
                                                           Parameters& parameters, Rng& rng) const {
  const Matrix& eigenvalues = parameters.eigenvalues;
  errors_.draw_noise_variance(
      statistics.residual[0] +
          (statistics.diagonal - eigenvalues).array().square().rowwise().sum() +
          eigenvalues.array().square().rowwise().sum() / parameters.signal_ratio,
      errors_.observations() + static_cast<double>(eigenvalues.cols()), parameters, rng);
}

void GaussianFamily::draw_eigenvalues(const Statistics& statistics, Parameters& parameters,
                                      Rng& rng) {
  auto shrinkage = statistics.scratch.col(0);
  auto spread = statistics.scratch.col(1);
  shrinkage = parameters.signal_ratio / (1 + parameters.signal_ratio);
  spread = (shrinkage * parameters.noise_variance).sqrt();
  rng.fill_normal(values_of(parameters.eigenvalues));
  for (Index m = 0; m < statistics.diagonal.cols(); ++m) {
    auto column = parameters.eigenvalues.col(m).array();
    column = shrinkage * statistics.diagonal.col(m).array() + spread * column;
  }
}

void GaussianFamily::draw(const Statistics& statistics, Parameters& parameters, Rng& rng) const {
  draw_noise_variance(statistics, parameters, rng);
  if (errors_.needs_shift(statistics.diagonal.cols()))
    shift_noise_level(statistics, parameters, rng);
  draw_eigenvalues(statistics, parameters, rng);
  errors_.draw_signal_ratio(parameters, rng);
  errors_.draw_noise_scale(parameters, rng);
}

// Maximises the joint density in each block. b is taken on the log scale, where its prior is flat.
//
// That density has a spike wherever B fits one matrix exactly, though little probability lies
// there. The cause is that the matrix's noise is credited with observations that B has used up. So,
// as in restricted maximum likelihood, the share of them that is its leverage does not count.
void GaussianFamily::maximise(const Statistics& statistics, Parameters& parameters) const {
  const auto components = static_cast<double>(statistics.diagonal.cols());
  const Array& ratio = parameters.signal_ratio;
  Array& variance = parameters.noise_variance;
  auto counted = statistics.scratch.col(0);
  counted = variance / (variance + statistics.pull);
  variance = statistics.residual[0] + statistics.explained / (1 + ratio);
  if (errors_.is_shared()) variance = variance.sum();
  variance = (parameters.noise_scale + variance / 2) /
             (errors_.prior().noise_shape + 1 +
              errors_.group_size() * (errors_.observations() * counted + components) / 2);
  maximise_given_noise(statistics, parameters);
}

void GaussianFamily::maximise_given_noise(const Statistics& statistics,
                                          Parameters& parameters) const {
  const auto components = static_cast<double>(statistics.diagonal.cols());
  Array& ratio = parameters.signal_ratio;
  const auto shrinkage = ratio / (1 + ratio);
  ratio = (errors_.prior().signal_scale +
           shrinkage.square() * statistics.explained / (2 * parameters.noise_variance)) /
          (errors_.prior().signal_shape + 1 + components / 2);
  for (Index m = 0; m < statistics.diagonal.cols(); ++m) {
    parameters.eigenvalues.col(m) = shrinkage * statistics.diagonal.col(m).array();
  }
  parameters.noise_scale = errors_.likeliest_noise_scale(parameters);
}

// Each angle uses up one degree of freedom, which the matrices share in proportion to what they
// tell of it. All columns outside B have the eigenvalue 0, so one term stands for them all.
void GaussianFamily::gauge_pull(const Parameters& parameters, Statistics& statistics) const {
  constexpr double uniform_precision = 5;  // of an angle that is spread over a quarter turn
  if (errors_.is_shared()) return;
  const Matrix& diagonal = statistics.diagonal;
  const Index components = diagonal.cols();
  const Array weight =
      2 * parameters.signal_ratio / ((1 + parameters.signal_ratio) * parameters.noise_variance);
  const auto used_by = [&](Index first, Index end) {
    Array used = Array::Zero(data().count);
    Array information(data().count);
    const auto share_out = [&](const auto& gap, Index pairs) {
      const auto angles = static_cast<double>(data().algebra.parts * pairs);
      information = weight * gap.array().square();
      used += information * (angles / (information.sum() + uniform_precision));
    };
    for (Index i = first; i < end; ++i) {
      share_out(diagonal.col(i), data().size - components);
      for (Index j = 0; j < i; ++j) share_out(diagonal.col(i) - diagonal.col(j), 1);
    }
    return used;
  };
  const Array used = parallel_ranges(0, components, pass_cost(diagonal.size() / 2), used_by);
  const double freedom = std::max(errors_.observations() - static_cast<double>(components), 1.0);
  statistics.pull = parameters.noise_variance * used / (freedom - used).max(1e-12);
}

bool GaussianFamily::is_restrained(const Statistics& statistics,
                                   const Parameters& parameters) const {
  return (statistics.pull > parameters.noise_variance).any();
}

// At least half of the eigenvalues are left over, since the few smallest say little of the noise.
Array GaussianFamily::headroom(const Parameters& parameters, const Matrix& spectra) const {
  const Index left = data().size - std::min(parameters.eigenvalues.cols(), data().size / 2);
  return Array::NullaryExpr(data().count, [&](Index k) {
    Array squares = spectra.row(k).array().square();
    std::sort(squares.begin(), squares.end());
    return parameters.noise_variance[k] / (errors_.least_residual()[k] + squares.head(left).sum());
  });
}

void GaussianFamily::weigh(const Parameters& parameters, FrameWeights& weights) const {
  auto weight = weights.quadratic[0];
  weight = parameters.noise_variance.inverse();
  for (Index m = 0; m < weights.components(); ++m) {
    weights.linear[m] = parameters.eigenvalues.col(m).array() * weight;
  }
  weight *= parameters.signal_ratio / (2 + 2 * parameters.signal_ratio);
  weights.integrated = true;
}

double GaussianFamily::log_likelihood(const Statistics& statistics,
                                      const Parameters& parameters) const {
  const auto inside =
      (statistics.diagonal - parameters.eigenvalues).array().square().rowwise().sum();
  return errors_.log_likelihood(
      ((statistics.residual[0] + inside) / parameters.noise_variance).sum(), parameters);
}

MatrixTerm GaussianFamily::term(const State& state, Index k, const Matrix& matrix) const {
  return errors_.term(state, k, matrix);
}

double GaussianFamily::log_prior(const Parameters& parameters) const {
  return errors_.log_prior(parameters);
}

std::unique_ptr<Marginal> GaussianFamily::marginal(Index components) const {
  return make_gaussian_marginal(errors_, components);
}

ColumnTerms GaussianFamily::column_terms(const FrameSums& frame) const {
  Rows off_diagonal(1, data().count);
  frame.unexplained(data().size, off_diagonal);
  Matrix squares(data().count, data().size);
  frame.copy_diagonals(squares);
  squares = squares.cwiseAbs2();
  const double scale = errors_.is_shared() ? 0 : errors_.prior().noise_scale.value_or(0);
  return {squares, squares, off_diagonal[0] + errors_.least_residual() + 2 * scale};
}

// The log posterior with the variances and the eigenvalues profiled out.
double GaussianFamily::column_score(const Array& inside, const Array& outside,
                                    Index components) const {
  const auto columns = static_cast<double>(components);
  const double residual_logs = errors_.is_shared()
                                   ? static_cast<double>(data().count) * std::log(outside.sum())
                                   : sum_of_logs(outside);
  double signal_logs = 0;
  for (Index k = 0; k < data().count; ++k) {
    signal_logs += std::log(inside[k] + outside[k] * columns / errors_.observations());
  }
  return -((errors_.observations() - columns) * residual_logs + columns * signal_logs) / 2;
}

Array GaussianFamily::expected_diagonal(const Parameters& parameters, Index j) const {
  if (j < parameters.eigenvalues.cols()) return parameters.eigenvalues.col(j);
  return Array::Zero(data().count);
}

std::unique_ptr<Family> GaussianFamily::for_data(const PackedData& other) const {
  return std::make_unique<GaussianFamily>(errors_.for_data(other));
}

Array GaussianFamily::cross_precision(const Parameters& parameters, Index /*i*/,
                                      Index /*j*/) const {
  return 2 / parameters.noise_variance;
}

// Between two reloads, rounding error grows to about 1e-5 of an entry, which is then at most 0.003
// of the noise. The bounds on the variance keep the weights within the range of floats.
bool GaussianFamily::tolerates_floats(const Parameters& parameters) const {
  constexpr double most_signal = 300;
  const Array& variance = parameters.noise_variance;
  return ((parameters.eigenvalues.array().square().colwise() / variance) <=
          most_signal * most_signal)
             .all() &&
         variance.minCoeff() > 1e-16 && variance.maxCoeff() < 1e16;
}

double GaussianFamily::observation_count() const {
  return errors_.observations() * static_cast<double>(data().count);
}

Index GaussianFamily::variance_count(Index /*components*/) const {
  return errors_.noise_groups();
}

}  // namespace bayesjd::internal
