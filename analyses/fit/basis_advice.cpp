#include "bayesjd/analyses/fit/basis_advice.hpp"

#include <algorithm>

#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/samplers/mixing/mode.hpp"
#include "bayesjd/samplers/mixing/pilot.hpp"
#include "bayesjd/samplers/orthogonal/mode.hpp"
#include "bayesjd/samplers/orthogonal/search.hpp"
#include "bayesjd/samplers/orthogonal/wishart.hpp"

namespace bayesjd::internal {
namespace {

// Returns Flury's estimate of B, optimised from `filters` made orthonormal.
Matrix orthonormal_filters(const Matrices& matrices, const Matrix& filters) {
  const PackedData data(matrices);
  const WishartFamily family(data, Array::Constant(data.count, ample_freedom), 0.5,
                             wishart_prior_scale(least_variances(matrices), {}));
  Matrix start = filters;
  orthonormalise(start);
  const Effort effort{1e-6 * ample_freedom * static_cast<double>(data.count), 30};
  return find_mode(family, state_at(family, start, data.size), effort).state.basis;
}

}  // namespace

void suggest_nonorthogonal(const Matrices& matrices, Result& result, std::string_view cure) {
  const auto is_definite = [](const Matrix& matrix) {
    return std::isfinite(log_determinant(matrix));
  };
  const Index count = std::ssize(matrices);
  const Check& check = result.check;
  const bool failed = check.fits == false;
  const bool in_doubt = failed || (!check.p_value && result.draws.draws_per_chain() > 0);
  // A mixing fits any two matrices exactly, so its fit to two is no sign that it is right.
  if (!in_doubt || result.basis != "orthogonal" || count < 3 ||
      !std::all_of(matrices.begin(), matrices.end(), is_definite) || !all_symmetric(matrices))
    return;
  const Sphered sphered = sphere(matrices, Array::Ones(count));
  if (sphered.whitening.rank() < matrices[0].rows()) return;
  const Matrix filters = inner_products(sphered.whitening.forward, pilot_filters(sphered));
  const double free = std::max(pham_criterion(matrices, filters), 0.0);
  const double bound = pham_criterion(matrices, orthonormal_filters(matrices, filters));
  // By chance alone, one more parameter per pair gains 1 / (K - 2) of the criterion that remains.
  const double over_chance = (bound - free) * static_cast<double>(count - 2) / free;
  if (!(bound > 1e-9 &&
        (failed ? free < 0.8 * bound && over_chance > 4 : free < 0.5 * bound && over_chance > 10)))
    return;
  warn({concern::better_basis,
        text("A non-orthogonal mixing fits much better: Pham's criterion falls from ",
             decimal(bound, 3), " to ", decimal(free < 1e-9 ? 0 : free, 3), ". ", cure)},
       result);
}

}  // namespace bayesjd::internal
