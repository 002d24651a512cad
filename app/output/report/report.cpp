#include "bayesjd/app/output/report/report.hpp"

#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/app/output/components.hpp"
#include "bayesjd/app/output/finding.hpp"
#include "bayesjd/app/output/report/cards.hpp"
#include "bayesjd/app/output/report/ellipses.hpp"
#include "bayesjd/app/output/report/heatmap.hpp"
#include "bayesjd/app/output/report/page.hpp"
#include "bayesjd/app/output/report/polar.hpp"
#include "bayesjd/app/output/report/result_plots.hpp"
#include "bayesjd/app/output/result_tables.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {
namespace {

// A robust sd is shown beside the mode, and a posterior sd beside the posterior mean.
void add_estimate(Page& page, const std::string& name, const Estimate& estimate,
                  const std::vector<std::string>& rows, bool resampled) {
  if (!resampled && estimate.mean.hasNaN())
    return page.figures({render_heatmap(name + ": mode", estimate.mode, rows)});
  page.figures({render_heatmap(name + (resampled ? ": mode" : ": posterior mean"),
                               resampled ? estimate.mode : estimate.mean, rows),
                render_heatmap(name + (resampled ? ": robust sd" : ": posterior sd"),
                               resampled ? estimate.robust_sd : estimate.sd, rows)});
}

void add_complex_estimate(Page& page, const std::string& name, const Estimate& stacked,
                          const std::vector<std::string>& rows, bool resampled) {
  std::vector<std::string> figures = {
      render_heatmap(name + ": size at the mode", complex_numbers.moduli(stacked.mode), rows),
      render_heatmap(name + ": phase in degrees", phases_in_degrees(stacked.mode), rows)};
  if (!stacked.robust_sd.hasNaN())
    figures.push_back(render_heatmap(name + (resampled ? ": robust sd" : ": posterior sd"),
                                     complex_numbers.moduli(stacked.robust_sd), rows));
  page.figures(figures);
}

void add_arrays(Page& page, const Outcome& outcome) {
  const Result& result = outcome.result;
  const bool resampled = result.check.resamples > 0;
  const auto& patterns = outcome.mapped.patterns;
  page.heading("Whole arrays");
  const auto add = outcome.dataset.algebra.is_complex() ? add_complex_estimate : add_estimate;
  add(page, patterns ? "Patterns" : "B", patterns ? *patterns : result.B, channel_labels(outcome),
      resampled);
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
  const Field& basis = store.schema().basis();
  const Index size = basis.shape()[0];
  add(basis.first + row * result.components + column,
      text(!basis.is_complex() ? ""
           : row < size        ? "Re "
                               : "Im ",
           "B[", row % size + 1, ',', column + 1, "], the slowest entry"));
}

void add_diagnostics(Page& page, const Outcome& outcome) {
  const bool sampled = outcome.result.draws.draws_per_chain() > 0;
  if (outcome.result.components == 0 && !sampled) return;
  page.open_fold("Diagnostics");
  if (outcome.result.components > 0) add_arrays(page, outcome);
  if (sampled) add_convergence(page, outcome.result);
  page.close_fold();
}

void add_components(Page& page, const Outcome& outcome) {
  const Result& result = outcome.result;
  const Dataset& dataset = outcome.dataset;
  page.heading(dataset.analysis->traits.projected == Projected::sources ? "Sources" : "Components");
  if (const auto& patterns = outcome.mapped.patterns) {
    const bool takes_whitening_as_known = result.check.resamples == 0 && !patterns->mean.hasNaN() &&
                                          !result.draws.store().schema().has_filters();
    page.paragraph(text("A pattern shows how a component appears in the channels.",
                        takes_whitening_as_known
                            ? " These intervals take the whitening as known, and so are too narrow."
                            : ""));
  }
  if (dataset.algebra.is_complex()) {
    page.paragraph(
        "Each component has a size and a phase in every channel. Only differences of phase have a "
        "meaning, so they are measured against the channel in which the component is largest. "
        "Phases near 0 and 180 degrees show a mixing without delay.");
  }
  if (dataset.observations.clock_rate)
    page.paragraph("Seconds and Hz take the time column for seconds. data.rate can say otherwise.");
  add_cards(page, outcome);
  if (outcome.mapped.explained && !dataset.groups.empty()) {
    page.heading("Loadings and explained shares");
    page.paragraph(text("The loadings at the mode",
                        has_intervals(result) ? ", with their robust sd" : "", ':'));
    page.table(loading_table(result.B, channel_labels(outcome)));
    page.paragraph(text("Each component's share of a group's variance, in per cent",
                        result.B.sd.hasNaN() ? "" : ", with the posterior's 90% interval", ':'));
    page.table(share_table(*outcome.mapped.explained, dataset.groups));
  }
  for (const std::string& line : comparisons(outcome)) page.paragraph(line);
  page.open_fold("All components in a table");
  page.table(component_table(outcome, false));
  page.close_fold();
  if (dataset.groups.empty() || !outcome.projection) return;
  page.open_fold("Groups, as fitted");
  page.plots(scatter_plots(dataset, *outcome.projection));
  page.close_fold();
}

// The section is collapsed if only one model was fitted.
void add_models(Page& page, const Result& result) {
  if (result.models.size() == 1) {
    page.open_fold("The model's BIC and convergence");
    page.table(model_table(result));
    return page.close_fold();
  }
  page.heading("How many components");
  page.plots({criterion_plot(result)});
  page.table(model_table(result));
  for (const std::string& note : model_table_notes(result)) page.paragraph(note);
}

void add_hierarchy(Page& page, const Outcome& outcome) {
  const Result& result = outcome.result;
  page.heading("What the groups share");
  add_ellipses(page, outcome);
  for (const std::string& note : model_table_notes(result)) page.paragraph(note);
  page.table(model_table(result));
  if (result.models.size() > 1) page.plots({criterion_plot(result)});
}

void add_provenance(Page& page, const Provenance& provenance) {
  page.heading("Files and settings");
  TextTable inputs = {{"input"}};
  for (const std::string& input : provenance.inputs) inputs.push_back({input});
  page.table(inputs);
  if (provenance.chosen.size() > 1) {
    page.paragraph("These settings are not the defaults:");
    page.table(provenance.chosen);
  }
  page.open_fold("All settings");
  page.table(provenance.all);
  page.close_fold();
}

}  // namespace

std::string render_report(const Provenance& provenance, const Outcome& outcome) {
  const Result& result = outcome.result;
  const Finding finding(outcome);
  Page page("bayesjd: " + provenance.name);
  page.verdict(separated(finding.lines, '\n'), finding.is_firm ? Tone::good : Tone::unsure);
  if (!finding.warnings.empty()) page.verdict(separated(finding.warnings, '\n'), Tone::bad);
  if (result.components > 0) add_overview(page, outcome);
  page.notes(finding.notes);
  page.paragraph(describe_data(outcome) + '.');
  if (!result.structure.empty()) add_hierarchy(page, outcome);
  if (result.components > 0) add_components(page, outcome);
  if (result.structure.empty()) add_models(page, result);
  add_diagnostics(page, outcome);
  add_provenance(page, provenance);
  return page.html();
}

}  // namespace bayesjd::internal
