#include "bayesjd/analyses/fit/warnings.hpp"

#include <algorithm>
#include <cmath>

#include "bayesjd/analyses/fit/names.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/model_evidence.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {
namespace {

using Warnings = std::vector<Warning>;

void warn_of_convergence(const FitModels& models, const StopOptions& stop, const Result& result,
                         Warnings& warnings) {
  const ModelResult& model = result.selected();
  if (result.converged || stop.draws == 0 || model.stop_reason == StopReason::modes_differ) return;
  const auto shown = [](double value, double step) {
    return std::isfinite(value) ? text(std::round(value / step) * step) : "undefined";
  };
  // Within one mode the log-likelihood's sd is about sqrt(parameters / 2). The count leaves out the
  // log-likelihood itself, and the filters, which follow from B.
  const auto [least, most] =
      std::minmax_element(model.chain_log_likelihood.begin(), model.chain_log_likelihood.end());
  const Schema& schema = result.draws.store().schema();
  double parameters = -1.0 - static_cast<double>(schema.filters().size());
  for (const Field& field : schema.stored()) parameters += static_cast<double>(field.size());
  const char* cure =
      model.degenerate
          ? "The likely cause is that the data does not hold this many separate components."
      : stop.draws ? "Raise stop.draws, or leave it out to run until convergence."
      : *most - *least > 3 * std::sqrt(parameters)
          ? "The chains sit in different modes: try other values of "
            "model.components, or a longer sampler.warmup."
          : "Raise stop.max_draws, or choose fewer model.components.";
  warnings.push_back(
      {concern::unconverged,
       text(model.name, " did not converge in ", model.draws_per_chain, " draws a chain: R-hat is ",
            shown(model.max_rhat, 0.001), " (wanted under ", stop.rhat, ") and the least ESS ",
            shown(std::min(model.min_ess_bulk, model.min_ess_tail), 1), " (wanted ", stop.ess,
            "), so the intervals are not reliable. ",
            models.convergence_advice.empty() ? cure : models.convergence_advice)});
}

void warn_of_modes(const Result& result, Warnings& warnings) {
  const ModelResult& model = result.selected();
  const auto the_rest = [&](const std::vector<Index>& named, const char* sentence) {
    return std::ssize(named) < result.components ? sentence : "";
  };
  if (!model.unsettled.empty()) {
    warnings.push_back(
        {concern::unsettled,
         text(
             "The fit leaves ", named_components(model.unsettled),
             " unsettled: there the posterior's draws did not converge, since several answers fit.",
             result.check.resamples > 0
                 ? " The intervals do not rest on those draws."
                 : " Do not rely on their intervals. Fewer model.components may help.",
             the_rest(model.unsettled, " R-hat and ESS are those of the other components."))});
  }
  if (!model.differing.empty()) {
    warnings.push_back(
        {concern::rival_modes,
         text("Several solutions fit the data, and they differ in ",
              named_components(model.differing), ". This is the best that was found, by ",
              decimal(model.mode_gap, 3),
              " in log-likelihood, but another seed or other data may favour another.",
              the_rest(model.differing, " They agree on the other components."))});
  }
}

void warn_of_components(const Result& result, Warnings& warnings) {
  const Check& check = result.check;
  Eigen::ArrayX<bool> unexplained =
      check.direction_sd.array().isNaN() && check.spread.array().isFinite();
  std::string groups;
  for (std::vector<Index> group : check.inseparable) {
    for (Index& m : group) unexplained[--m] = false;
    groups += groups.empty() ? numbered("", "Components", group) + " cannot be told apart"
                             : numbered("", "; nor can", group);
  }
  if (!groups.empty()) {
    warnings.push_back(
        {concern::inseparable,
         groups + ". Each may be a mixture of its group, so interpret a group only as a whole."});
  }
  std::vector<Index> loose;
  for (Index m = 0; m < unexplained.size(); ++m) {
    if (unexplained[m]) loose.push_back(m);
  }
  if (!loose.empty()) {
    warnings.push_back({concern::undetermined,
                        text(numbered("Component", "Components", loose),
                             loose.size() == 1 ? " changes" : " change", " too much between ",
                             check.resamples > 0 ? "resamples" : "draws",
                             " to interpret. More data would help.")});
  }
}

void warn_of_choice(const FitModels& models, const Result& result, Warnings& warnings) {
  constexpr double close_call = 6;
  if (result.models.size() < 2) return;
  if (result.eigenvalues.mode.rows() == 1 && !models.one_matrix_warning.empty())
    warnings.push_back({concern::one_matrix, models.one_matrix_warning});
  const ModelResult& best = result.selected();
  std::vector<std::string> close_levels;  // of a hierarchy, in which several are often close
  for (std::size_t n = 0; n < result.models.size(); ++n) {
    const ModelResult& model = result.models[n];
    if (&model == &best || models.candidates[n]->candidate.repeats_next) continue;
    if (model.stop_reason == StopReason::failed) {
      warnings.push_back({concern::unresolved,
                          text(model.name,
                               " could not be fitted, since its log-likelihood left the "
                               "range of floating point. The choice is among the other models.")});
      continue;
    }
    if (model.probability && !model.unresolved) {
      if (score_of(model) < score_of(best) + close_call)
        close_levels.push_back(text(model.name, " has ", with_decimals(*model.probability, 2)));
      continue;
    }
    if (!model.evidence) {
      if (model.bic < best.bic + close_call) {
        warnings.push_back(
            {concern::close_call, text(model.name, " is within ", close_call,
                                       " of the best BIC, so the choice of M is a close call.")});
      }
      continue;
    }
    const double gap = best.evidence->log_evidence - model.evidence->log_evidence;
    const double error = std::hypot(best.evidence->standard_error, model.evidence->standard_error);
    if (model.unresolved && gap < unmixed_doubt + close_call / 2) {
      warnings.push_back(
          {concern::unresolved,
           text("The chains of ", model.name, " did not mix (R-hat ",
                with_decimals(model.max_rhat, 2), "), and its log evidence trails by only ",
                decimal(gap, 2),
                ", so it is unresolved: a close call. Fit it alone with model.components.")});
    } else if (gap < 3 * error && !model.degenerate) {
      warnings.push_back(
          {concern::unresolved,
           text("The evidence is too noisy to decide between ", best.name, " and ", model.name,
                ", a close call: they differ by ", decimal(gap, 2), " with a standard error of ",
                decimal(error, 2), ". Raise stop.ess.")});
    } else if (2 * gap < close_call) {
      warnings.push_back({concern::close_call, text(model.name, " has probability ",
                                                    decimal(model.evidence->probability, 2),
                                                    ", so the choice of M is a close call.")});
    }
  }
  if (close_levels.empty()) return;
  warnings.push_back({concern::close_call,
                      text("The choice of level is a close call: ", best.name, " has probability ",
                           with_decimals(best.probability.value_or(undefined), 2), ", while ",
                           listed(close_levels, "and"), '.')});
}

// BIC penalises a component more than the evidence does, unless the prior does not suit the data.
void warn_of_prior(const Result& result, Warnings& warnings) {
  constexpr double clear_lead = 20;
  const ModelResult& chosen = result.selected();
  const ModelResult& by_bic = *std::min_element(
      result.models.begin(), result.models.end(), [](const auto& one, const auto& other) {
        return std::pair(std::isnan(one.bic), one.bic) <
               std::pair(std::isnan(other.bic), other.bic);
      });
  if (!chosen.evidence || &by_bic <= &chosen || by_bic.bic > chosen.bic - clear_lead) return;
  warnings.push_back(
      {concern::prior, text("The evidence selects ", chosen.name, ", but BIC prefers ", by_bic.name,
                            " by ", decimal(chosen.bic - by_bic.bic, 3),
                            ", so its probabilities come from the prior more than from the data. "
                            "That happens when weak "
                            "components lie beside a strong one, far above the noise. Use "
                            "model.selection \"bic\".")});
}

}  // namespace

void warn_of_fit(const FitModels& models, const StopOptions& stop, const Warnings& of_data,
                 Result& result) {
  Warnings warnings;
  warn_of_convergence(models, stop, result, warnings);
  warn_of_modes(result, warnings);
  if (result.draws.chains() * result.draws.draws_per_chain() != 1 || result.check.resamples > 0)
    warn_of_components(result, warnings);
  warn_of_choice(models, result, warnings);
  if (result.structure.empty()) warn_of_prior(result, warnings);
  warnings.insert(warnings.end(), of_data.begin(), of_data.end());
  for (const PointEstimate& estimate : result.point_estimates) {
    if (estimate.converged) continue;
    warnings.push_back({concern::point_estimate,
                        text("The point estimator ", name_of(estimate.estimator),
                             " did not converge in ", estimate.iterations, " iterations.")});
  }
  for (const Warning& warning : warnings) warn(warning, result);
}

void warn(const Warning& warning, Result& result) {
  const std::vector<std::string>& codes = result.warning_codes;
  const auto place = warning.concern.code == concern::unconverged.code ? 0
                     : warning.concern.needs_action ? std::ranges::count_if(codes, needs_action)
                                                    : std::ssize(codes);
  result.warnings.insert(result.warnings.begin() + place, warning.message);
  result.warning_codes.emplace(codes.begin() + place, warning.concern.code);
}

void warn_of_real_values(const Matrices& matrices, Result& result) {
  const Index size = matrices[0].rows() / 2;
  const auto is_real = [&](const Matrix& form) {
    return form.bottomLeftCorner(size, size).isZero(0);
  };
  if (result.field != NumberField::complex || size == 1 || !std::ranges::all_of(matrices, is_real))
    return;
  warn({concern::real_values,
        "The matrices have a complex type, but all their imaginary parts are zero. The complex "
        "model counts those zeros as data, which makes its intervals and its choice of M "
        "unreliable. Give the matrices as real numbers."},
       result);
}

void fail_check(const Warning& warning, Result& result) {
  result.check.faults.push_back(warning.message);
  warn(warning, result);
}

bool needs_action(std::string_view code) {
  return std::ranges::any_of(
      concern::all, [&](const Concern& one) { return one.code == code && one.needs_action; });
}

std::string named_components(std::vector<Index> numbers) {
  for (Index& number : numbers) --number;
  return numbered("component", "components", numbers);
}

}  // namespace bayesjd::internal
