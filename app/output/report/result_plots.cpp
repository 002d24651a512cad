#include "bayesjd/app/output/report/result_plots.hpp"
#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/app/output/result_json.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/diagnostics/ranks.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

namespace {

constexpr Index most_series = 7;
constexpr Index most_chains = 10;

Vector matrix_places(const Dataset& dataset) {
  if (dataset.lags.empty()) return counting_from_one(std::ssize(dataset.matrices));
  return Eigen::Map<const Eigen::VectorX<Index>>(dataset.lags.data(), std::ssize(dataset.lags))
      .cast<double>();
}

Plot scatter_by_group(const Dataset& dataset, const Matrix& points, Plot plot) {
  constexpr Index most_points = 2000;
  std::vector<std::vector<Index>> members(dataset.groups.size());
  for (Index n = 0; n < points.rows(); n += 1 + points.rows() / most_points)
    members[dataset.group_of[n]].push_back(n);
  for (Index k = 0; k < std::min(std::ssize(members), most_series); ++k) {
    plot.series.push_back({dataset.groups[k], points(members[k], 0),
                           points(members[k], points.cols() - 1), Mark::points});
  }
  return plot;
}

// Chooses the component to plot against the first. For CSP, its variance peaks in another group.
Index contrasting_component(const Dataset& dataset, const Projection& projection) {
  Matrix power = Matrix::Zero(std::ssize(dataset.groups), projection.values.cols());
  Vector counts = Vector::Zero(power.rows());
  for (Index n = 0; n < projection.values.rows(); ++n) {
    const Vector row = projection.values.row(n);
    power.row(dataset.group_of[n]) +=
        projection.unit == Unit::trial ? row : Vector(row.cwiseAbs2());
    ++counts[dataset.group_of[n]];
  }
  const auto peak = [&](Index m) { return falling_order(power.col(m).cwiseQuotient(counts))[0]; };
  for (Index m = 1; m < power.cols() && dataset.analysis->traits.order == Order::contrast; ++m) {
    if (peak(m) != peak(0)) return m;
  }
  return std::min<Index>(1, power.cols() - 1);
}

// Returns short names for the levels. If there are many, only some are named, so that none overlap.
std::vector<std::string> level_ticks(const Result& result) {
  constexpr std::size_t most_ticks = 12;
  const std::size_t stride = 1 + (result.models.size() - 1) / most_ticks;
  std::vector<std::string> ticks;
  for (const ModelResult& level : result.models) {
    ticks.push_back(ticks.size() % stride > 0           ? ""
                    : level.structure == "equal"        ? "eq."
                    : level.structure == "proportional" ? "pr."
                                                        : text(level.components));
  }
  return ticks;
}

}  // namespace

Plot eigenvalue_plot(const Dataset& dataset, const Result& result) {
  const Estimate& values = result.eigenvalues;
  const bool by_group = !dataset.groups.empty();
  const bool robust = result.check.resamples > 0;
  const Matrix& lower = robust ? values.robust_lower : values.lower;
  const Matrix& upper = robust ? values.robust_upper : values.upper;
  Plot plot{
      .title = result.components > most_series && !by_group ? "Eigenvalues of the first components"
                                                            : "Eigenvalues",
      .x_label = by_group
                     ? "component"
                     : text(dataset.matrix_name, values.mean.rows() > 60 ? " (the first 60)" : ""),
      .y_label = !has_intervals(result) ? "eigenvalue"
                 : robust               ? "eigenvalue, with its robust 90% interval"
                                        : "eigenvalue, with its 90% interval"};
  const Index curves = std::min(by_group ? values.mean.rows() : values.mean.cols(), most_series);
  constexpr Index most_points = 60;
  const auto line = [&](const Matrix& all, Index n) -> Vector {
    return by_group ? Vector(all.row(n))
                    : Vector(all.col(n).head(std::min(all.rows(), most_points)));
  };
  for (Index n = 0; n < curves; ++n) {
    const Vector mean = line(robust ? values.mode : centre_of(values), n);
    const double offset =
        0.3 * ((static_cast<double>(n) + 0.5) / static_cast<double>(curves) - 0.5);
    plot.series.push_back({by_group ? dataset.groups[n] : text("component ", n + 1),
                           (by_group ? counting_from_one(mean.size())
                                     : Vector(matrix_places(dataset).head(mean.size())))
                                   .array() +
                               offset,
                           mean, Mark::points, has_intervals(result) ? line(lower, n) : Vector(),
                           has_intervals(result) ? line(upper, n) : Vector()});
  }
  for (Index m = 1; by_group && result.components <= 12 && m <= result.components; ++m)
    plot.categories.push_back(std::to_string(m));
  plot.log_y = (dataset.analysis->traits.space == Space::channels || dataset.sliced) &&
               ((has_intervals(result) ? lower : values.mode).array() > 0).all();
  return plot;
}

std::vector<Plot> scatter_plots(const Dataset& dataset, const Projection& projection) {
  std::vector<Plot> panels;
  const Observations& observations = dataset.observations;
  const Index channels = observations.samples.cols();
  if (channels >= 2) {
    if (dataset.true_sources.rows() == observations.samples.rows()) {
      panels.push_back(scatter_by_group(dataset, dataset.true_sources.leftCols(2),
                                        {"true sources", "source 1", "source 2"}));
    }
    const auto name = [&](Index c) {
      return observations.channels.empty() ? text("channel ", c + 1) : observations.channels[c];
    };
    panels.push_back(scatter_by_group(dataset, observations.samples.rightCols(2),
                                      {"as measured", name(channels - 2), name(channels - 1)}));
  }
  const Index other = contrasting_component(dataset, projection);
  const char* prefix = projection.unit == Unit::trial ? "log variance of component " : "component ";
  panels.push_back(
      scatter_by_group(dataset, projection.values.leftCols(other + 1),
                       {name_of(projection.what), text(prefix, 1), text(prefix, other + 1)}));
  return panels;
}

Plot trace_plot(const Matrix& chains, const std::string& quantity) {
  constexpr Index most_points = 500;

  const Index step = (chains.rows() + most_points - 1) / most_points;
  const auto shown = Eigen::seq(0, chains.rows() - 1, step);
  Plot plot{.x_label = "draw", .y_label = quantity};
  const Vector draws = counting_from_one(chains.rows());
  for (Index chain = 0; chain < std::min(chains.cols(), most_chains); ++chain) {
    plot.series.push_back({"", draws(shown), chains(shown, chain)});
  }
  return plot;
}

Plot rank_plot(const Matrix& chains, const std::string& quantity) {
  constexpr Index bins = 10;
  Matrix shares = Matrix::Zero(bins, chains.cols());
  Index rank = 0;
  for (const RankedDraw& draw : sort_draws(chains))
    shares(rank++ * bins / chains.size(), draw.position / chains.rows()) +=
        100.0 / static_cast<double>(chains.rows());
  Plot plot{.x_label = "rank of " + quantity + ", in tenths", .y_label = "% of the chain's draws"};
  for (Index chain = 0; chain < std::min(chains.cols(), most_chains); ++chain)
    plot.series.push_back({"", counting_from_one(bins), shares.col(chain), Mark::both});
  plot.series.push_back({"", {}, Eigen::Vector2d(0, 10), Mark::rule});
  return plot;
}

Plot residual_plot(const Dataset& dataset, const Result& result) {
  constexpr Index most_points = 2000;
  const auto narrowed = [&](const Matrix& columns) {
    return dataset.embedding.size() > 0 ? inner_products(dataset.embedding, columns) : columns;
  };
  Matrix basis = narrowed(result.B.mode);
  Matrix dual = narrowed(mode_filters(result).transpose());
  // With a non-orthogonal B, the sources outside it are estimated by the mean matrix's residual.
  const Schema& schema = result.draws.store().schema();
  const bool mixed = schema.has_filters();
  if (mixed && dataset.analysis->has_channels()) {
    basis = product(dataset.whitening.forward, basis);
    dual = inner_products(dataset.whitening.backward, dual);
  }
  const auto left_by_components = [&](const Matrix& matrix) -> Matrix {
    const Vector diagonal = product(matrix, dual).cwiseProduct(dual).colwise().sum();
    Matrix left = matrix - dataset.algebra.composed(basis, diagonal);
    if (result.structure.empty()) return left;
    // A level of the hierarchy leaves each matrix free outside the components.
    return left - transformed(Matrix::Identity(basis.rows(), basis.rows()) -
                                  product(basis, basis.transpose()),
                              matrix);
  };
  Matrix steady = Matrix::Zero(basis.rows(), basis.rows());
  if (mixed && result.components < result.rank)
    steady = left_by_components(
        weighted_sum(dataset.matrices,
                     (result.sample_sizes.array() - 1) / (result.sample_sizes.array() - 1).sum()));
  const Index count = std::ssize(dataset.matrices);
  const Index step = (count + most_points - 1) / most_points;
  Series series{"", counting_from_one(count)(Eigen::seq(0, count - 1, step)), {}, Mark::points};
  series.y = series.x.unaryExpr([&](double number) {
    const Index k = static_cast<Index>(number) - 1;
    const Matrix& matrix = dataset.matrices[k];
    const Matrix left =
        schema.metric ? matrix - transformed(basis, result.eigenvalues.mode.row(k).asDiagonal())
                      : left_by_components(matrix);
    return std::round(1e6 * (left - steady).norm() / matrix.norm()) / 1e4;  // hides round-off
  });
  series.x = matrix_places(dataset)(Eigen::seq(0, count - 1, step));
  Plot plot{"Residuals",
            dataset.matrix_name,
            "% of norm off the diagonal",
            {series, {"", {}, Vector::Zero(1), Mark::rule}}};
  if (std::ssize(dataset.groups) <= most_series) plot.categories = dataset.groups;
  return plot;
}

Plot criterion_plot(const Result& result) {
  const Index count = std::ssize(result.models);
  const ModelResult& best = result.selected();
  const double factor = best.evidence ? -0.5 : 1;
  const auto place = [&](const ModelResult& model) {
    return static_cast<double>(result.structure.empty() ? model.components
                                                        : 1 + (&model - result.models.data()));
  };
  const Vector blank(count);
  Series by_bic{best.evidence ? "-BIC / 2" : "", blank, blank, Mark::both};
  Series by_evidence{"evidence, with 2 standard errors", blank, blank, Mark::both, blank, blank};
  for (Index n = 0; n < count; ++n) {
    const ModelResult& model = result.models[n];
    const Evidence evidence = model.evidence.value_or(Evidence());
    by_bic.x[n] = by_evidence.x[n] = place(model);
    by_bic.y[n] = factor * model.bic;
    by_evidence.y[n] = evidence.log_evidence;
    by_evidence.lower[n] = evidence.log_evidence - 2 * evidence.standard_error;
    by_evidence.upper[n] = evidence.log_evidence + 2 * evidence.standard_error;
  }
  Plot plot{.x_label = "number of components, M",
            .y_label = best.evidence ? "log evidence, or -BIC / 2" : "BIC (lower is better)"};
  if (!result.structure.empty()) {
    plot.x_label = "equal, proportional, or the number of common vectors";
    plot.categories = level_ticks(result);
    // The levels' BIC is measured from unrelated matrices, so it is drawn through the winner's
    // evidence.
    if (best.evidence) by_bic.y.array() += best.evidence->log_evidence - factor * best.bic;
    if (best.evidence) by_bic.label += ", shifted";
  }
  if (best.evidence) plot.series.push_back(by_evidence);
  plot.series.push_back(by_bic);
  plot.series.push_back(
      {"selected", Vector::Constant(1, place(best)),
       Vector::Constant(1, best.evidence ? best.evidence->log_evidence : best.bic), Mark::points});
  return plot;
}

}  // namespace bayesjd::internal
