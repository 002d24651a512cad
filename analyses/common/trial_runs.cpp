#include "bayesjd/analyses/common/trial_runs.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/signals/covariance.hpp"

namespace bayesjd::internal {
namespace {

// These are enough runs to resample, and for each of five folds to hold out a run of every class.
constexpr Index wanted_runs = 12;
constexpr Index wanted_runs_in_class = 5;

// A run ends when the next trial does not overlap it, or starts at least `longest` samples after
// the run's first trial. `order` lists the trials by their start times.
std::vector<TrialRun> runs_up_to(const std::vector<TrialSpan>& spans,
                                 const std::vector<Index>& order, double longest) {
  std::vector<TrialRun> runs(spans.size());
  Index run = -1;
  auto opening = order.begin();  // the run's first trial
  TrialSpan reach{};             // the span that ends last so far
  TrialSpan reach_before{};      // the same, before this run
  for (auto trial = order.begin(); trial != order.end(); ++trial) {
    const TrialSpan& span = spans[*trial];
    if (!span.overlaps(reach) ||
        static_cast<double>(span.first - spans[*opening].first) >= longest) {
      for (++run; opening != trial; ++opening) {
        if (spans[*opening].overlaps(span)) runs[*opening].touches = run;
      }
      reach_before = reach;
    }
    runs[*trial] = {run, span.overlaps(reach_before) ? run - 1 : run};
    if (span.end() > reach.end()) reach = span;
  }
  return runs;
}

bool has_enough_runs(const Dataset& dataset, Index count) {
  const Members members = members_of(dataset);
  return count >= wanted_runs &&
         std::all_of(members.begin(), members.end(), [&](const std::vector<Index>& trials) {
           return std::ssize(runs_among(dataset, trials)) >= wanted_runs_in_class;
         });
}

// The runs are numbered anew, since a unit may have no trial left.
void join_by_unit(const Design& design, Dataset& dataset) {
  std::map<Index, Index> runs;
  for (const Index number : dataset.observations.numbers) {
    const Index unit = design.units.of_row[design.rows[number - 1]];
    const Index run = runs.emplace(unit, std::ssize(runs)).first->second;
    dataset.run_of.push_back({run, run});
  }
}

}  // namespace

// Windows that slide through a whole recording would form a single run. It is cut into pieces five
// windows long, which understates the variance of the mean by about a fifteenth, or into shorter
// pieces if there would be too few.
void form_runs(Dataset& dataset) {
  if (dataset.design) return join_by_unit(*dataset.design, dataset);
  const std::vector<TrialSpan>& spans = dataset.observations.spans;
  if (spans.empty()) return;
  std::vector<Index> order(spans.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return spans[a].first < spans[b].first; });
  const auto count = [&] { return dataset.run_of[order.back()].run + 1; };
  dataset.run_of = runs_up_to(spans, order, HUGE_VAL);
  if (count() == std::ssize(spans)) return dataset.run_of.clear();
  const auto window = static_cast<double>(spans[order[0]].length);
  for (const double windows : {5, 3, 2}) {
    if (!has_enough_runs(dataset, count()))
      dataset.run_of = runs_up_to(spans, order, windows * window);
  }
  dataset.observations.note(
      text("The ", spans.size(), " trials overlap in time, so they count as ", count(),
           " independent runs in the intervals and in the test out of sample."));
}

TrialRun run_of(const Dataset& dataset, Index trial) {
  return dataset.run_of.empty() ? TrialRun{trial, trial} : dataset.run_of[trial];
}

Members runs_among(const Dataset& dataset, const std::vector<Index>& members) {
  std::map<Index, std::vector<Index>> by_run;
  for (const Index trial : members) by_run[run_of(dataset, trial).run].push_back(trial);
  Members runs;
  for (auto& entry : by_run) runs.push_back(std::move(entry.second));
  return runs;
}

// Each run's deviation from the mean is weighted by its number of trials.
Matrices run_values(const Members& runs, const std::function<Matrix(Index trial)>& value) {
  Matrices sums;
  double trials = 0;
  for (const std::vector<Index>& run : runs) {
    Matrix& sum = sums.emplace_back(value(run[0]));
    for (std::size_t n = 1; n < run.size(); ++n) sum += value(run[n]);
    trials += static_cast<double>(run.size());
  }
  const double mean_size = trials / static_cast<double>(runs.size());
  if (mean_size == 1) return sums;
  const Matrix mean = mean_of(sums) / mean_size;
  for (std::size_t n = 0; n < runs.size(); ++n)
    sums[n] = mean + (sums[n] - static_cast<double>(runs[n].size()) * mean) / mean_size;
  return sums;
}

}  // namespace bayesjd::internal
