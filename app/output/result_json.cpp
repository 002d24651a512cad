#include "bayesjd/app/output/result_json.hpp"

#include <nlohmann/json.hpp>

#include "bayesjd/analyses/fit/complex_result.hpp"
#include "bayesjd/analyses/fit/names.hpp"
#include "bayesjd/app/output/stored.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/amari.hpp"

namespace bayesjd::internal {
namespace {

template <typename AnyEstimate, typename Convert>
Json estimate_to_json(const AnyEstimate& estimate, const Convert& convert) {
  Json json;
  json["mode"] = convert(estimate.mode);
  json["mean"] = convert(estimate.mean);
  json["sd"] = convert(estimate.sd);
  json["lower"] = convert(estimate.lower);
  json["upper"] = convert(estimate.upper);
  if (estimate.robust_sd.rows() + estimate.robust_sd.cols() == 0) return json;
  json["robust_sd"] = convert(estimate.robust_sd);
  json["robust_lower"] = convert(estimate.robust_lower);
  json["robust_upper"] = convert(estimate.robust_upper);
  return json;
}

// Writes real or complex arrays of two axes.
struct AnyRows {
  Json operator()(const Matrix& values) const { return json_rows(values); }
  Json operator()(const ComplexMatrix& values) const {
    return {{"real", json_rows(values.real())}, {"imag", json_rows(values.imag())}};
  }
};

Json columns_to_json(const Matrix& columns, const Algebra& algebra) {
  return algebra.is_complex() ? AnyRows()(algebra.as_complex(columns)) : json_rows(columns);
}

Json columns_to_json(const Estimate& estimate, const Algebra& algebra) {
  return algebra.is_complex() ? estimate_to_json(complex_columns(estimate), AnyRows())
                              : estimate_to_json(estimate, json_rows);
}

Json filters_to_json(const Estimate& estimate, const Algebra& algebra) {
  return algebra.is_complex() ? estimate_to_json(complex_filters(estimate), AnyRows())
                              : estimate_to_json(estimate, json_rows);
}

template <typename Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

Json model_to_json(const ModelResult& model) {
  Json json = {{"components", model.components},
               {"bic", model.bic},
               {"converged", model.converged},
               {"stop_reason", name_of(model.stop_reason)},
               {"warmup_per_chain", model.warmup_per_chain},
               {"draws_per_chain", model.draws_per_chain},
               {"max_rhat", model.max_rhat},
               {"min_ess_bulk", model.min_ess_bulk},
               {"min_ess_tail", model.min_ess_tail},
               {"chain_log_likelihood", model.chain_log_likelihood}};
  json["approximate"] = model.approximate;
  json["support"] = or_null(model.support);
  if (!model.structure.empty()) {
    json["structure"] = model.structure;
    json["statistic"] = or_null(model.statistic);
    json["freedom"] = or_null(model.freedom);
    json["p_value"] = or_null(model.p_value);
    json["aic"] = or_null(model.aic);
    json["probability"] = or_null(model.probability);
  }
  if (!model.differing.empty()) {
    json["differing"] = model.differing;
    json["mode_gap"] = model.mode_gap;
  }
  if (!model.unsettled.empty()) json["unsettled"] = model.unsettled;
  if (const auto& evidence = model.evidence) {
    json["log_evidence"] = evidence->log_evidence;
    json["log_evidence_se"] = evidence->standard_error;
    json["probability"] = evidence->probability;
    json["unresolved"] = model.unresolved;
  }
  return json;
}

Json check_to_json(const Check& check) {
  Json json = {{"fits", or_null(check.fits)},
               {"verdict", check.verdict},
               {"resamples", check.resamples},
               {"sd_ratio", json_list(check.sd_ratio)},
               {"direction_sd", json_list(check.direction_sd)},
               {"spread", json_list(check.spread)},
               {"inseparable", check.inseparable},
               {"statistic", or_null(check.statistic)},
               {"freedom", or_null(check.freedom)},
               {"p_value", or_null(check.p_value)}};
  if (check.replication.size() > 0) json["replication"] = json_list(check.replication);
  return json;
}

std::vector<Index> dropped_row_numbers(const Observations& observations) {
  std::vector<Index> dropped;
  auto kept = observations.numbers.begin();
  for (Index row = 1; std::ssize(dropped) < observations.dropped_rows(); ++row) {
    if (kept != observations.numbers.end() && *kept == row) {
      ++kept;
    } else {
      dropped.push_back(row);
    }
  }
  return dropped;
}

void add_channels(const Observations& observations, Json& json) {
  if (!observations.channels.empty()) json["channels"] = observations.channels;
  json["units"] = observations.units;
  const auto& positions = observations.positions;
  if (std::any_of(positions.begin(), positions.end(),
                  [](const auto& known) { return known.has_value(); })) {
    for (const auto& position : positions)
      json["positions"].push_back(position ? Json(*position) : Json());
  }
  if (const auto& shape = observations.epoch_shape)
    json["epochs"] = {
        {"layout", shape->order}, {"channels", shape->channels}, {"samples", shape->samples}};
}

void add_study(const Outcome& outcome, const StudyFindings& found, Json& json) {
  const StudyPlan& plan = outcome.dataset.study.value();
  const Effects& effects = found.effects;
  json["effects"] = Json::object();
  for (Index n = 0; n < std::ssize(plan.terms); ++n) {
    json["effects"][plan.terms[n].name] = {{"ratio", json_list(effects.ratio.row(n))},
                                           {"lower", json_list(effects.lower.row(n))},
                                           {"upper", json_list(effects.upper.row(n))},
                                           {"p_value", json_list(effects.p_value.row(n))}};
  }
  for (Index unit = 0; unit < found.departure.rows(); ++unit)
    json["departure"][plan.units.names[unit]] = json_list(found.departure.row(unit));
  json["log_powers"] = json_rows(outcome.projection.value().values);
  json["corrected_log_powers"] = json_rows(found.log_powers);
}

void add_analysis(const Outcome& outcome, Json& json) {
  const Dataset& dataset = outcome.dataset;
  json["rank"] = dataset.whitening.rank();
  json["dropped_rows"] = dataset.observations.dropped_rows();
  if (dataset.observations.dropped_rows() > 0 &&
      dataset.analysis->traits.projected == Projected::sources)
    json["dropped_row_numbers"] = dropped_row_numbers(dataset.observations);
  if (dataset.analysis->traits.has(Feature::trials))
    json["dropped_trials"] = dataset.observations.dropped_trials;
  add_channels(dataset.observations, json);
  if (!dataset.groups.empty()) {
    json["groups"] = dataset.groups;
    json["sample_sizes"] = dataset.sample_sizes;
    if (dataset.centre.size() > 0) json["centre"] = json_list(dataset.centre);
  }
  if (const auto& sliced = dataset.sliced) {
    const double rate = dataset.observations.rate.value_or(1);
    json["bands"] = Json::array();
    for (const Band& band : sliced->bands)
      json["bands"].push_back({rate * band[0], rate * band[1]});
    json["blocks"] = sliced->blocks;
  }
  if (const auto& held_out = outcome.mapped.held_out) {
    json["held_out"] = {{"accuracy", or_null(held_out->accuracy)},
                        {"chance", or_null(held_out->chance)},
                        {"components", or_null(held_out->components)},
                        {"holding", held_out->holding},
                        {"variances", Json()}};
    if (const Estimate& variances = held_out->variances; held_out->components) {
      json["held_out"]["variances"] = {{"mode", json_rows(variances.mode)},
                                       {"robust_sd", json_rows(variances.robust_sd)},
                                       {"robust_lower", json_rows(variances.robust_lower)},
                                       {"robust_upper", json_rows(variances.robust_upper)}};
    }
  }
  if (const auto& study = outcome.mapped.study) add_study(outcome, *study, json);
  // At full rank the whitening is omitted, since filters.mode and patterns.mode imply it.
  if (outcome.mapped.filters && outcome.result.rank == 0 &&
      outcome.result.components < dataset.whitening.rank()) {
    json["whitening"] = {{"forward", json_rows(dataset.whitening.forward)},
                         {"backward", json_rows(dataset.whitening.backward)}};
  }
  if (const auto& explained = outcome.mapped.explained)
    json["explained"] = estimate_to_json(*explained, json_rows);
}

}  // namespace

const Matrix& centre_of(const Estimate& estimate) {
  return estimate.mean.hasNaN() ? estimate.mode : estimate.mean;
}

Matrix model_whitening(const Outcome& outcome) {
  const auto& metric = outcome.result.draws.store().schema().metric;
  if (!metric || outcome.dataset.analysis->has_channels()) return {};
  return metric->rows() == metric->cols() && metric->isIdentity(0) ? Matrix() : *metric;
}

double rounded_support(const ModelResult& model) {
  return std::nearbyint(100 * model.support.value_or(undefined)) / 100;
}

std::optional<double> amari_against_truth(const Matrix& estimate, const Dataset& dataset) {
  if (!dataset.truth || dataset.truth->B.cols() != estimate.cols() || estimate.cols() == 0 ||
      estimate.cols() > dataset.algebra.size_of(estimate))
    return {};
  const Algebra& algebra = dataset.algebra;
  const Matrix filters = pseudo_inverse(algebra.real_form(estimate));
  return amari_of_gain(algebra.moduli(product(filters, dataset.truth->B)));
}

Json summary_to_json(const Result& result) {
  Json models = Json::array();
  for (const ModelResult& model : result.models) models.push_back(model_to_json(model));
  Json json = {{"format_version", result_format_version},
               {"components", result.components},
               {"likelihood", name_of(result.likelihood)},
               {"converged", result.converged},
               {"warnings", result.warnings},
               {"warning_codes", result.warning_codes},
               {"check", check_to_json(result.check)},
               {"models", models}};
  if (!result.structure.empty()) json["structure"] = result.structure;
  return json;
}

Json result_to_json(const Outcome& outcome) {
  const Result& result = outcome.result;
  const Dataset& dataset = outcome.dataset;
  Json json = summary_to_json(result);
  const Algebra& algebra = dataset.algebra;
  json["B"] = columns_to_json(result.B, algebra);
  json["B_mcse"] = json_rows(algebra.moduli(result.B_mcse));
  json["eigenvalues"] = estimate_to_json(result.eigenvalues, json_rows);
  for (const Field& field : result.draws.store().schema().stored()) {
    if (!outcome.own.contains(field.name)) continue;
    json[field.name] = estimate_to_json(outcome.own.at(field.name), [&](const Matrix& values) {
      if (field.axes.empty()) return Json(values(0));
      return field.axes.size() == 1 ? json_list(values) : json_rows(values);
    });
  }
  json["analysis"] = dataset.analysis->traits.name;
  json["basis"] = result.basis;
  if (result.field) json["field"] = name_of(*result.field);
  if (result.rank > 0) {
    json["rank"] = result.rank;
    json["sample_sizes"] = json_list(result.sample_sizes);
  }
  if (dataset.analysis->has_channels()) {
    add_analysis(outcome, json);
  } else if (!dataset.observations.channels.empty()) {
    json["channels"] = dataset.observations.channels;
  }
  if (const Matrix forward = model_whitening(outcome); forward.size() > 0)
    json["whitening"] = {{"forward", json_rows(forward)},
                         {"backward", json_rows(pseudo_inverse(forward))}};
  if (const auto& filters = outcome.mapped.filters)
    json["filters"] = filters_to_json(*filters, algebra);
  if (const auto& patterns = outcome.mapped.patterns)
    json["patterns"] = columns_to_json(*patterns, algebra);
  json["fitted"] = {{"candidate", result.draws.store().candidate().key},
                    {"config", parse_json(outcome.fitted_config)}};

  if (const auto& truth = dataset.truth) {
    json["truth"]["B"] = columns_to_json(truth->B, algebra);
    if (dataset.true_patterns.size() > 0)
      json["truth"]["patterns"] = columns_to_json(dataset.true_patterns, algebra);
    if (truth->eigenvalues.rows() > 0) json["truth"]["eigenvalues"] = json_rows(truth->eigenvalues);
    if (truth->noise_variance.size() > 0)
      json["truth"]["noise_variance"] = json_list(truth->noise_variance);
  }
  if (const auto index = amari_against_truth(centre_of(result.B), dataset))
    json["truth"]["amari_index"] = *index;
  for (const PointEstimate& estimate : result.point_estimates) {
    Json& item = json["point_estimates"][name_of(estimate.estimator)];
    item["converged"] = estimate.converged;
    item["iterations"] = estimate.iterations;
    item["amari_index_to_posterior"] = amari_index(estimate.B, result.B.mode);
    if (const auto index = amari_against_truth(estimate.B, dataset)) item["amari_index"] = *index;
    item["B"] = json_rows(estimate.B);
  }
  return json;
}

}  // namespace bayesjd::internal
