#include "bayesjd/analyses/common/held_out.hpp"

#include <algorithm>
#include <array>

#include "bayesjd/analyses/common/groups.hpp"
#include "bayesjd/analyses/common/trial_runs.hpp"
#include "bayesjd/analyses/fit/robust.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/trial_moments.hpp"
#include "bayesjd/diagnostics/convention.hpp"
#include "bayesjd/diagnostics/ranks.hpp"
#include "bayesjd/diagnostics/rhat.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/samplers/orthogonal/search.hpp"

namespace bayesjd::internal {
namespace {

constexpr Index folds = 5;
constexpr Index classifier_filters = 6;

// Returns each run's fold, or nothing if a class has too few runs. A fold takes consecutive runs of
// each class, as neighbours may be alike. A run with several classes is dealt with the smallest.
std::vector<Index> deal_folds(const Dataset& dataset, const Members& members) {
  std::vector<Members> classes;
  for (const std::vector<Index>& units : members) classes.push_back(runs_among(dataset, units));
  std::stable_sort(classes.begin(), classes.end(), [](const Members& one, const Members& other) {
    return one.size() > other.size();
  });
  if (std::ssize(classes.back()) < folds) return {};
  std::vector<Index> fold_of(dataset.group_of.size());
  for (const Members& runs : classes) {
    for (Index n = 0; n < std::ssize(runs); ++n)
      fold_of[run_of(dataset, runs[n][0]).run] = n * folds / std::ssize(runs);
  }
  return fold_of;
}

// Fits patterns to one fold's training units, and computes the features of its held-out units.
class Fold {
 public:
  // Units that share samples with a held-out unit are left out of the training set.
  Fold(const Dataset& dataset, double shrinkage, const std::vector<Index>& fold_of, Index number)
      : dataset_(dataset) {
    for (const std::vector<Index>& members : members_of(dataset)) {
      std::vector<Index>& training = training_.emplace_back();
      for (const Index unit : members) {
        const TrialRun place = run_of(dataset, unit);
        if (fold_of[place.run] == number) {
          held_out.push_back(unit);
        } else if (fold_of[place.touches] != number) {
          training.push_back(unit);
        }
      }
      if (training.size() < 2) refuse("a fold leaves too little of a class");
    }
    fit_filters(shrinkage);
    features = features_of(held_out, filters_.rows());
  }

  // Counts the held-out units that LDA on the leading features classifies correctly.
  Index classified_rightly() const {
    const Index used = std::min(classifier_filters, filters_.rows());
    Matrix means(std::ssize(training_), used);
    Vector log_priors(means.rows());
    Matrices scatter;
    for (Index k = 0; k < means.rows(); ++k) {
      const Matrix values = features_of(training_[k], used);
      means.row(k) = values.colwise().mean();
      log_priors[k] = std::log(static_cast<double>(values.rows()));
      scatter.push_back(covariance(values));
    }
    const Matrix precision = pseudo_inverse(mean_of(scatter) + 1e-9 * Matrix::Identity(used, used));
    Index right = 0;
    for (Index n = 0; n < features.rows(); ++n) {
      const Matrix offsets = means.rowwise() - features.row(n).head(used);
      const Vector scores =
          log_priors - product(offsets, precision).cwiseProduct(offsets).rowwise().sum() / 2;
      right += falling_order(scores)[0] == dataset_.group_of[held_out[n]] ? 1 : 0;
    }
    return right;
  }

  std::vector<Index> held_out;
  Matrix features;  // of the held-out units

  // For each class, first the components whose variance peaks there, strongest first. The others
  // follow by their share of variance in that class.
  Members ranked;
  std::vector<std::size_t> peaking;  // how many peak there

 private:
  void fit_filters(double shrinkage) {
    const Observations& observations = dataset_.observations;
    Matrices means;
    for (const std::vector<Index>& units : training_) {
      Matrix& mean = means.emplace_back(
          Matrix::Zero(observations.channel_count(), observations.channel_count()));
      if (observations.trials.empty()) {
        mean = covariance(observations.samples(units, Eigen::indexing::all));
      } else {
        for (const Index unit : units)
          mean += observations.trials[unit] / static_cast<double>(units.size());
      }
      mean = shrunk(mean, shrinkage);
    }
    const Matrix forward = whiten(mean_of(means), observations.rounding).forward;
    for (Matrix& mean : means) mean = transformed(forward, mean);
    Matrix basis =
        diagonalise_frame(PackedData(means), Matrix::Identity(forward.rows(), forward.rows()));
    Matrix variances = log_variances(means, basis.transpose()).array().exp();
    apply_convention(basis, variances, Order::contrast);
    filters_ = inner_products(basis, forward);
    for (Index k = 0; k < variances.rows(); ++k) {
      std::vector<Index>& order = ranked.emplace_back(falling_order(variances.row(k)));
      // The ranges version returns a subrange, which Clang 14 cannot compile with libstdc++.
      const auto others = std::stable_partition(order.begin(), order.end(), [&](Index m) {
        return falling_order(variances.col(m))[0] == k;
      });
      std::sort(order.begin(), others);
      peaking.push_back(others - order.begin());
    }
  }

  // Returns log variances, or log squares for single samples. A floor keeps flat trials finite.
  Matrix features_of(const std::vector<Index>& units, Index count) const {
    constexpr double least = -30;
    const Observations& observations = dataset_.observations;
    const Matrix filters = filters_.topRows(count);
    if (observations.trials.empty()) {
      const Matrix samples =
          observations.samples(units, Eigen::indexing::all).rowwise() - dataset_.centre.transpose();
      return product(samples, filters.transpose()).array().square().log().max(least);
    }
    Matrices trials;
    for (const Index unit : units) trials.push_back(observations.trials[unit]);
    return log_variances(trials, filters).cwiseMax(least);
  }

  const Dataset& dataset_;
  Members training_;
  Matrix filters_;
};

// Returns each unit's held-out feature for the component at `place` in the ranking for class k. All
// are NaN if some fold has no such component.
Vector held_out_feature(const Dataset& dataset, const std::vector<std::optional<Fold>>& fitted,
                        Index k, std::size_t place) {
  Vector feature(std::ssize(dataset.group_of));
  for (const std::optional<Fold>& fold : fitted) {
    if (place >= fold->ranked[k].size()) return Vector::Constant(feature.size(), undefined);
    feature(fold->held_out) = fold->features.col(fold->ranked[k][place]);
  }
  return feature;
}

// Returns Welch's t for class k against the rest. It uses ranks, so one artefact cannot dominate.
// What a run adds to both sides, as a subject's own level does, cancels in the standard error.
double held_out_t(const Dataset& dataset, const Vector& feature, Index k) {
  if (feature.hasNaN()) return undefined;
  const Vector scores = NormalScores(feature.size()).normalise(sort_draws(feature), feature.size());
  std::array<std::vector<double>, 2> sides;
  std::array<std::vector<Index>, 2> their_runs;
  const Members members = members_of(dataset);
  for (Index group = 0; group < std::ssize(members); ++group) {
    const Members runs = runs_among(dataset, members[group]);
    const Matrices values =
        run_values(runs, [&](Index unit) -> Matrix { return scores.row(unit); });
    for (std::size_t n = 0; n < runs.size(); ++n) {
      sides[group == k ? 0 : 1].push_back(values[n](0, 0));
      their_runs[group == k ? 0 : 1].push_back(run_of(dataset, runs[n][0]).run);
    }
  }
  double difference = 0;
  Vector errors = Vector::Zero(feature.size());  // by run
  for (const int side : {0, 1}) {
    const Array values =
        (1 - 2 * side) * Eigen::Map<const Array>(sides[side].data(), std::ssize(sides[side]));
    const auto count = static_cast<double>(values.size());
    const double mean = values.mean();
    difference += mean;
    for (Index n = 0; n < values.size(); ++n)
      errors[their_runs[side][n]] += (values[n] - mean) / std::sqrt(count * (count - 1));
  }
  return difference / errors.norm();
}

Estimate class_variances(const Dataset& dataset, const Matrix& features) {
  const Members members = members_of(dataset);
  Estimate estimate{.mode = Matrix(std::ssize(members), features.cols())};
  Matrix sd = estimate.mode;
  for (Index k = 0; k < sd.rows(); ++k) {
    const Matrix runs =
        stacked(run_values(runs_among(dataset, members[k]),
                           [&](Index unit) -> Matrix { return features.row(unit).array().exp(); }));
    estimate.mode.row(k) = runs.colwise().mean();
    for (Index m = 0; m < sd.cols(); ++m)
      sd(k, m) = std::sqrt(sample_variance(runs.col(m)) / static_cast<double>(runs.rows()));
  }
  set_robust_variances(sd, estimate);
  return estimate;
}

}  // namespace

HeldOut cross_validate(const Dataset& dataset, double shrinkage, const Matrix& variances) {
  const Members members = members_of(dataset);
  const auto most = std::max_element(
      members.begin(), members.end(),
      [](const auto& one, const auto& other) { return one.size() < other.size(); });
  const std::vector<Index> fold_of = deal_folds(dataset, members);
  if (fold_of.empty()) return {};
  std::vector<std::optional<Fold>> fitted(folds);
  try {
    parallel_each(folds, [&](Index n) { fitted[n].emplace(dataset, shrinkage, fold_of, n); });
  } catch (const InputError&) {
    return {};  // the training units of some fold are too few, or all flat
  }
  Index right = 0;
  for (const std::optional<Fold>& fold : fitted) right += fold->classified_rightly();

  // The folds share training units, which about doubles the variance of t. The bound is 3 for two
  // classes, and rises for more so that the chance of a false component stays as low.
  const double bound = std::sqrt(9 + 4 * std::log(static_cast<double>(members.size()) / 2));
  std::vector<std::size_t> counts(members.size());
  Index components = 0;
  for (Index k = 0; k < std::ssize(members); ++k) {
    const auto peaks = [&](const std::optional<Fold>& fold) {
      return counts[k] < fold->peaking[k];
    };
    while (std::ranges::all_of(fitted, peaks) &&
           held_out_t(dataset, held_out_feature(dataset, fitted, k, counts[k]), k) > bound)
      ++counts[k];
    components += static_cast<Index>(counts[k]);
  }
  const Index units = std::ssize(dataset.group_of);
  HeldOut held_out{static_cast<double>(right) / static_cast<double>(units),
                   static_cast<double>(most->size()) / static_cast<double>(units),
                   std::min(components, variances.cols()),
                   {},
                   Matrix(units, variances.cols())};
  std::vector<std::size_t> places(members.size());
  for (Index m = 0; m < variances.cols(); ++m) {
    const Index k = falling_order(variances.col(m))[0];
    held_out.features.col(m) = held_out_feature(dataset, fitted, k, places[k]);
    if (places[k]++ < counts[k]) held_out.holding.push_back(m + 1);
  }
  held_out.variances = class_variances(dataset, held_out.features);
  return held_out;
}

}  // namespace bayesjd::internal
