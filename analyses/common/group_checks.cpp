#include "bayesjd/analyses/common/group_checks.hpp"

#include "bayesjd/analyses/common/groups.hpp"
#include "bayesjd/analyses/common/sample_analysis.hpp"
#include "bayesjd/analyses/common/trial_runs.hpp"
#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/analyses/fit/verdict.hpp"
#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

// A group with more rows is resampled as this many random bins, which is as accurate and faster.
constexpr Index most_bins = 128;

std::vector<Index> shuffled_rows(Index count, Index group) {
  Rng rng({.chain = group, .purpose = Purpose::bin});
  return falling_order(Vector::NullaryExpr(count, [&] { return rng.uniform(); }));
}

// Divides a group's members into units for resampling: runs of trials, or bins of rows.
Members units_among(const Dataset& dataset, const std::vector<Index>& members, Index first_unit) {
  if (!dataset.observations.trials.empty() || !dataset.run_of.empty())
    return runs_among(dataset, members);
  const Index rows = std::ssize(members);
  const std::vector<Index> order = shuffled_rows(rows, first_unit);
  Members bins(std::min(rows, most_bins));
  for (Index n = 0; n < std::ssize(bins); ++n) {
    for (Index row = n * rows / std::ssize(bins); row < (n + 1) * rows / std::ssize(bins); ++row)
      bins[n].push_back(members[order[row]]);
  }
  return bins;
}

UnitSum group_sum(const Dataset& dataset, const std::vector<Index>& members, const Members& units,
                  Index first_unit, const std::function<Matrix(const Matrix&)>& fitted) {
  const Observations& observations = dataset.observations;
  const auto count = static_cast<double>(members.size());
  UnitSum sum(dataset.matrices[0].rows(), first_unit, std::ssize(units));
  if (!observations.trials.empty()) {
    parallel_each(std::ssize(units), [&](Index n) {
      Matrix part = observations.trials[units[n][0]];
      for (std::size_t more = 1; more < units[n].size(); ++more)
        part += observations.trials[units[n][more]];
      sum.set(n, fitted(part / count));
    });
    return sum;
  }
  const Matrix rows = centred(observations.samples(members, Eigen::indexing::all));
  parallel_each(std::ssize(units), [&](Index n) {
    std::vector<Index> places;
    for (const Index row : units[n])
      places.push_back(std::lower_bound(members.begin(), members.end(), row) - members.begin());
    const Matrix bin = rows(places, Eigen::indexing::all);
    sum.set(n, fitted(inner_products(bin, bin) / (count - 1)));
  });
  return sum;
}

// Returns the group's squared deviations from the mean of each column.
Matrix squared_deviations(const Matrix& values, const std::vector<Index>& members) {
  return centred(values(members, Eigen::indexing::all)).cwiseAbs2();
}

Vector channel_variances(const Observations& observations, const std::vector<Index>& members) {
  if (observations.trials.empty())
    return squared_deviations(observations.samples, members).colwise().mean();
  Vector sum = Vector::Zero(observations.channel_count());
  for (const Index unit : members) sum += observations.trials[unit].diagonal();
  return sum / static_cast<double>(members.size());
}

void examine_channels(const Dataset& dataset, const Members& members, Result& result) {
  constexpr double flat_share = 1e-8;
  Matrix variances(dataset.observations.channel_count(), std::ssize(members));
  for (Index k = 0; k < variances.cols(); ++k)
    variances.col(k) = channel_variances(dataset.observations, members[k]);
  const std::vector<Index>& dead = dataset.whitening.flat;
  std::vector<std::string> places;
  for (Index c = 0; c < variances.rows(); ++c) {
    const double least = flat_share * variances.row(c).maxCoeff();
    for (Index k = 0; k < variances.cols() && std::count(dead.begin(), dead.end(), c) == 0; ++k) {
      if (variances(c, k) < least)
        places.push_back(text("channel ", dataset.observations.channel_name(c), " in ",
                              in_quotes(dataset.groups[k])));
    }
  }
  if (places.empty()) return;
  fail_check({concern::flat,
              text("Flat in one group but not in another: ", listed(places, "and"),
                   ". That alone makes a component. Leave the channel out with data.columns.")},
             result);
}

// Tests whether power varies between units no more than the Wishart model predicts. With nu degrees
// of freedom, a unit's power has variance 2 / nu times its squared mean, and kurtosis 3 + 12 / nu.
bool scatters_as_wishart(const Dataset& dataset, const Matrix& power, const Members& members) {
  Array squares = Array::Zero(power.cols());
  double error = 0;
  Matrices groups;
  double total = 0;
  for (const std::vector<Index>& group : members) {
    groups.push_back(stacked(run_values(runs_among(dataset, group),
                                        [&](Index unit) -> Matrix { return power.row(unit); })));
    total += static_cast<double>(groups.back().rows() - 1);
  }
  const Array freedoms = freedom_of(dataset.sample_sizes, std::ssize(members));
  for (std::size_t k = 0; k < members.size(); ++k) {
    const auto count = static_cast<double>(groups[k].rows());
    const double freedom = freedoms[static_cast<Index>(k)] / count;
    const Array means = groups[k].colwise().mean();
    squares += Array(centred(groups[k]).cwiseAbs2().colwise().sum()) / means.square() * freedom / 2;
    error += (count - 1) * (0.5 + 3 / freedom) / (total * total);
  }
  const Array ratios = squares.isFinite().select(squares / total, 1).sqrt();
  return !too_wide({ratios.begin(), ratios.end()}, std::sqrt(error));
}

}  // namespace

Units group_units(const Dataset& dataset, const std::function<Matrix(const Matrix&)>& fitted) {
  Units units{.plural = dataset.design                        ? dataset.design->plural()
                        : !dataset.run_of.empty()             ? "runs of trials"
                        : dataset.observations.trials.empty() ? "rows"
                                                              : "trials",
              .are_grouped = true};
  const Members members = members_of(dataset);
  std::vector<Members> dealt;
  Index count = 0;
  for (const std::vector<Index>& group : members) {
    const Members& parts = dealt.emplace_back(units_among(dataset, group, count));
    count += units.group_sizes.emplace_back(std::ssize(parts));
    for (std::size_t n = 0; n < parts.size() && !dataset.run_of.empty(); ++n)
      units.parts.push_back(
          {dataset.run_of[parts[n][0]].run, static_cast<double>(parts[n].size())});
  }
  units.sums = [&dataset, members, dealt = std::move(dealt), fitted] {
    std::vector<UnitSum> sums;
    Index first_unit = 0;
    for (std::size_t k = 0; k < members.size(); ++k) {
      sums.push_back(group_sum(dataset, members[k], dealt[k], first_unit, fitted));
      first_unit += std::ssize(dealt[k]);
    }
    return sums;
  };
  return units;
}

void examine_groups(const Dataset& dataset, const Units& units, Findings& findings) {
  const Members members = members_of(dataset);
  const Projection& projection = findings.projection.value();
  Matrix power = projection.values;
  for (const std::vector<Index>& group : members) {
    power(group, Eigen::indexing::all) =
        projection.unit == Unit::trial
            ? Matrix(projection.values(group, Eigen::indexing::all).array().exp())
            : squared_deviations(projection.values, group);
  }
  Result& result = findings.result;
  if (units.judged_by_analysis && units.are_enough() && has_intervals(result)) {
    // The posterior also ignores the error of the whitening, so only resamples complete the check.
    const bool passes = scatters_as_wishart(dataset, power, members);
    if (!passes || result.check.resamples > 0) result.check.scatters_as_expected = passes;
  }
  // A flat channel's power is only rounding error. The floor stops a unit from dominating that.
  power.rowwise() += 1e-12 * power.colwise().mean().eval();
  const auto name = [&](Index unit) {
    return text(name_of(projection.unit), ' ', projection.numbers[unit]);
  };
  examine_power(power, members, name, result);
  examine_channels(dataset, members, result);
}

}  // namespace bayesjd::internal
