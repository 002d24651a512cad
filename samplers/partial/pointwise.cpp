#include "bayesjd/samplers/partial/pointwise.hpp"

#include <numbers>

#include "bayesjd/core/algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/diagnostics/tails.hpp"
#include "bayesjd/samplers/partial/variances.hpp"

namespace bayesjd::internal {
namespace {

// The marginal's last factor is the prior's, of which every group has an equal part.
Array sharing_pointwise(const Groups& groups, const Matrix& basis) {
  const Matrix frame = real_numbers.completed_basis(basis);
  const FrameDensity all = marginal_likelihood(groups, basis.cols());
  const Index count = groups.observed.count();
  return Array::NullaryExpr(count, [&](Index k) {
    const auto own = [&](const Factors& factors) {
      return Factors{
          {factors.matrices[k], factors.matrices.back()},
          Array{{factors.powers[k], factors.powers[count] / static_cast<double>(count)}}};
    };
    const double freedom = groups.observed.freedom[k];
    const double constant = static_cast<double>(basis.cols()) * log_block_constant(1, freedom) +
                            log_block_constant(basis.rows() - basis.cols(), freedom);
    return FrameDensity{all.common, own(all.inside), own(all.outside), constant}.log_at(frame);
  });
}

// A draw holds only the ratios of the factors, so their sum comes from its prior.
Array proportional_pointwise(const Covariances& observed, const Matrix& basis,
                             const Matrix& eigenvalues, Rng& rng) {
  const Array traces = eigenvalues.rowwise().sum();
  const double sum = rng.gamma(factor_prior * static_cast<double>(traces.size())) / factor_prior;
  const Array shared = eigenvalues.row(0) * sum / (traces[0] / traces).sum();
  const Matrix variances = variances_along(observed.matrices, basis, basis.cols());
  const Array half = observed.freedom / 2;
  const Array shape = factor_prior + static_cast<double>(basis.cols()) * half;
  return shape.unaryExpr(&log_gamma) - log_gamma(factor_prior) +
         factor_prior * std::log(factor_prior) -
         half * (2 * std::numbers::pi * shared).log().sum() -
         shape * (factor_prior + half * (variances * shared.inverse().matrix()).array()).log();
}

}  // namespace

Array level_pointwise(const LevelModel& model, const double* draw, Rng& rng) {
  const Covariances& observed = model.groups.observed;
  const Matrix basis = model.schema().basis().in(draw);
  const Matrix eigenvalues = model.schema().eigenvalues().in(draw);
  if (!model.level.is_pooled()) return sharing_pointwise(model.groups, basis);
  if (model.level.structure == Structure::proportional)
    return proportional_pointwise(observed, basis, eigenvalues, rng);
  const Matrix fitted = transformed(basis, eigenvalues.row(0).asDiagonal());
  return Array::NullaryExpr(observed.count(), [&](Index k) {
    return normal_log_likelihood(observed.matrices[k], observed.freedom[k], fitted);
  });
}

}  // namespace bayesjd::internal
