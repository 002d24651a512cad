#include "bayesjd/analyses/study/effects.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/unit_regression.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/resampling.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {
namespace {

// This many weightings fix `interval_reach` well enough, and its work grows with their square.
constexpr Index most_weightings = 400;

}  // namespace

// A resample moves the coefficients by its weights, and again by its own filters, so their scatter
// holds the error of the components too. The two moves are added. Their product is left out: it
// counts that error twice, and on real EEG halves of the subjects then agreed in 97% to 99%.
// The filters' move may cancel some of the weights', and is not trusted to narrow an interval.
Effects estimate_effects(const StudyPlan& plan, const CorrectedPowers& powers,
                         const Matrix& log_powers, const Units& units, const Result& result,
                         std::uint64_t seed) {
  const Index terms = plan.columns.cols();
  if (terms == 0) {
    const Matrix none(0, log_powers.cols());
    return {none, none, none, none};
  }
  const UnitRegression regression(plan.columns, plan.units.of_row);
  const Matrix plain = regression.estimator(Array::Ones(regression.units()));
  const Matrix coefficients = product(plain, log_powers);
  const bool is_refitted = result.check.resamples > 0;
  const Index count = is_refitted ? result.check.resamples : most_weightings;
  Matrices of_weights(count), of_both(count);
  Matrices moves(terms, Matrix(std::min(count, most_weightings), plain.cols()));
  parallel_each(count, [&](Index n) {
    Rng rng = resample_stream(seed, result.draws.store().candidate().key, n);
    const Matrix change = regression.estimator(draw_weights(units, rng)) - plain;
    for (Index term = 0; term < terms && n < most_weightings; ++term)
      moves[term].row(n) = change.row(term);
    const Matrix by_weights = product(change, log_powers);
    of_both[n] = of_weights[n] = by_weights.cwiseAbs2();
    if (!is_refitted) return;
    const DrawStore& store = result.resamples.store();
    const Matrix shifts =
        powers.logarithms(store.schema().filters().in(store.record(0, n))) - log_powers;
    of_both[n] = (by_weights + product(plain, shifts)).cwiseAbs2();
  });
  Matrix reach = mean_of(of_both).cwiseMax(mean_of(of_weights)).cwiseSqrt();
  std::vector<Index> families;
  for (Index term = 0; term < terms; ++term) {
    reach.row(term) *= interval_reach(plain.row(term), moves[term]);
    families.push_back(plan.terms[term].effect);
  }
  return {coefficients.array().exp(), (coefficients - reach).array().exp(),
          (coefficients + reach).array().exp(),
          regression.family_wise_p(log_powers, families, seed)};
}

}  // namespace bayesjd::internal
