#include "bayesjd/engine/selection.hpp"

#include <algorithm>
#include <mutex>

#include "bayesjd/engine/model_run.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

// Models are dropped as soon as they have lost, to free their draws. Timing decides only when:
// whoever loses to the best so far also loses to the best of all.
class Contest {
 public:
  Contest(const Task& task, const std::vector<Index>& candidates)
      : task_(task), largest_(candidates.back()) {
    runs_.reserve(candidates.size());
    for (const Index components : candidates) runs_.emplace_back(task, components);
    progress_.models = std::ssize(candidates);
  }

  Selected run() {
    Matrices bases(task_.options.sampler.chains);
    parallel_each(std::ssize(bases),
                  [&](Index chain) { bases[chain] = starting_basis(task_, chain); });

    // The largest, which take longest, go first.
    parallel_each(std::ssize(runs_), [&](Index n) {
      ModelRun& run = runs_[runs_.size() - 1 - n];
      run.begin(bases);
      if (task_.options.stop.draws) {
        finish(run);
      } else {
        enter(run);
      }
      report_scored(run);
    });
    parallel_each(std::ssize(contenders_), [&](Index n) { finish(*contenders_[n]); });

    Selected selected{{}, winner_->mode(), winner_->store()};
    for (const ModelRun& run : runs_) selected.models.push_back(run.report());
    return selected;
  }

 private:
  // Lower is better. Of two names for one model, the larger M stands for both.
  double standing(const ModelRun& run) const {
    const Index components = run.report().components;
    const bool repeated = task_.family.repeats_next(components) && components + 1 == largest_;
    return repeated ? std::numeric_limits<double>::max() : run.report().bic;
  }

  void enter(ModelRun& run) {
    std::vector<ModelRun*> losers;
    {
      const std::lock_guard lock(mutex_);
      least_bic_ = std::min(least_bic_, standing(run));
      contenders_.push_back(&run);
      const auto lost = std::partition(
          contenders_.begin(), contenders_.end(),
          [&](const ModelRun* other) { return standing(*other) <= least_bic_ + outscored_margin; });
      losers.assign(lost, contenders_.end());
      contenders_.erase(lost, contenders_.end());
    }
    for (ModelRun* loser : losers) {
      loser->conclude(StopReason::outscored);
      loser->release();
    }
  }

  void finish(ModelRun& run) {
    run.finish([&](Index draws, const Convergence& rough) {
      const std::lock_guard lock(mutex_);
      report(run.report().components, draws, rough.rhat, rough.ess_bulk);
    });
    const auto rank = [&](const ModelRun* model) {
      return std::pair(standing(*model), model->report().components);
    };
    const std::lock_guard lock(mutex_);
    ModelRun* loser = &run;
    if (!winner_ || rank(&run) < rank(winner_)) std::swap(loser, winner_);
    if (loser) loser->release();
  }

  void report_scored(const ModelRun& run) {
    const std::lock_guard lock(mutex_);
    ++progress_.models_scored;
    report(run.report().components, 0, undefined, undefined);
  }

  void report(Index components, Index draws, double rhat, double ess) {
    progress_ = {progress_.models, progress_.models_scored, components, draws, rhat, ess};
    if (task_.hooks.progress) task_.hooks.progress(progress_);
  }

  const Task& task_;
  Index largest_;
  std::vector<ModelRun> runs_;
  std::mutex mutex_;  // guards all below
  std::vector<ModelRun*> contenders_;
  double least_bic_ = std::numeric_limits<double>::infinity();
  ModelRun* winner_ = nullptr;
  Progress progress_;
};

}  // namespace

Selected select_model(const Task& task, const std::vector<Index>& candidates) {
  return Contest(task, candidates).run();
}

}  // namespace bayesjd::internal
