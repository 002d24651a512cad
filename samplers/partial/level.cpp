#include "bayesjd/samplers/partial/level.hpp"

#include <array>
#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "bayesjd/samplers/model_kind.hpp"
#include "bayesjd/samplers/partial/ladder.hpp"

namespace bayesjd::internal {
std::string structure_name(Structure structure) {
  constexpr std::array names = {"equal", "proportional", "common", "partial", "unrelated"};
  return names.at(static_cast<std::size_t>(structure));
}

Level Level::sharing(Index vectors, Index size) {
  if (vectors == 0) return {Structure::unrelated, 0};
  return vectors < size - 1 ? Level{Structure::partial, vectors} : Level{Structure::common, size};
}

Index Level::freedom(Index size, Index count) const {
  const Index entries = size * (size + 1) / 2;
  return (count - 1) * (structure == Structure::equal          ? entries
                        : structure == Structure::proportional ? entries - 1
                                                               : free_angles(size, common));
}

// A parameter that the groups do not share is estimated from one group, so its cost is the log of a
// group's size and not of the total.
double Level::bic(double statistic, const Covariances& covariances) const {
  return statistic - static_cast<double>(freedom(covariances.size(), covariances.count())) *
                         std::log(covariances.freedom.mean());
}

std::string Level::label() const {
  if (structure == Structure::common) return "all common";
  return structure == Structure::partial ? text(common, " common") : structure_name(structure);
}

Matrix LevelState::fitted(Index k, const Matrix& covariance) const {
  const Index free = frame.cols() - common();
  Matrix fit = Matrix::Zero(frame.cols(), frame.cols());
  fit.diagonal().head(common()) = eigenvalues.row(k);
  fit.bottomRightCorner(free, free) = transformed(rest().transpose(), covariance);
  return fit;
}

Matrix variances_along(const Matrices& matrices, const Matrix& frame, Index common) {
  const Matrix basis = frame.leftCols(common);
  Matrix variances(std::ssize(matrices), common);
  for (Index k = 0; k < variances.rows(); ++k)
    variances.row(k) = product(matrices[k], basis).cwiseProduct(basis).colwise().sum();
  return variances;
}

LevelState fit_level(const Level& level, const Covariances& covariances, const Matrix& frame,
                     double least_gain) {
  if (!level.is_pooled()) {
    const Matrix best = climb_frame(covariances, frame, level.common, least_gain).frame;
    return {best, variances_along(covariances.matrices, best, level.common)};
  }
  const Array factors = level.structure == Structure::equal ? Array::Ones(covariances.count())
                                                            : equalising_factors(covariances);
  const Spectrum shared = symmetric_eigen(covariances.pooled(factors));
  return {shared.vectors, factors.inverse().matrix() * shared.values.transpose()};
}

double normal_log_likelihood(const Matrix& covariance, double freedom, const Matrix& fitted) {
  return -freedom / 2 *
         (static_cast<double>(fitted.rows()) * std::log(2 * std::numbers::pi) +
          2 * cholesky_factor(fitted).diagonal().array().log().sum() +
          inverse(fitted).cwiseProduct(covariance).sum());
}

void record_state(const Schema& schema, const Covariances& covariances, const LevelState& state,
                  const Matrices& rests, double* record) {
  const auto variances = state.eigenvalues.array();
  const Matrix seen = variances_along(covariances.matrices, state.frame, state.common());
  const Array deviances =
      ((2 * std::numbers::pi * variances).log() + seen.array() / variances).rowwise().sum();
  double& log_likelihood = record[Schema::log_likelihood];
  log_likelihood = -(covariances.freedom * deviances).sum() / 2;
  schema.basis().in(record) = state.frame.leftCols(state.common());
  schema.eigenvalues().in(record) = state.eigenvalues;
  const Matrix across = state.rest().transpose();
  for (Index k = 0; k < covariances.count() && across.rows() > 0; ++k) {
    log_likelihood += normal_log_likelihood(transformed(across, covariances.matrices[k]),
                                            covariances.freedom[k], rests[k]);
    schema.matrix_variance().in(record)(k) = rests[k].diagonal().mean();
  }
}

// The stop rule tests each component's mean log eigenvalue, and not the eigenvalues singly.
std::vector<Quantity> level_quantities(bool has_rest) {
  std::vector<Quantity> quantities = {{"strength", {"component"}, Role::derived},
                                      basis_quantity(Symmetry::sign),
                                      eigenvalue_quantity()};
  if (has_rest) quantities.push_back({remaining_variance_name, {"matrix"}});
  return quantities;
}

}  // namespace bayesjd::internal
