// From observations to the matrices of cpca, bss and csp.
#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "bayesjd/analyses/covariance.hpp"
#include "bayesjd/analyses/csp.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/io/read.hpp"
#include "bayesjd/jobs/dataset.hpp"

namespace bayesjd::internal {
namespace {

// Numbers by value, and then words by their bytes.
std::vector<std::string> sorted_groups(const std::set<std::string>& labels) {
  std::vector<std::string> groups(labels.begin(), labels.end());
  const auto value = [](const std::string& label) {
    return parse_numeral(label, DecimalMark::point).value_or(HUGE_VAL);
  };
  std::stable_sort(groups.begin(), groups.end(),
                   [&](const auto& a, const auto& b) { return value(a) < value(b); });
  return groups;
}

void keep_units(const std::vector<Index>& units, Observations& observations) {
  const auto keep = [&](auto& values) {
    for (std::size_t n = 0; n < units.size() && !values.empty(); ++n) values[n] = values[units[n]];
    values.resize(std::min(values.size(), units.size()));
  };
  keep(observations.labels);
  keep(observations.numbers);
  keep(observations.trials);
  if (observations.trials.empty())
    observations.samples = observations.samples(units, Eigen::all).eval();
}

// Sets `groups` and `group_of`, drops the units of other classes, and returns each group's units.
std::vector<std::vector<Index>> form_groups(const Config& config, Dataset& dataset) {
  Observations& observations = dataset.observations;
  if (observations.labels.empty())
    refuse(
        "its trials have no classes; set data.labels (--labels) to a file with one label a trial");
  const std::set<std::string> present(observations.labels.begin(), observations.labels.end());
  for (const Word& name : config.csp.classes) {
    dataset.groups.push_back(plain_label(name.word));
    if (present.contains(dataset.groups.back())) continue;
    refuse("has no trial of class ", in_quotes(name.word), "; choose csp.classes from ",
           listed_in_quotes(sorted_groups(present), "and"));
  }
  if (dataset.groups.empty()) dataset.groups = sorted_groups(present);
  std::map<std::string, Index> position;
  std::set<std::string> spellings;
  for (const std::string& group : dataset.groups) {
    if (!position.emplace(group, std::ssize(position)).second)
      refuse("csp.classes names ", in_quotes(group), " twice; name it once");
    if (!spellings.insert(lower_case(group)).second) {
      observations.notes.push_back(
          text("The group ", in_quotes(group),
               " differs from another only in letter case, and was kept apart."));
    }
  }
  if (config.analysis == Analysis::csp && position.size() < 2)
    refuse("has only the class ", in_quotes(dataset.groups[0]), "; give two or more");

  std::vector<Index> units;
  std::vector<std::vector<Index>> members(position.size());
  for (Index unit = 0; unit < std::ssize(observations.labels); ++unit) {
    const auto found = position.find(observations.labels[unit]);
    if (found == position.end()) continue;
    members[found->second].push_back(std::ssize(units));
    dataset.group_of.push_back(found->second);
    units.push_back(unit);
  }
  keep_units(units, observations);
  return members;
}

void whiten_and_report(const Matrix& pooled, Dataset& dataset) {
  Observations& observations = dataset.observations;
  dataset.whitening = whiten(pooled, observations.rounding);
  const Index rank = dataset.whitening.rank();
  if (rank == pooled.rows()) return;
  std::vector<std::string> flat;
  for (const Index c : dataset.whitening.flat)
    flat.push_back(observations.channels.empty() ? std::to_string(c + 1)
                                                 : in_quotes(observations.channels[c]));
  observations.notes.push_back(text(
      "The data has rank ", rank, " in ", pooled.rows(),
      " channels, and was solved in that subspace.",
      flat.empty() ? "" : text(" Flat: channel ", listed(flat, "and"), '.'),
      rank + std::ssize(flat) == pooled.rows()
          ? ""
          : " An average reference, a duplicated channel or too few samples each lower the rank."));
}

void add_sample_covariances(const std::vector<std::vector<Index>>& members, Dataset& dataset) {
  const Matrix& samples = dataset.observations.samples;
  for (std::size_t k = 0; k < members.size(); ++k) {
    if (members[k].size() > 1)
      dataset.matrices.push_back(covariance(samples(members[k], Eigen::all)));
    if (members[k].size() < 2 || dataset.matrices.back().isZero(0)) {
      refuse("the group ", in_quotes(dataset.groups[k]),
             members[k].size() < 2 ? " has one row" : " has only equal rows",
             ", so it has no covariance; correct its spelling, remove it, or check data.group");
    }
    dataset.sample_sizes.push_back(static_cast<double>(members[k].size()));
  }
  dataset.centre = samples.colwise().mean();
}

void prepare_cpca(const Config& config, Dataset& dataset) {
  add_sample_covariances(form_groups(config, dataset), dataset);
  // Measurements are often coarse, and a derived column that differs by rounding does no harm here.
  Vector& rounding = dataset.observations.rounding.variances;
  const Matrix pooled = mean_of(dataset.matrices);
  if (rounding.size() > 0) rounding = rounding.cwiseMin(1e-9 * pooled.diagonal());
  whiten_and_report(pooled, dataset);
  if (dataset.whitening.rank() == pooled.rows()) return;
  dataset.embedding = dataset.whitening.backward;
  for (int pass = 0; pass < 2; ++pass) orthonormalise(dataset.embedding);
  for (Matrix& matrix : dataset.matrices)
    matrix = transformed(dataset.embedding.transpose(), matrix);
}

void prepare_bss(const Config& config, Dataset& dataset) {
  Observations& observations = dataset.observations;
  const Matrix& samples = observations.samples;
  std::vector<Index> lengths(observations.starts.begin() + 1, observations.starts.end());
  lengths.push_back(samples.rows());
  std::adjacent_difference(lengths.begin(), lengths.end(), lengths.begin());
  const Index longest = *std::max_element(lengths.begin(), lengths.end());
  const std::vector<Index>& lags = config.bss.lags.values;
  const Index greatest = *std::max_element(lags.begin(), lags.end());
  if (greatest >= longest) {
    refuse("its longest unbroken stretch has ", longest, " samples of ", samples.cols(),
           " channels, too few for lag ", greatest,
           "; lower bss.lags, or set data.transpose if its rows are the channels");
  }
  if (lengths.size() > 1) {
    observations.notes.push_back(text("The recording has ", lengths.size(),
                                      " separate stretches, from files, gaps, cuts or dropped "
                                      "rows. No lag reaches across them."));
  }
  whiten_and_report(inner_products(samples, samples) / static_cast<double>(samples.rows()),
                    dataset);
  dataset.matrices = lagged_covariances(product(samples, dataset.whitening.forward.transpose()),
                                        observations.starts, lags);
  dataset.centre = Vector::Zero(samples.cols());
}

// From the trials' scatter, or else from a single trial's length.
double class_sample_size(const Config& config, const Dataset& dataset, const Matrices& trials,
                         std::size_t k) {
  if (trials.size() > 1) return 1 + freedom_from_scatter(trials, dataset.whitening.forward);
  if (const auto length = dataset.observations.trial_length) return *length;
  if (config.options.model.likelihood.value_or(Likelihood::wishart) != Likelihood::wishart)
    return 2;
  refuse("the class ", in_quotes(dataset.groups[k]),
         " has one trial, which shows no scatter; give more, or set data.sample_sizes");
}

void prepare_csp(const Config& config, Dataset& dataset) {
  const auto members = form_groups(config, dataset);
  std::vector<Matrices> trials(dataset.observations.trials.empty() ? 0 : members.size());
  for (std::size_t k = 0; k < trials.size(); ++k) {
    for (const Index unit : members[k]) trials[k].push_back(dataset.observations.trials[unit]);
    dataset.matrices.push_back(mean_of(trials[k]));
  }
  if (trials.empty()) add_sample_covariances(members, dataset);
  whiten_and_report(mean_of(dataset.matrices), dataset);
  if (!config.options.sample_sizes.empty()) dataset.sample_sizes = config.options.sample_sizes;
  for (std::size_t k = 0; k < trials.size() && config.options.sample_sizes.empty(); ++k) {
    dataset.sample_sizes.push_back(class_sample_size(config, dataset, trials[k], k));
  }
  if (config.csp.shrinkage > 0) {
    for (Matrix& matrix : dataset.matrices) matrix = shrunk(matrix, config.csp.shrinkage);
    rewhiten(mean_of(dataset.matrices), dataset.whitening);
  }
  for (Matrix& matrix : dataset.matrices) matrix = transformed(dataset.whitening.forward, matrix);
}

}  // namespace

Dataset prepare_dataset(const Config& config, Observations observations) {
  Dataset dataset{.analysis = config.analysis, .observations = std::move(observations)};
  if (const Index dropped = dataset.observations.dropped_rows; dropped > 0) {
    dataset.observations.notes.push_back(
        text("Dropped ", dropped, dropped == 1 ? " row" : " rows", " with a missing value."));
  }
  (config.analysis == Analysis::cpca  ? prepare_cpca
   : config.analysis == Analysis::bss ? prepare_bss
                                      : prepare_csp)(config, dataset);
  return dataset;
}

}  // namespace bayesjd::internal
