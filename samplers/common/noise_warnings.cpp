#include "bayesjd/samplers/common/noise_warnings.hpp"

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

std::vector<Warning> noise_warnings(const PackedData& data, Likelihood likelihood, bool symmetric,
                                    const Array& noise, const Estimate& estimate) {
  const bool has_draws = !estimate.upper.hasNaN();
  std::vector<Warning> warnings;
  std::vector<Index> zero;
  for (Index k = 0; k < data.count; ++k) {
    if (data.total[k] == 0) zero.push_back(k);
  }
  if (!zero.empty()) {
    warnings.push_back(
        {concern::flat, text("All entries are zero in ", numbered("matrix", "matrices", zero),
                             ". Remove any matrix that stands for missing data.")});
  }
  const Array residual = noise * static_cast<double>(data.size * data.size);
  const bool exact = fits_exactly(noise);
  if (has_draws && fits_exactly(estimate.upper.array() / (data.scale * data.scale))) {
    warnings.push_back(
        {concern::exact_fit,
         "The fit is exact to rounding. The noise variances and the widths of the intervals "
         "reflect only the least noise that bayesjd assumes, 1e-11 of each matrix."});
  } else if (exact && has_draws) {
    warnings.push_back(
        {concern::prior,
         "The mode fits exactly, but too few entries are left over to learn the noise level, so "
         "the means and intervals come largely from the prior. Use the mode, or state the noise "
         "through model.prior.noise_scale."});
  }
  // Independent errors put about half of the residual in the antisymmetric part.
  if (likelihood == Likelihood::general && data.size > 1 && !exact &&
      (symmetric || data.antisymmetric.sum() < 1e-3 * residual.sum())) {
    warnings.push_back(
        {concern::symmetric,
         "The matrices are symmetric, or nearly so, but the general likelihood counts each pair "
         "of entries twice, which makes the intervals too narrow. Average each matrix with its "
         "transpose and use model.likelihood \"symmetric\"."});
  }
  return warnings;
}

}  // namespace bayesjd::internal
