#include "bayesjd/diagnostics/likelihood_ratio.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/tails.hpp"

namespace bayesjd::internal {

// The statistic is the sum of nu_k (log det Sigma_k - log det C_k), with Sigma_k the model's best
// fit.
std::optional<LikelihoodRatio> likelihood_ratio(const Matrices& matrices, const Array& freedom,
                                                const Frame& frame, Index components) {
  constexpr double level = 0.01;
  const PackedData& data = frame.data();
  const Index outside = data.size - components;
  const Index restrictions =
      data.count * (data.entries.count() - components - (outside > 0 ? 1 : 0)) -
      free_angles(data.size, components);
  if (restrictions <= 0 || freedom.minCoeff() < static_cast<double>(data.size)) return {};
  double statistic = 0;
  double inflation = 0;
  for (Index k = 0; k < data.count; ++k) {
    Array variances = frame.diagonals().row(k);
    if (outside > 0) variances.tail(outside) = variances.tail(outside).mean();
    statistic += freedom[k] * (variances.log().sum() - log_determinant(matrices[k] / data.scale));
    inflation += bartlett_factor(freedom[k], data.size) / static_cast<double>(data.count);
  }
  if (!std::isfinite(statistic)) return {};
  const auto degrees = static_cast<double>(restrictions);
  return LikelihoodRatio{statistic, restrictions, chi_squared_tail(statistic, degrees),
                         chi_squared_tail(statistic / inflation, degrees) < level};
}

}  // namespace bayesjd::internal
