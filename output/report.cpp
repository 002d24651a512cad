#include "bayesjd/output/report.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/draw_store.hpp"
#include "bayesjd/fit/estimates.hpp"
#include "bayesjd/output/heatmap.hpp"
#include "bayesjd/output/result_plots.hpp"
#include "bayesjd/output/result_tables.hpp"

namespace bayesjd::internal {
namespace {

std::string choice_in_words(const Result& result) {
  const ModelResult& best = result.selected();
  const std::string found = result.components == 0 ? "no common structure"
                                                   : text(result.components, " common component",
                                                          result.components == 1 ? "" : "s");
  if (result.models.size() == 1) return text("The model with ", found, " was fitted.");
  if (best.evidence)
    return text("The data shows ", found, ", with probability ",
                decimal(best.evidence->probability, 3), '.');
  return text("The data shows ", found, ": that has the best BIC of the ", result.models.size(),
              " models tried.");
}

std::string verdict_in_words(const Result& result) {
  std::string words =
      choice_in_words(result) +
      (result.converged ? " The chains converged."
                        : " The chains did NOT converge, so the intervals below are not reliable.");
  if (result.components == 0 || !result.converged) return words;
  const Vector degrees = direction_sd(result.B.mode, result.B.sd);
  const std::string least = decimal(degrees.minCoeff(), 2);
  const std::string most = decimal(degrees.maxCoeff(), 2);
  return text(words, " Each direction is known to within ",
              least == most ? least : text(least, " to ", most), " degrees (one sd).");
}

void add_estimate(Page& page, const std::string& name, const Estimate& estimate,
                  const std::vector<std::string>& rows) {
  page.figures({render_heatmap(name + ": posterior mean", estimate.mean, rows),
                render_heatmap(name + ": posterior sd", estimate.sd, rows)});
  std::vector<Plot> columns;
  for (Index m = 0; m < std::min<Index>(estimate.mean.cols(), 2); ++m) {
    columns.push_back({text(name, ": component ", m + 1),
                       "row",
                       "mean, with its 90% interval",
                       {{"", counting_from_one(estimate.mean.rows()), estimate.mean.col(m),
                         Mark::points, estimate.lower.col(m), estimate.upper.col(m)}}});
  }
  page.plots(columns);
}

void add_components(Page& page, const Outcome& outcome, const Projection* projection) {
  const Dataset& dataset = outcome.dataset;
  const std::vector<std::string>& channels = dataset.observations.channels;
  page.heading("Components");
  page.table(component_table(outcome));
  for (const std::string& line : comparisons(outcome)) page.paragraph(line);
  const auto& patterns = outcome.mapped.patterns;
  if (patterns) {
    page.paragraph(
        "A pattern shows how a component appears in the channels. These intervals take the "
        "whitening as known, and so are too narrow.");
    add_estimate(page, "Patterns", *patterns, channels);
  }
  add_estimate(page, patterns ? "B, whitened" : "B", outcome.result.B,
               patterns ? std::vector<std::string>() : channels);
  if (projection) {
    page.heading(dataset.groups.empty() ? "Sources" : "Groups");
    page.plots(dataset.groups.empty() ? source_plots(*projection)
                                      : scatter_plots(dataset, *projection));
  }
  page.heading("Eigenvalues and residuals");
  page.plots({eigenvalue_plot(dataset, outcome.result), residual_plot(dataset, outcome.result)});
}

void add_convergence(Page& page, const Result& result) {
  page.heading("Convergence");
  page.paragraph(
      "Each colour is a chain. They should overlap in the traces, and lie level in the rank "
      "plots.");
  const DrawStore& store = result.draws.store();
  const auto add = [&](Index position, const std::string& name) {
    const Matrix chains = store.series(position);
    page.plots({trace_plot(chains, name), rank_plot(chains, name)});
  };
  add(store.layout().log_likelihood.first, "log-likelihood");
  if (result.components == 0) return;
  Index row = 0;
  Index column = 0;
  const Eigen::ArrayXXd slowness = result.B_mcse.array() / result.B.sd.array();
  slowness.isFinite().select(slowness, 0).maxCoeff(&row, &column);
  add(store.layout().basis.first + row * result.components + column,
      text("B[", row + 1, ',', column + 1, "], the slowest entry"));
}

}  // namespace

std::string render_report(const std::string& name, const Outcome& outcome,
                          const Projection* projection) {
  const Result& result = outcome.result;
  Page page("bayesjd: " + name);
  page.verdict(verdict_in_words(result), result.converged);
  page.warnings(result.warnings);
  page.paragraph(describe_data(outcome) + '.');
  page.heading("How many components");
  if (result.models.size() > 1) page.plots({criterion_plot(result)});
  page.table(model_table(result));
  if (result.components > 0) add_components(page, outcome, projection);
  add_convergence(page, result);
  return page.html();
}

}  // namespace bayesjd::internal
