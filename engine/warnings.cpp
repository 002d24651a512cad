#include "bayesjd/engine/warnings.hpp"

#include <algorithm>
#include <cmath>

#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/separation.hpp"
#include "bayesjd/engine/names.hpp"

namespace bayesjd::internal {
namespace {

using Warnings = std::vector<std::string>;

std::string numbered(std::string_view one, std::string_view many,
                     const std::vector<Index>& indices) {
  std::vector<std::string> numbers;
  numbers.reserve(indices.size());
  for (const Index index : indices) numbers.push_back(std::to_string(index + 1));
  return text(indices.size() == 1 ? one : many, ' ', listed(numbers, "and"));
}

void warn_of_convergence(const Task& task, const Result& result, Warnings& warnings) {
  if (result.converged) return;
  const ModelResult& model = result.selected();
  const StopOptions& stop = task.options.stop;
  const auto shown = [](double value, double step) {
    return std::isfinite(value) ? text(std::round(value / step) * step) : "undefined";
  };
  // The log-likelihood's own sd is about sqrt(parameters / 2).
  const auto [least, most] =
      std::minmax_element(model.chain_log_likelihood.begin(), model.chain_log_likelihood.end());
  const auto parameters = static_cast<double>(
      result.B.mode.size() + result.eigenvalues.mode.size() + result.noise_variance.mode.size());
  const char* cure =
      task.options.sampler.kernel == KernelKind::paper
          ? "The paper's kernel can hardly turn columns inside their span when M < N and the noise "
            "is low; sampler.kernel \"rotation\" samples the same posterior."
      : stop.draws ? "Raise stop.draws, or leave it out to run until convergence."
      : *most - *least > 3 * std::sqrt(parameters)
          ? "The chains sit in different modes: try other values of "
            "model.components, or a longer sampler.warmup."
          : "Raise stop.max_draws, or choose fewer model.components.";
  warnings.push_back(text("M = ", model.components, " did not converge in ", model.draws_per_chain,
                          " draws a chain: R-hat is ", shown(model.max_rhat, 0.001),
                          " (wanted under ", stop.rhat, ") and the least ESS ",
                          shown(std::min(model.min_ess_bulk, model.min_ess_tail), 1), " (wanted ",
                          stop.ess, "), so the intervals are not reliable. ", cure));
}

void warn_of_components(const Task& task, const Mode& mode, const Result& result,
                        Warnings& warnings) {
  std::vector<bool> named(result.components, false);
  for (const std::vector<Index>& group : inseparable_groups(task.family, mode.state)) {
    for (const Index m : group) named[m] = true;
    warnings.push_back(
        text(numbered("Component", "Components", group),
             " cannot be told apart: their eigenvalues differ by no more than noise. "
             "Interpret the subspace that they span, not the single columns."));
  }
  constexpr double least_cosine = 0.9;
  std::vector<Index> loose;
  for (Index m = 0; m < result.components; ++m) {
    if (!named[m] && result.B.mean.col(m).dot(result.B.mode.col(m)) < least_cosine)
      loose.push_back(m);
  }
  if (!loose.empty()) {
    warnings.push_back(
        text("The data hardly determines ", numbered("component", "components", loose),
             ": draws lie over 25 degrees from the mode on average, as when a column "
             "fits only noise or cannot be told apart from a direction outside B."));
  }
}

void warn_of_choice(const Task& task, const Result& result, Warnings& warnings) {
  constexpr double close_call = 6;
  if (result.models.size() < 2) return;
  if (task.family.data().count == 1) {
    warnings.emplace_back(
        "There is only one matrix, so its eigenvectors are common by definition and the choice of "
        "M "
        "says little. Set model.components, or give more matrices.");
  }
  const ModelResult& best = result.selected();
  for (const ModelResult& model : result.models) {
    if (&model == &best ||
        (task.family.repeats_next(model.components) && &model != &result.models.back()))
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

void warn_of_data(const Task& task, const Mode& mode, const Result& result, bool symmetric_data,
                  Warnings& warnings) {
  const PackedData& data = task.family.data();
  std::vector<Index> zero;
  for (Index k = 0; k < data.count; ++k) {
    if (data.total[k] == 0) zero.push_back(k);
  }
  if (!zero.empty()) {
    warnings.push_back(text("All entries are zero in ", numbered("matrix", "matrices", zero),
                            ". Remove any matrix that stands for missing data."));
  }
  const Array residual =
      mode.state.parameters.noise_variance * static_cast<double>(data.size * data.size);
  const bool exact = fits_exactly(mode.state.parameters.noise_variance);
  if (fits_exactly(result.noise_variance.upper.array() / (data.scale * data.scale))) {
    warnings.emplace_back(
        "The fit is exact to rounding. The noise variances and the widths of the intervals reflect "
        "only the least noise that bayesjd assumes, 1e-11 of each matrix.");
  } else if (exact) {
    warnings.emplace_back(
        "The mode fits exactly, but too few entries are left over to learn the noise level, so the "
        "means and intervals come largely from the prior. Use the mode, or state the noise through "
        "model.prior.noise_scale.");
  }
  // Independent errors put about half of the residual in the antisymmetric part.
  if (result.likelihood == Likelihood::general && data.size > 1 && !exact &&
      (symmetric_data || data.antisymmetric.sum() < 1e-3 * residual.sum())) {
    warnings.emplace_back(
        "The matrices are symmetric, or nearly so, but the general likelihood counts each pair of "
        "entries twice, which makes the intervals too narrow. Average each matrix with its "
        "transpose and use model.likelihood \"symmetric\".");
  }
  if (!mode.interior) {
    warnings.emplace_back(
        "B can fit some matrix exactly, as when matrices are few or of low rank, so the noise "
        "variances have no mode. The mode and BIC hold them at typical posterior values instead.");
  }
}

}  // namespace

std::vector<std::string> warnings_for(const Task& task, const Mode& mode, const Result& result,
                                      bool symmetric_data) {
  Warnings warnings;
  warn_of_convergence(task, result, warnings);
  warn_of_components(task, mode, result, warnings);
  warn_of_choice(task, result, warnings);
  if (result.likelihood != Likelihood::wishart)
    warn_of_data(task, mode, result, symmetric_data, warnings);
  for (const PointEstimate& estimate : result.point_estimates) {
    if (estimate.converged) continue;
    warnings.push_back(text("The point estimator ", name_of(estimate.estimator),
                            " did not converge in ", estimate.iterations, " iterations."));
  }
  return warnings;
}

}  // namespace bayesjd::internal
