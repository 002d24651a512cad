#include "bayesjd/analyses/fit/robust.hpp"

#include <map>
#include <numbers>
#include <numeric>

#include "bayesjd/analyses/fit/bootstrap.hpp"
#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/analyses/fit/verdict.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/tails.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

constexpr Index screened_draws = 16;
constexpr double normal_95 = 1.6448536269514722;

// The draws are spread over all chains, so that the outcome hardly depends on the seed.
ScoreScatter screen(const ModeProbe& probe, const DrawStore& draws) {
  const Index all = draws.chains() * draws.draws();
  std::vector<PairScores> scores(std::min(all, screened_draws));
  parallel_each(std::ssize(scores), [&](Index n) {
    const Index place = (n + 1) * all / std::ssize(scores) - 1;
    scores[n] = probe.scores(draws.record(place / draws.draws(), place % draws.draws()));
    scores[n].information.resize(0, 0);
  });
  return score_scatter(scores);
}

Observed observe_fit(const ModeProbe& probe, const DrawStore& draws,
                     const Presentation& presentation, const Directions& posterior) {
  const Units& units = presentation.units;
  Observed observed;
  // The posterior ignores the error of a whitening, so whitened fits are resampled by default.
  if (presentation.whitening) return observed;
  observed.test = probe.test();
  if (!units.are_enough() || draws.draws() == 0) return observed;
  // No residual shows whether the parts of a whole are alike.
  if (!units.parts.empty()) return observed;
  if (!units.sums) observed.scatter = screen(probe, draws);
  observed.passes_screen =
      (posterior.sines < most_sharp_sine).all() && !(observed.test && observed.test->rejects) &&
      (observed.scatter ? observed.scatter->as_expected
                        : observed.test && units.look_normal && units.look_normal());
  return observed;
}

// Returns each column's root mean square of robust sd / posterior sd. A flat channel counts as 1.
Vector column_ratios(const Estimate& estimate) {
  const Eigen::ArrayXXd ratios = estimate.robust_sd.array() / estimate.sd.array();
  return (estimate.sd.array() == 0).select(1, ratios.square()).colwise().mean().sqrt();
}

void add_directions(const Bootstrap& moves, const ModeProbe* probe, const Directions& directions,
                    Result& result) {
  constexpr double least_cosine = 0.9;  // about 25 degrees
  const auto& [posterior, cosines] = directions;
  const Array sines = moves.direction.size() > 0 ? Array(moves.direction) : posterior;
  Check& check = result.check;
  check.posterior_sines = posterior;
  check.sd_ratio = (sines == posterior).select(1, sines / posterior);
  check.spread = (sines > 1).select(1, sines).asin() * 180 / std::numbers::pi;
  check.direction_sd = (cosines < least_cosine || sines.square() > 1 - least_cosine * least_cosine)
                           .select(undefined, check.spread);
  if (probe) check.inseparable = linked_groups(check.resamples > 0 ? moves.alike : probe->alike());
  for (std::vector<Index>& group : check.inseparable) {
    for (Index& m : group) check.direction_sd[m++] = undefined;
  }
}

void warn_of_decisive_matrices(const Matrix& information, Result& result) {
  std::vector<Index> all(information.rows());
  std::iota(all.begin(), all.end(), 0);
  if (const auto warning =
          decisive_units(information, {all}, [](Index k) { return text("matrix ", k + 1); }))
    warn(*warning, result);
}

}  // namespace

Matrix resampled_sd(const Result& result, const Field& (Schema::*field_of)() const) {
  if (result.resamples.chains() == 0) return {};
  const DrawStore& store = result.resamples.store();
  const Field& field = (store.schema().*field_of)();
  const auto value = [&](Index n) { return field.in(store.record(0, n)).array(); };
  const auto count = static_cast<double>(store.draws());
  RowMatrix mean = RowMatrix::Zero(field.rows, field.columns);
  RowMatrix squares = mean;
  for (Index n = 0; n < store.draws(); ++n) mean.array() += value(n) / count;
  for (Index n = 0; n < store.draws(); ++n) squares.array() += (value(n) - mean.array()).square();
  return (squares / (count - 1)).cwiseSqrt();
}

void check_fit(const Task& task, const ModeProbe* probe, const DrawStore& draws,
               const Presentation& presentation, std::optional<Index> resamples, Result& result) {
  const Units& units = presentation.units;
  const Directions posterior = posterior_directions(result, probe ? probe->sphering() : Matrix());
  Observed observed = probe ? observe_fit(*probe, draws, presentation, posterior) : Observed();
  Check& check = result.check;
  check.resamples =
      probe && units.are_enough()
          ? resamples.value_or(observed.passes_screen || draws.draws() == 0 ? 0 : default_resamples)
          : 0;
  const Index models = std::ssize(result.models);
  const ModelResult& selected = result.selected();
  const Progress progress{.models = models,
                          .models_scored = models,
                          .components = result.components,
                          .draws_per_chain = draws.draws(),
                          .max_rhat = selected.max_rhat,
                          .min_ess = selected.min_ess_bulk,
                          .name = selected.name};
  const Bootstrap moves =
      check.resamples > 0 ? bootstrap(task, progress, *probe, draws, presentation, check.resamples)
                          : Bootstrap();
  result.resamples = moves.resamples;

  const bool has_filters = draws.schema().has_filters();
  if (has_filters || !presentation.whitening)
    set_robust(resampled_sd(result, &Schema::basis), result.B);
  if (has_filters) set_robust(resampled_sd(result, &Schema::filters), result.filters);
  const Matrix eigenvalue_sd = resampled_sd(result, &Schema::eigenvalues);
  if (units.are_grouped || result.likelihood == Likelihood::wishart) {
    set_robust_variances(eigenvalue_sd, result.eigenvalues);
  } else {
    set_robust(eigenvalue_sd, result.eigenvalues);
  }
  if (units.are_grouped) observed.eigenvalue_ratio = column_ratios(result.eigenvalues);
  if (units.shares.size() > 0 && has_filters) observed.pattern_ratio = column_ratios(result.B);
  add_directions(moves, probe, posterior, result);
  if (observed.test) {
    check.statistic = observed.test->statistic;
    check.freedom = observed.test->freedom;
    check.p_value = observed.test->p_value;
    check.rejected = observed.test->rejects;
  }
  if (observed.scatter || (check.resamples > 0 && !units.sums))
    warn_of_decisive_matrices(probe->scores(draws.mode()).information, result);
  if (probe) {
    check.scatters_as_expected = judge_scatter(observed, units, check);
  } else {
    check.assurance = "This model has no check of its fit, so the intervals are the posterior's.";
  }
}

void set_robust(const Matrix& sd, Estimate& estimate) {
  const bool resampled = sd.size() > 0;
  estimate.robust_sd = resampled ? sd : estimate.sd;
  estimate.robust_lower = resampled ? estimate.mode - normal_95 * sd : estimate.lower;
  estimate.robust_upper = resampled ? estimate.mode + normal_95 * sd : estimate.upper;
}

void set_robust_variances(const Matrix& sd, Estimate& estimate) {
  set_robust(sd, estimate);
  if (sd.size() == 0 || (estimate.mode.array() <= 0).any()) return;
  const Matrix factor = (normal_95 * sd.array() / estimate.mode.array()).min(30).exp();
  estimate.robust_lower = estimate.mode.cwiseQuotient(factor);
  estimate.robust_upper = estimate.mode.cwiseProduct(factor);
}

// A unit is decisive if it holds over half of its group's sum, and more than chance allows.
std::optional<Warning> decisive_units(const Matrix& information,
                                      const std::vector<std::vector<Index>>& members,
                                      const std::function<std::string(Index unit)>& name) {
  const double level = 0.005 / static_cast<double>(information.cols() * std::ssize(members));
  std::map<Index, std::vector<Index>> decided;
  for (const std::vector<Index>& group : members) {
    for (Index m = 0; m < information.cols() && group.size() > 2; ++m) {
      const Vector values = information(group, m);
      Index largest = 0;
      const double share = values.maxCoeff(&largest) / values.sum();
      if (share > 0.5 && largest_share_tail(share, values.size()) < level)
        decided[group[largest]].push_back(m);
    }
  }
  if (decided.empty()) return {};
  std::vector<std::string> clauses;
  clauses.reserve(decided.size());
  for (const auto& [unit, components] : decided)
    clauses.push_back(
        text(name(unit), " decides ", numbered("component", "components", components)));
  return Warning{concern::outlier,
                 text("One part of the data outweighs all the rest: ", listed(clauses, "and"),
                      ". Look there for an artefact or an outlier, and fit again without it.")};
}

}  // namespace bayesjd::internal
