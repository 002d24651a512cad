// A study of many subjects: one mixing for all their covariances, which is fitted without looking
// at the design, and then the effects of the design on each component's power.
#include "bayesjd/analyses/common/analysis.hpp"
#include "bayesjd/analyses/common/sample_analysis.hpp"
#include "bayesjd/analyses/fit/robust.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/analyses/study/departure.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/text.hpp"
#include "bayesjd/data/observations/columns.hpp"
#include "bayesjd/data/observations/covariances.hpp"
#include "bayesjd/data/observations/trials.hpp"
#include "bayesjd/data/signals/covariance.hpp"

namespace bayesjd::internal {
namespace {

// Each matrix is fitted after shrinking it by this much towards the pooled one. The sources
// diagonalise that too, so it turns no component. Without it, filters chase the directions that one
// recording nearly lacks, as after cleaning by ICA. Powers come from the matrices as they were
// given.
constexpr double study_shrinkage = 0.1;

// A matrix is named by its file if it has one of its own, and otherwise by its number.
std::vector<std::string> matrix_names(const DataConfig& data, Index count) {
  const std::vector<Path>& files = data.array ? data.described.files : data.paths;
  std::vector<std::string> names;
  if (std::ssize(files) == count) {
    for (const std::string& name : below_common_folder(files)) names.push_back(as_utf8(name));
  }
  while (std::ssize(names) < count) names.push_back(text(names.size() + 1));
  return distinct_names(std::move(names));
}

// Scales each unit's matrices by one factor, so that the means of all units have the same size.
Matrices levelled(Matrices matrices, const Levels& units,
                  const std::function<double(const Matrix&)>& size_of) {
  const Matrices means = units.means_of(matrices);
  const Array logs =
      Array::NullaryExpr(std::ssize(means), [&](Index unit) { return size_of(means[unit]); }).log();
  const Array gains = (logs - logs.mean()).exp();
  for (std::size_t k = 0; k < matrices.size(); ++k) matrices[k] /= gains[units.of_row[k]];
  return matrices;
}

// Gains are judged after a first whitening, so that no channel or strong source decides them.
void form_matrices(Dataset& dataset) {
  const Observations& observations = dataset.observations;
  const Levels& units = dataset.study.value().units;
  Matrices matrices =
      levelled(observations.trials, units, [](const Matrix& matrix) { return matrix.trace(); });
  const Matrix first = whiten(mean_of(matrices), observations.rounding).forward;
  const Matrix precision = inner_products(first, first);
  matrices = levelled(observations.trials, units,
                      [&](const Matrix& matrix) { return precision.cwiseProduct(matrix).sum(); });
  whiten_and_report(mean_of(matrices), dataset);
  for (Matrix& matrix : matrices) {
    matrix = (1 - study_shrinkage) * transformed(dataset.whitening.forward, matrix);
    matrix.diagonal().array() += study_shrinkage;
  }
  dataset.matrices = std::move(matrices);
}

void warn_of_departures(const Matrix& departure, const Levels& units, Result& result) {
  const Vector means = departure.rowwise().mean();
  const std::string names = far_units_in_words(means, units);
  if (names.empty()) return;
  warn(
      {concern::departure,
       text("The patterns of ", names,
            " lie far from the shared ones, where the mean of all units is ",
            with_decimals(means.mean(), 0),
            " degrees. Check the channels' order, the reference and the artefacts in those data.")},
      result);
}

class Study final : public Analysis {
 public:
  Study()
      : Analysis({.name = "study",
                  .features = {Feature::columns, Feature::transpose, Feature::band,
                               Feature::sample_sizes, Feature::wishart, Feature::design,
                               Feature::effects},
                  .kinds = {&nonorthogonal_kind(), &orthogonal_kind()},
                  .space = Space::whitened,
                  .projected = Projected::log_powers,
                  .order = Order::variance}) {}

  // A fault in the design is found before the recordings are read, which may take minutes.
  Dataset load(const Request& request) const override {
    const DataConfig& data = request.data;
    if (data.simulate) refuse("analysis \"study\" simulates no data; give its files in data.path");
    Dataset dataset{.analysis = this, .matrix_name = "matrix"};
    Observations& observations = dataset.observations;
    const bool is_ready = has_ready_covariances(data);
    if (is_ready) {
      observations = ready_covariances(data);
    } else if (data.paths.size() > 1) {
      observations.file_sizes.assign(data.paths.size(), 1);
    } else {
      refuse(data.paths[0].string(),
             ": is one recording, or one set of epochs; give a study one file for each row of its "
             "design, or a stack of covariances");
    }
    attach_design(data, is_ready ? "matrices" : "recordings", dataset);
    const std::vector<std::string> names =
        matrix_names(data, std::ssize(is_ready ? observations.numbers : observations.file_sizes));
    dataset.study = plan_study(data.design, dataset.design, names, observations.notes);
    if (!is_ready) {
      const std::vector<std::string> notes = observations.notes;
      observations = read_covariances_of_recordings(data);
      observations.notes.insert(observations.notes.begin(), notes.begin(), notes.end());
    }
    for (std::size_t k = 0; k < names.size(); ++k) {
      if (observations.trials[k].trace() > 0) continue;
      refuse(
          is_ready ? text(data.paths[0].string(), ": matrix ", names[k]) : data.paths[k].string(),
          " has no variance in any channel; leave it out of the data and of the design");
    }
    at_place(data.paths[0].string(), [&] { form_matrices(dataset); });
    return dataset;
  }

  Observations read(const Request& request, Use /*use*/) const override {
    return has_ready_covariances(request.data) ? ready_covariances(request.data)
                                               : read_covariances_of_recordings(request.data);
  }

  // The effects' intervals need resamples, even if no chain is run.
  Options options(const Request& request, const Dataset& dataset) const override {
    Options options = request.options;
    const Index rank = dataset.whitening.rank();
    if (!request.components_given) options.model.components = {rank};
    check_rank(options.model, rank);
    if (!is_orthonormal(request)) options.model.likelihood = Likelihood::wishart;
    if (!options.robust.resamples) options.robust.resamples = default_resamples;
    return options;
  }

  // Each matrix belongs wholly to one unit. An orthogonal fit also needs their weighted mean.
  Units units(const Request& request, const Dataset& dataset) const override {
    const std::vector<Index>& unit_of = dataset.study.value().units.of_row;
    const Index count = std::ssize(dataset.study->units.names);
    const bool has_units = dataset.design && dataset.design->unit_column;
    Units units{.plural = has_units ? dataset.design->plural() : "matrices",
                .group_sizes = {count},
                .pooled = Pooled::last_sum,
                .shares = Matrix::Zero(std::ssize(unit_of), count)};
    for (Index k = 0; k < units.shares.rows(); ++k) units.shares(k, unit_of[k]) = 1;
    units.sums = [&dataset, &unit_of, count, whitens = is_orthonormal(request)] {
      const Index rank = dataset.whitening.rank();
      std::vector<UnitSum> sums;
      Matrices totals(whitens ? count : 0, Matrix::Zero(rank, rank));
      for (std::size_t k = 0; k < unit_of.size(); ++k) {
        sums.emplace_back(rank, unit_of[k], 1).set(0, dataset.matrices[k]);
        if (whitens)
          totals[unit_of[k]] += dataset.matrices[k] / static_cast<double>(unit_of.size());
      }
      if (whitens) sums.emplace_back(rank, 0, count);
      for (Index unit = 0; unit < std::ssize(totals); ++unit) sums.back().set(unit, totals[unit]);
      return sums;
    };
    return units;
  }

  void examine(const Request& request, const Dataset& dataset, const Units& units,
               Findings& findings) const override {
    const StudyPlan& plan = dataset.study.value();
    const Matrices& matrices = dataset.observations.trials;
    Projection& powers = findings.projection.value();
    powers.design = dataset.design;
    for (Index k = 0; k < powers.values.rows(); ++k) {
      if (powers.values.row(k).allFinite()) continue;
      refuse("a component has no power in matrix ", k + 1, ", of ",
             in_quotes(plan.units.names[plan.units.of_row[k]]),
             ", so that has no logarithm; leave out its flat channels, or that matrix");
    }
    const Matrix& filters = findings.mapped.filters.value().mode;
    const CorrectedPowers corrected(matrices, plan.units, dataset.whitening);
    StudyFindings& found = findings.mapped.study.emplace(StudyFindings{});
    found.log_powers = corrected.logarithms(filters);
    found.effects = estimate_effects(plan, corrected, found.log_powers, units, findings.result,
                                     request.options.sampler.seed);
    found.departure = departures(matrices, plan.units, dataset.whitening, filters,
                                 findings.mapped.patterns.value().mode);
    warn_of_departures(found.departure, plan.units, findings.result);
  }

 private:
  static Observations ready_covariances(const DataConfig& data) {
    at_place(data.paths[0].string(),
             [&] { data.refuse_unused(!data.band.empty(), "data.band", "holds covariances"); });
    Observations observations = read_trials(data, {}, Use::apply);
    if (observations.trials.empty() || observations.trial_length != data.described.trial_length)
      refuse("data.path mixes covariances with recordings; give files of one kind");
    return observations;
  }
};

}  // namespace

const Analysis& study_analysis() {
  static const Study analysis;
  return analysis;
}

}  // namespace bayesjd::internal
