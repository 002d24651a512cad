// Common spatial patterns: the classes' mean covariances, whitened by their own mean.
#include "bayesjd/analyses/csp.hpp"

#include "bayesjd/analyses/common/group_checks.hpp"
#include "bayesjd/analyses/common/groups.hpp"
#include "bayesjd/analyses/common/held_out.hpp"
#include "bayesjd/analyses/common/sample_analysis.hpp"
#include "bayesjd/analyses/common/trial_runs.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/observations/trials.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/trial_moments.hpp"

namespace bayesjd::internal {
namespace {

MatrixViews trials_of(const Dataset& dataset, const std::vector<Index>& members) {
  MatrixViews trials;
  for (const Index unit : members) trials.emplace_back(dataset.observations.trials[unit]);
  return trials;
}

// A class's sample size follows from the scatter of its trials or runs, or one trial's length.
double class_sample_size(const Request& request, const Dataset& dataset,
                         const std::vector<Index>& members, std::size_t k) {
  MatrixViews units = trials_of(dataset, members);
  Matrices runs;
  if (!dataset.run_of.empty()) {
    runs = run_values(runs_among(dataset, members),
                      [&](Index trial) { return dataset.observations.trials[trial]; });
    units.assign(runs.begin(), runs.end());
  }
  if (units.size() > 1) return 1 + freedom_from_scatter(units, dataset.whitening.forward);
  if (const auto length = dataset.observations.trial_length) return *length;
  if (request.options.model.likelihood.value_or(Likelihood::wishart) != Likelihood::wishart)
    return 2;
  refuse("the class ", in_quotes(dataset.groups[k]),
         " has one trial, which shows no scatter; give more, or set data.sample_sizes");
}

class Csp final : public SampleAnalysis {
 public:
  Csp()
      : SampleAnalysis({.name = "csp",
                        .features = {Feature::group, Feature::labels, Feature::columns,
                                     Feature::transpose, Feature::sample_sizes, Feature::trials,
                                     Feature::wishart, Feature::shrinkage, Feature::design},
                        .kinds = {&orthogonal_kind(), &nonorthogonal_kind()},
                        .space = Space::whitened,
                        .projected = Projected::features,
                        .order = Order::contrast}) {}

  Observations read(const Request& request, Use use) const override {
    return read_trials(request.data, request.csp, use);
  }

  Units units(const Request& request, const Dataset& dataset) const override {
    Units trials = group_units(dataset, [&](const Matrix& covariance) {
      return transformed(dataset.whitening.forward, shrunk(covariance, request.csp.shrinkage));
    });
    trials.pooled = Pooled::mean_of_sums;
    trials.judged_by_analysis =
        request.options.model.likelihood.value_or(Likelihood::wishart) == Likelihood::wishart;
    return trials;
  }

  void examine(const Request& request, const Dataset& dataset, const Units& units,
               Findings& findings) const override {
    examine_groups(dataset, units, findings);
    const HeldOut& held_out = findings.mapped.held_out.emplace(
        cross_validate(dataset, request.csp.shrinkage, findings.result.eigenvalues.mode));
    if (held_out.components == 0)
      fail_check(
          {concern::no_difference,
           "No component tells the classes apart out of sample, so the patterns may be noise. "
           "Check the labels, the band and the window."},
          findings.result);
  }

 private:
  SimulatedSamples simulate(const DataConfig& data) const override {
    return simulate_groups(*data.simulate, data.simulate_samples, false);
  }

  Observations observe(const DataConfig& data, const SimulatedSamples& simulated) const override {
    if (data.simulate_samples.trials == 0) return SampleAnalysis::observe(data, simulated);
    const Index length = data.simulate_samples.samples;
    const Index trials = simulated.samples.rows() / length;
    Observations observations = simulated_units(trials, simulated.variances.rows());
    for (Index n = 0; n < trials; ++n)
      observations.trials.push_back(covariance(simulated.samples.middleRows(n * length, length)));
    observations.trial_length = static_cast<double>(length);
    return observations;
  }

  void prepare(const Request& request, Dataset& dataset) const override {
    prepare_classes(request, dataset);
  }
};

}  // namespace

void prepare_classes(const Request& request, Dataset& dataset) {
  const Members members = form_groups(
      dataset.observations.classes_are_events ? std::vector<Word>() : request.csp.classes,
      request.data.described.groups, dataset);
  dataset.matrix_name = "class";
  if (members.size() < 2)
    refuse("has only the class ", in_quotes(dataset.groups[0]), "; give two or more");
  form_runs(dataset);
  const bool has_trials = !dataset.observations.trials.empty();
  for (std::size_t k = 0; has_trials && k < members.size(); ++k)
    dataset.matrices.push_back(mean_of(trials_of(dataset, members[k])));
  if (!has_trials) add_sample_covariances(members, dataset);
  // The non-orthogonal fit is not harmed by ill-conditioned channels, so it keeps weaker
  // directions.
  double& rounding = dataset.observations.rounding.relative;
  if (!is_orthonormal(request) && rounding <= least_trial_rounding) rounding /= 1e3;
  whiten_and_report(mean_of(dataset.matrices), dataset);
  if (!request.options.sample_sizes.empty()) dataset.sample_sizes = request.options.sample_sizes;
  for (std::size_t k = 0; has_trials && k < members.size() && request.options.sample_sizes.empty();
       ++k) {
    dataset.sample_sizes.push_back(class_sample_size(request, dataset, members[k], k));
  }
  if (request.csp.shrinkage > 0) {
    for (Matrix& matrix : dataset.matrices) matrix = shrunk(matrix, request.csp.shrinkage);
    rewhiten(mean_of(dataset.matrices), dataset.whitening);
  }
  for (Matrix& matrix : dataset.matrices) matrix = transformed(dataset.whitening.forward, matrix);
}

std::optional<PairMode> mode_of_pair(const Dataset& dataset) {
  constexpr double least_variance = 1e-6;  // where the classes' mean is 1
  const Matrices& means = dataset.matrices;
  if (means.size() != 2) return {};
  Matrix basis = symmetric_eigen(means[0] - means[1]).vectors;
  Matrix variances = log_variances(means, basis.transpose()).array().exp();
  if (!(variances.minCoeff() > least_variance)) return {};
  // The order depends on the prior, which is worth one sample at the class's least variance.
  for (Index k = 0; k < 2; ++k) {
    auto own = variances.row(k).array();
    own += (own.minCoeff() - own) / dataset.sample_sizes[k];
  }
  apply_convention(basis, variances, Order::contrast);
  return PairMode{basis, variances};
}

const Analysis& csp_analysis() {
  static const Csp analysis;
  return analysis;
}

}  // namespace bayesjd::internal
