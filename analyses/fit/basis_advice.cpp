#include "bayesjd/analyses/fit/basis_advice.hpp"

#include <algorithm>

#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"
#include "bayesjd/engine/survey.hpp"
#include "bayesjd/samplers/mixing/mode.hpp"
#include "bayesjd/samplers/mixing/pilot.hpp"
#include "bayesjd/samplers/model_kind.hpp"
#include "bayesjd/samplers/oblique/mode.hpp"
#include "bayesjd/samplers/orthogonal/mode.hpp"
#include "bayesjd/samplers/orthogonal/search.hpp"
#include "bayesjd/samplers/orthogonal/wishart.hpp"

namespace bayesjd::internal {
namespace {

// Returns Flury's estimate of B, optimised from `filters` made orthonormal.
Matrix orthonormal_filters(const Matrices& matrices, const Matrix& filters,
                           const Algebra& algebra) {
  const PackedData data(matrices, algebra);
  const WishartFamily family(data, Array::Constant(data.count, ample_freedom), 0.5,
                             wishart_prior_scale(least_variances(matrices, algebra), {}));
  Matrix start = filters;
  algebra.orthonormalise(start);
  const Effort effort{1e-6 * ample_freedom * static_cast<double>(data.count), 30};
  return find_mode(family, state_at(family, start, data.size), effort).state.basis;
}

void advise(const std::string& gain, std::string_view cure, Result& result) {
  const std::string words = text("A non-orthogonal mixing fits much better: ", gain, ". ", cure);
  warn({concern::better_basis, words}, result);
  if (result.check.fits == false) result.check.verdict += ' ' + words;
}

}  // namespace

void suggest_mixing(const Matrices& matrices, Result& result, std::string_view cure) {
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
  const Algebra& algebra = result.draws.store().schema().algebra();
  const Sphered sphered = sphere(matrices, Array::Ones(count), false, algebra);
  if (sphered.whitening.rank() < sphered.whitening.channels()) return;
  const Matrix filters = inner_products(sphered.whitening.forward, pilot_filters(sphered));
  const double free = std::max(pham_criterion(matrices, filters, algebra), 0.0);
  const double bound =
      pham_criterion(matrices, orthonormal_filters(matrices, filters, algebra), algebra);
  // By chance alone, one more parameter per pair gains 1 / (K - 2) of the criterion that remains.
  const double over_chance = (bound - free) * static_cast<double>(count - 2) / free;
  if (!(bound > 1e-9 &&
        (failed ? free < 0.8 * bound && over_chance > 4 : free < 0.5 * bound && over_chance > 10)))
    return;
  advise(text("Pham's criterion falls from ", decimal(bound, 3), " to ",
              decimal(free < 1e-9 ? 0 : free, 3)),
         cure, result);
}

// A few steps from the orthogonal mode show whether there is much to gain. A check of the
// residuals would not, since it takes a misfit that all matrices have for noise. The errors of
// lagged covariances are correlated, which flatters the larger model, so it must win twice over.
void suggest_oblique(const Matrices& matrices, const ModelOptions& model, Result& result) {
  if (result.basis != "orthogonal" || result.likelihood == Likelihood::wishart ||
      !has_intervals(result) || result.field == NumberField::complex || result.components < 2 ||
      matrices.size() < 3 ||
      std::ranges::count(result.warning_codes, concern::better_basis.code) > 0)
    return;
  const PackedData data(matrices);
  const NormalErrors errors(data, result.likelihood, model.noise, model.prior);
  State start{result.B.mode, {data.count, result.components}};
  start.parameters.noise_variance = result.noise_variance.mode / (data.scale * data.scale);
  start.parameters.signal_ratio = data.total / start.parameters.noise_variance + 1;
  if (fits_exactly(start.parameters.noise_variance)) return;
  const double reached = climb_oblique(errors, start, {.tolerance = 1, .rounds = 4}).log_likelihood;
  const double gain = result.selected().bic - oblique_bic(errors, result.components, reached);
  const double penalty = 2 * (reached - result.draws.store().mode()[Schema::log_likelihood]) - gain;
  if (!(gain > penalty + 2 * bic_margin)) return;
  const bool would_be_wishart = !model.likelihood && !why_no_covariances(matrices);
  advise(text("it lowers the BIC by at least ", with_decimals(std::floor(gain), 0)),
         would_be_wishart ? "Use --basis nonorthogonal with --likelihood symmetric."
                          : use_nonorthogonal,
         result);
}

}  // namespace bayesjd::internal
