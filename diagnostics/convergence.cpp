#include "bayesjd/diagnostics/convergence.hpp"

#include <cmath>

#include "bayesjd/diagnostics/ess.hpp"
#include "bayesjd/diagnostics/rhat.hpp"
#include "bayesjd/diagnostics/summary.hpp"

namespace bayesjd::internal {
namespace {

// Unlike std::max and std::min, these keep a NaN from either side.
double larger(double a, double b) {
  return std::isnan(a) || a > b ? a : b;
}
double smaller(double a, double b) {
  return std::isnan(a) || a < b ? a : b;
}

}  // namespace

Convergence worst_of(const Convergence& a, const Convergence& b) {
  return {larger(a.rhat, b.rhat), smaller(a.ess_bulk, b.ess_bulk), smaller(a.ess_tail, b.ess_tail)};
}

Convergence Diagnoser::operator()(const Matrix& chains) const {
  if (chains.rows() < 4 || !has_spread(chains)) return {undefined, undefined, undefined};
  const Matrix halves = split_chains(chains);
  const std::vector<RankedDraw> sorted = sort_draws(halves);

  // Splitting an odd chain drops its middle draw, but the quantiles are taken over all draws.
  const bool odd = halves.size() != chains.size();
  const std::vector<RankedDraw> with_middles = odd ? sort_draws(chains) : std::vector<RankedDraw>();
  const auto quantile_at = [&](double probability) {
    return interpolate_quantile(chains.size(), probability, [&](Index rank) {
      return (odd ? with_middles : sorted)[rank].value;
    });
  };
  const auto ess_below = [&](double probability) {
    return ess_basic((halves.array() <= quantile_at(probability)).cast<double>());
  };

  const Matrix bulk = scores_.normalise(sorted, halves.rows());
  const Matrix folded = scores_.normalise(fold_sorted(sorted, quantile_at(0.5)), halves.rows());
  return {larger(rhat_basic(bulk), rhat_basic(folded)), ess_basic(bulk),
          smaller(ess_below(0.05), ess_below(0.95))};
}

}  // namespace bayesjd::internal
