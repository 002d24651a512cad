#include "bayesjd/diagnostics/likelihood_ratio.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/tails.hpp"

namespace bayesjd::internal {

std::optional<LikelihoodRatio> likelihood_ratio(const Matrices& matrices, const Array& freedom,
                                                const Array& fitted, Index parameters,
                                                const Algebra& algebra) {
  constexpr double level = 0.01;
  const Index size = algebra.size_of(matrices[0]);
  const Index count = std::ssize(matrices);
  const Index restrictions = count * (size + algebra.parts * size * (size - 1) / 2) - parameters;
  if (restrictions <= 0 || freedom.minCoeff() < static_cast<double>(algebra.parts * size))
    return {};
  double statistic = 0;
  double inflation = 0;
  for (Index k = 0; k < count; ++k) {
    statistic += freedom[k] * (fitted[k] - log_determinant(matrices[k]) / algebra.beta());
    inflation += bartlett_factor(freedom[k], size, algebra.beta()) / static_cast<double>(count);
  }
  if (!std::isfinite(statistic)) return {};
  const auto degrees = static_cast<double>(restrictions);
  return LikelihoodRatio{statistic, restrictions, chi_squared_tail(statistic, degrees),
                         chi_squared_tail(statistic / inflation, degrees) < level};
}

}  // namespace bayesjd::internal
