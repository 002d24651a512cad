#include "bayesjd/app/jobs/experiments/measures.hpp"

#include <algorithm>
#include <numbers>

#include "bayesjd/app/jobs/experiments/bingham_run.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/amari.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/diagnostics/convergence.hpp"
#include "bayesjd/diagnostics/summary.hpp"

#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/app/output/report/result_plots.hpp"
#include "bayesjd/app/output/result_json.hpp"
#include "bayesjd/app/settings/names.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/platform/stopwatch.hpp"
#include "bayesjd/engine/stop_rule.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {
namespace {

using Values = std::map<std::string, double>;

bool any_starts_with(const Names& names, std::string_view start) {
  return std::any_of(names.begin(), names.end(),
                     [&](const std::string& name) { return name.starts_with(start); });
}

Names available_measures(const Config& config) {
  Names names = {"converged", "max_rhat", "ess_min", "ess_median",
                 "ess_mean",  "ess_max",  "seconds"};
  const auto add = [&](const Names& more) { names.insert(names.end(), more.begin(), more.end()); };
  if (!config.analysis->traits.is_fit) {
    add({"ess_squares_min", "ess_log_density"});
    return names;
  }
  add({"components", "draws", "chain_gap", "fits", "bic"});
  if (config.data.simulate) {
    const std::string second =
        config.analysis->traits.space == Space::whitened || !is_orthonormal(config)
            ? "_filters"
            : "_eigenvalues";
    add({"coverage" + second, "coverage_robust"});
    if (config.analysis->has_channels() || !is_orthonormal(config))
      add({"coverage_robust" + second});
    add({"correct", "coverage", "angle_max", "amari_mean", "amari_mode", "amari_draw_min",
         "amari_draw_mean", "amari_draw_sd", "amari_draw_max", "amari_draw_best"});
  }
  for (const Estimator estimator : config.options.compare) {
    const std::string name = name_of(estimator);
    add({"converged_" + name});
    if (config.data.simulate) add({"amari_" + name, "mean_over_" + name, "draw_over_" + name});
  }
  return names;
}

void add_ess(Vector ess, Values& values) {
  if (!ess.allFinite()) return;
  values["ess_min"] = ess.minCoeff();
  values["ess_mean"] = ess.mean();
  values["ess_max"] = ess.maxCoeff();
  values["ess_median"] = quantile(values_of(ess), 0.5);
}

Vector basis_ess(const DrawStore& store) {
  const Field& field = store.schema().basis();
  const Diagnoser diagnoser(store.draws(), store.chains());
  Vector ess(field.size());
  store.for_each_series(field.first, field.end(), [&](Index position, const Matrix& series) {
    ess[position - field.first] = diagnoser(series).ess_bulk;
  });
  return ess;
}

void add_draw_indices(const Draws& draws, const Matrix& truth, Values& values) {
  Vector indices(draws.chains() * draws.draws_per_chain());
  const Algebra& algebra = draws.store().schema().algebra();
  double best = -HUGE_VAL;
  for (Index n = 0; n < indices.size(); ++n) {
    const Index chain = n % draws.chains();
    const Index draw = n / draws.chains();
    indices[n] = amari_of_gain(algebra.moduli(
        algebra.real_form(draws.filters(chain, draw).transpose()).transpose().lazyProduct(truth)));
    if (draws.log_likelihood(chain, draw) <= best) continue;
    best = draws.log_likelihood(chain, draw);
    values["amari_draw_best"] = indices[n];
  }
  values["amari_draw_min"] = indices.minCoeff();
  values["amari_draw_max"] = indices.maxCoeff();
  const Summary summary = summarise(values_of(indices));
  values["amari_draw_mean"] = summary.mean;
  values["amari_draw_sd"] = summary.sd;
}

// Gives the true columns, in the order of the mode's, the signs or phases of those.
Matrix matched(const Matrix& truth, const DrawStore& store) {
  const Matrix probes = store.schema().probes_in(store.mode()).transpose();
  Matrix turned = store.schema().algebra().in_phase_with(truth, probes);
  for (Index m = 0; m < turned.cols(); ++m)
    turned.col(m) *= std::copysign(1.0, probes.col(m).dot(turned.col(m)));
  return turned;
}

void add_shares_covered(const std::string& suffix, const Estimate& estimate, const Matrix& truth,
                        Values& values) {
  const auto share = [&](const Matrix& lower, const Matrix& upper) {
    return (lower.array() <= truth.array() && truth.array() <= upper.array()).cast<double>().mean();
  };
  values["coverage" + suffix] = share(estimate.lower, estimate.upper);
  if (estimate.robust_sd.size() > 0)
    values["coverage_robust" + suffix] = share(estimate.robust_lower, estimate.robust_upper);
}

void add_coverage(const Dataset& dataset, const Result& result, const Mapped& mapped,
                  Values& values) {
  const Truth& truth = *dataset.truth;
  const DrawStore& store = result.draws.store();
  const Algebra& algebra = dataset.algebra;
  const std::vector<Index> match =
      best_assignment(algebra.moduli(store.schema().gains(store.mode(), truth.B)));
  if (!mapped.patterns) {
    add_shares_covered("", result.B, matched(truth.B(Eigen::indexing::all, match), store), values);
    add_shares_covered("_eigenvalues", result.eigenvalues,
                       truth.eigenvalues(Eigen::indexing::all, match), values);
    return;
  }
  const Matrix patterns = matched(dataset.true_patterns(Eigen::indexing::all, match), store);
  add_shares_covered("", *mapped.patterns, patterns, values);
  // With fewer patterns than channels, the true filters are not determined.
  if (algebra.size_of(patterns) != patterns.cols()) return;
  add_shares_covered("_filters", *mapped.filters,
                     pseudo_inverse(algebra.real_form(patterns)).topRows(patterns.cols()), values);
}

// The first three levels of the hierarchy have as many components, so their number is not enough.
bool has_true_structure(const Config& config, const Result& result) {
  const Shared::Kind kind = config.data.simulate_samples.shared.value_or(Shared()).kind;
  return result.structure.empty() ||
         ((result.structure == "equal") == (kind == Shared::Kind::equal) &&
          (result.structure == "proportional") == (kind == Shared::Kind::proportional));
}

// In degrees, between a column and the true one that it is matched to.
double largest_angle(const Matrix& basis, const Matrix& truth, const Algebra& algebra) {
  const Matrix cosines = algebra.moduli(
      algebra.inner_products(basis.colwise().normalized(), truth.colwise().normalized()));
  const double least =
      cosines(Eigen::indexing::all, best_assignment(cosines)).diagonal().minCoeff();
  return std::acos(std::min(least, 1.0)) * 180 / std::numbers::pi;
}

void add_accuracy(const Config& config, const Result& result, const Dataset& dataset,
                  Values& values) {
  const Matrix& truth = dataset.truth->B;
  values["correct"] =
      result.components == truth.cols() && has_true_structure(config, result) ? 1 : 0;
  if (result.components != truth.cols() || result.components == 0) return;

  values["angle_max"] = largest_angle(result.B.mode, truth, dataset.algebra);
  if (truth.cols() > truth.rows()) return;  // the Amari index needs exact filters

  values["amari_mode"] = amari_against_truth(result.B.mode, dataset).value();
  values["amari_mean"] = values["amari_draw_mean"] = undefined;
  if (result.draws.draws_per_chain() > 0) {
    values["amari_mean"] = amari_against_truth(result.B.mean, dataset).value();
    add_draw_indices(result.draws, truth, values);
  }
  for (const PointEstimate& estimate : result.point_estimates) {
    const std::string name = name_of(estimate.estimator);
    const double index = amari_index(estimate.B, truth);
    values["amari_" + name] = index;
    values["mean_over_" + name] = values["amari_mean"] / index;
    values["draw_over_" + name] = values["amari_draw_mean"] / index;
  }
}

void measure_fit(const Config& config, const Dataset& dataset, const Names& names,
                 const Hooks& hooks, Values& values, Measured& measured) {
  Findings findings;
  values["seconds"] += seconds_of([&] { findings = fit_dataset(config, dataset, hooks); });
  const Result& result = findings.result;
  if (result.check.fits) values["fits"] = *result.check.fits ? 1 : 0;
  const ModelResult& model = result.selected();
  const auto [least, most] =
      std::minmax_element(model.chain_log_likelihood.begin(), model.chain_log_likelihood.end());
  const bool sampled = model.draws_per_chain > 0;
  measured.converged = result.converged;
  values["max_rhat"] = model.max_rhat;
  values["bic"] = model.bic;
  values["components"] = static_cast<double>(result.components);
  values["draws"] = static_cast<double>(model.draws_per_chain);
  values["chain_gap"] = *most - *least;
  for (const PointEstimate& estimate : result.point_estimates) {
    values["converged_" + name_of(estimate.estimator)] = estimate.converged ? 1 : 0;
  }
  if (sampled && any_starts_with(names, "ess_")) add_ess(basis_ess(result.draws.store()), values);
  if (dataset.truth) add_accuracy(config, result, dataset, values);
  if (sampled && values["correct"] == 1 && result.components > 0)
    add_coverage(dataset, result, findings.mapped, values);
  for (auto& [kind, panels] : measured.panels) {
    const DrawStore& store = result.draws.store();
    if (kind == FigureKind::trace && sampled)
      panels = {trace_plot(store.series(Schema::log_likelihood), "log-likelihood")};
    if (kind == FigureKind::criterion) panels = {criterion_plot(result)};
    if (kind == FigureKind::eigenvalues) panels = {eigenvalue_plot(dataset, result)};
    if (kind == FigureKind::scatter && !dataset.groups.empty() && result.components > 0)
      panels = scatter_plots(dataset, findings.projection.value());
  }
}

void measure_bingham(const Config& config, const Dataset& dataset, Values& values,
                     Measured& measured) {
  if (config.options.stop.draws == 0)
    refuse("stop.draws is 0, but this analysis only samples; use 1 or more");
  BinghamRun run;
  values["seconds"] += seconds_of([&] { run = run_bingham(dataset.matrices, config.options); });
  const Diagnoser diagnoser(run.log_density.rows(), run.log_density.cols());
  Convergence worst = diagnoser(run.log_density);
  values["ess_log_density"] = worst.ess_bulk;
  Vector ess(std::ssize(run.coordinates));
  Convergence squares;
  for (Index i = 0; i < ess.size(); ++i) {
    ess[i] = diagnoser(run.coordinates[i]).ess_bulk;
    squares = worst_of(squares, diagnoser(run.coordinates[i].cwiseAbs2()));
  }
  add_ess(ess, values);
  worst = worst_of(worst, squares);
  values["ess_squares_min"] = squares.ess_bulk;
  values["max_rhat"] = worst.rhat;
  measured.converged = satisfies(config.options.stop, worst);
  if (!measured.panels.contains(FigureKind::trace)) return;
  Plot plot = trace_plot(run.log_density, "x'Ax");
  plot.series.push_back({"least and greatest eigenvalue", {}, run.bounds, Mark::rule});
  measured.panels[FigureKind::trace] = {plot};
}

}  // namespace

std::vector<std::string> default_measures(const Config& config) {
  if (!config.analysis->traits.is_fit) return {"ess_min", "ess_log_density"};
  Names names = {"components", "draws"};
  if (!config.data.simulate) return names;
  names.emplace_back(config.options.stop.draws == 0 ? "amari_mode" : "amari_mean");
  for (const Estimator estimator : config.options.compare)
    names.push_back("amari_" + name_of(estimator));
  return names;
}

void check_measure(const Config& config, const std::string& name) {
  const Names names = available_measures(config);
  if (std::find(names.begin(), names.end(), name) != names.end()) return;
  refuse("the experiment cannot measure ", in_quotes(name), "; did you mean \"",
         nearest(name, names),
         "\"? Accuracy needs data.simulate, and a point estimator needs its name in compare");
}

bool is_share(const std::string& name) {
  return name.starts_with("converged") || name.starts_with("correct") ||
         name.starts_with("coverage") || name == "fits";
}

bool needs_resamples(const std::vector<std::string>& names,
                     const std::vector<FigureKind>& figures) {
  return any_starts_with(names, "coverage_robust") || any_starts_with(names, "fits") ||
         std::count(figures.begin(), figures.end(), FigureKind::eigenvalues) > 0;
}

Measured run_and_measure(Config config, const std::vector<std::string>& names,
                         const std::vector<FigureKind>& figures, const Hooks& hooks) {
  const InterruptScope scope(&hooks.interrupted);
  if (!needs_resamples(names, figures)) config.options.robust.resamples = 0;
  Dataset dataset;
  Values values;
  values["seconds"] = seconds_of([&] { dataset = load_dataset(config); });
  Measured measured;
  for (const FigureKind kind : figures) measured.panels[kind];
  if (!config.analysis->traits.is_fit) {
    measure_bingham(config, dataset, values, measured);
  } else {
    measure_fit(config, dataset, names, hooks, values, measured);
  }
  values["converged"] = measured.converged ? 1 : 0;
  for (const std::string& name : names)
    measured.values.push_back(values.contains(name) ? values[name] : undefined);
  return measured;
}

}  // namespace bayesjd::internal
