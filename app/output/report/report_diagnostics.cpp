#include "bayesjd/app/output/report/report_diagnostics.hpp"

#include "bayesjd/app/output/report/cards.hpp"
#include "bayesjd/app/output/report/heatmap.hpp"
#include "bayesjd/app/output/report/result_plots.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {
namespace {

// A robust sd is shown beside the mode, and a posterior sd beside the posterior mean.
void add_estimate(Page& page, const std::string& name, const Estimate& estimate,
                  const std::vector<std::string>& rows, bool resampled) {
  if (estimate.mean.hasNaN())
    return page.figures({render_heatmap(name + ": mode", estimate.mode, rows)});
  page.figures({render_heatmap(name + (resampled ? ": mode" : ": posterior mean"),
                               resampled ? estimate.mode : estimate.mean, rows),
                render_heatmap(name + (resampled ? ": robust sd" : ": posterior sd"),
                               resampled ? estimate.robust_sd : estimate.sd, rows)});
}

void add_arrays(Page& page, const Outcome& outcome) {
  const Result& result = outcome.result;
  const bool resampled = result.check.resamples > 0;
  const auto& patterns = outcome.mapped.patterns;
  page.heading("Whole arrays");
  add_estimate(page, patterns ? "Patterns" : "B", patterns ? *patterns : result.B,
               channel_labels(outcome), resampled);
  if (patterns && !result.draws.store().schema().has_filters())
    add_estimate(page, "B, whitened", result.B, {}, false);
  page.heading("Eigenvalues and residuals");
  page.plots({eigenvalue_plot(outcome.dataset, result), residual_plot(outcome.dataset, result)});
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
  add(Schema::log_likelihood, "log-likelihood");
  if (result.components == 0) return;
  Index row = 0;
  Index column = 0;
  const Eigen::ArrayXXd slowness = result.B_mcse.array() / result.B.sd.array();
  slowness.isFinite().select(slowness, 0).maxCoeff(&row, &column);
  add(store.schema().basis().first + row * result.components + column,
      text("B[", row + 1, ',', column + 1, "], the slowest entry"));
}

}  // namespace

void add_diagnostics(Page& page, const Outcome& outcome) {
  const bool sampled = outcome.result.draws.draws_per_chain() > 0;
  if (outcome.result.components == 0 && !sampled) return;
  page.open_fold("Diagnostics");
  if (outcome.result.components > 0) add_arrays(page, outcome);
  if (sampled) add_convergence(page, outcome.result);
  page.close_fold();
}

}  // namespace bayesjd::internal
