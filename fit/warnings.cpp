#include "bayesjd/fit/warnings.hpp"

#include <algorithm>
#include <cmath>

#include "bayesjd/core/message.hpp"
#include "bayesjd/fit/names.hpp"

namespace bayesjd::internal {
namespace {

using Warnings = std::vector<std::string>;

void warn_of_convergence(const FitModels& models, const StopOptions& stop, const Result& result,
                         Warnings& warnings) {
  if (result.converged) return;
  const ModelResult& model = result.selected();
  const auto shown = [](double value, double step) {
    return std::isfinite(value) ? text(std::round(value / step) * step) : "undefined";
  };
  // The log-likelihood's own sd is about sqrt(parameters / 2).
  const auto [least, most] =
      std::minmax_element(model.chain_log_likelihood.begin(), model.chain_log_likelihood.end());
  const auto parameters = static_cast<double>(
      result.B.mode.size() + result.eigenvalues.mode.size() + result.noise_variance.mode.size());
  const char* cure = stop.draws ? "Raise stop.draws, or leave it out to run until convergence."
                     : *most - *least > 3 * std::sqrt(parameters)
                         ? "The chains sit in different modes: try other values of "
                           "model.components, or a longer sampler.warmup."
                         : "Raise stop.max_draws, or choose fewer model.components.";
  warnings.push_back(text("M = ", model.components, " did not converge in ", model.draws_per_chain,
                          " draws a chain: R-hat is ", shown(model.max_rhat, 0.001),
                          " (wanted under ", stop.rhat, ") and the least ESS ",
                          shown(std::min(model.min_ess_bulk, model.min_ess_tail), 1), " (wanted ",
                          stop.ess, "), so the intervals are not reliable. ",
                          models.convergence_advice().value_or(cure)));
}

void warn_of_components(const Groups& inseparable, const Result& result, Warnings& warnings) {
  std::vector<bool> named(result.components, false);
  for (const std::vector<Index>& group : inseparable) {
    for (const Index m : group) named[m] = true;
    warnings.push_back(
        text(numbered("Component", "Components", group),
             " cannot be told apart: their eigenvalues differ by no more than noise. "
             "Interpret the subspace that they span, not the single columns."));
  }
  constexpr double least_cosine = 0.9;
  std::vector<Index> loose;
  for (Index m = 0; m < result.components; ++m) {
    if (!named[m] && result.B.mean.col(m).dot(result.B.mode.col(m)) <
                         least_cosine * result.B.mode.col(m).squaredNorm())
      loose.push_back(m);
  }
  if (!loose.empty()) {
    warnings.push_back(
        text("The data hardly determines ", numbered("component", "components", loose),
             ": draws lie over 25 degrees from the mode on average, as when a column "
             "fits only noise or cannot be told apart from a direction outside B."));
  }
}

void warn_of_choice(const FitModels& models, const Result& result, Warnings& warnings) {
  constexpr double close_call = 6;
  if (result.models.size() < 2) return;
  if (result.eigenvalues.mode.rows() == 1) {
    warnings.emplace_back(
        "There is only one matrix, so its eigenvectors are common by definition and the choice of "
        "M says little. Set model.components, or give more matrices.");
  }
  const ModelResult& best = result.selected();
  for (const ModelResult& model : result.models) {
    if (&model == &best ||
        (models.model(model.components)->same_as_next() && &model != &result.models.back()))
      continue;
    if (!model.evidence) {
      if (model.bic < best.bic + close_call) {
        warnings.push_back(text("M = ", model.components, " is within ", close_call,
                                " of the best BIC, so the choice of M is a close call."));
      }
      continue;
    }
    const double gap = best.evidence->log_evidence - model.evidence->log_evidence;
    const double error = std::hypot(best.evidence->standard_error, model.evidence->standard_error);
    if (gap < 3 * error) {
      warnings.push_back(text("The evidence is too noisy to decide between M = ", best.components,
                              " and M = ", model.components, ", a close call: they differ by ",
                              decimal(gap, 2), " with a standard error of ", decimal(error, 2),
                              ". Raise stop.ess."));
    } else if (2 * gap < close_call) {
      warnings.push_back(text("M = ", model.components, " has probability ",
                              decimal(model.evidence->probability, 2),
                              ", so the choice of M is a close call."));
    }
  }
}

}  // namespace

std::vector<std::string> warnings_for(const FitModels& models, const Mode& mode,
                                      const StopOptions& stop, const Result& result) {
  Warnings warnings;
  warn_of_convergence(models, stop, result, warnings);
  warn_of_components(models.inseparable(mode), result, warnings);
  warn_of_choice(models, result, warnings);
  for (std::string& warning : models.data_warnings(mode, result))
    warnings.push_back(std::move(warning));
  for (const PointEstimate& estimate : result.point_estimates) {
    if (estimate.converged) continue;
    warnings.push_back(text("The point estimator ", name_of(estimate.estimator),
                            " did not converge in ", estimate.iterations, " iterations."));
  }
  return warnings;
}

}  // namespace bayesjd::internal
