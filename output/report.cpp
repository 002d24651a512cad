#include "bayesjd/output/report.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/draw_store.hpp"
#include "bayesjd/fit/warnings.hpp"
#include "bayesjd/output/heatmap.hpp"
#include "bayesjd/output/result_json.hpp"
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

std::string directions_in_words(const Result& result) {
  const Vector& degrees = result.check.direction_sd;
  const Index known = degrees.array().isFinite().count();
  if (known == 0) return "No direction is known.";
  const std::string least = decimal(degrees.minCoeff<Eigen::PropagateNumbers>(), 2);
  const std::string most = decimal(degrees.maxCoeff<Eigen::PropagateNumbers>(), 2);
  const bool all = known == degrees.size();
  return text(
      all ? "Each direction is"
          : text("Of the ", degrees.size(), " directions, ", known, known == 1 ? " is" : " are"),
      " known to within ", least == most ? least : text(least, " to ", most), " degrees (one ",
      result.check.resamples > 0 ? "robust " : "", "sd)", all ? "." : "; the rest are unknown.");
}

std::string verdict_in_words(const Outcome& outcome) {
  const Result& result = outcome.result;
  if (result.draws.draws_per_chain() == 0)
    return text(choice_in_words(result), " This is its mode alone.",
                result.components > 0 ? '\n' + check_in_words(outcome) : "");
  const std::vector<Index>& unsettled = result.selected().unsettled;
  const std::string words =
      choice_in_words(result) +
      (result.converged
           ? text(" The chains converged",
                  unsettled.empty() ? "" : ", but for " + named_components(unsettled), '.')
           : " The chains did NOT converge, so the posterior is not reliable.");
  return result.components == 0
             ? words
             : text(words, ' ', directions_in_words(result), '\n', check_in_words(outcome));
}

// Robust figures lie around the mode, and the posterior's around its mean.
void add_estimate(Page& page, const std::string& name, const Estimate& estimate,
                  const std::vector<std::string>& rows, bool resampled) {
  if (estimate.mean.hasNaN())
    return page.figures({render_heatmap(name + ": mode", estimate.mode, rows)});
  const Matrix& centre = resampled ? estimate.mode : estimate.mean;
  const Matrix& lower = resampled ? estimate.robust_lower : estimate.lower;
  const Matrix& upper = resampled ? estimate.robust_upper : estimate.upper;
  page.figures({render_heatmap(name + (resampled ? ": mode" : ": posterior mean"), centre, rows),
                render_heatmap(name + (resampled ? ": robust sd" : ": posterior sd"),
                               resampled ? estimate.robust_sd : estimate.sd, rows)});
  std::vector<Plot> columns;
  for (Index m = 0; m < std::min<Index>(centre.cols(), 2); ++m) {
    columns.push_back(
        {text(name, ": component ", m + 1),
         "row",
         resampled ? "mode, with its robust 90% interval" : "mean, with its 90% interval",
         {{"", counting_from_one(centre.rows()), centre.col(m), Mark::points, lower.col(m),
           upper.col(m)}}});
  }
  page.plots(columns);
}

void add_components(Page& page, const Outcome& outcome) {
  const Dataset& dataset = outcome.dataset;
  const std::vector<std::string>& channels = dataset.observations.channels;
  const bool resampled = outcome.result.check.resamples > 0;
  page.heading("Components");
  page.table(component_table(outcome));
  for (const std::string& line : comparisons(outcome)) page.paragraph(line);
  const auto& patterns = outcome.mapped.patterns;
  const bool has_filters = outcome.result.draws.store().layout().has_filters();
  if (patterns) {
    page.paragraph(
        text("A pattern shows how a component appears in the channels.",
             resampled || has_filters || patterns->mean.hasNaN()
                 ? ""
                 : " These intervals take the whitening as known, and so are too narrow."));
    add_estimate(page, "Patterns", *patterns, channels, resampled);
  }
  if (!has_filters) {
    add_estimate(page, patterns ? "B, whitened" : "B", outcome.result.B,
                 patterns ? std::vector<std::string>() : channels, resampled && !patterns);
  }
  if (const auto& projection = outcome.projection) {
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

std::string render_report(const std::string& name, const Outcome& outcome) {
  const Result& result = outcome.result;
  const bool sampled = result.draws.draws_per_chain() > 0;
  Page page("bayesjd: " + name);
  page.verdict(verdict_in_words(outcome), tone_of(result.converged || !sampled, result.check.fits));
  page.warnings(other_warnings(result));
  page.paragraph(describe_data(outcome) + '.');
  if (result.components > 0) add_components(page, outcome);
  page.heading("How many components");
  if (result.models.size() > 1) page.plots({criterion_plot(result)});
  page.table(model_table(result));
  if (sampled) add_convergence(page, result);
  return page.html();
}

}  // namespace bayesjd::internal
