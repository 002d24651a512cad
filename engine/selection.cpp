#include "bayesjd/engine/selection.hpp"

#include <algorithm>
#include <mutex>

#include "bayesjd/engine/model_run.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/stop_rule.hpp"

namespace bayesjd::internal {
namespace {

// On the scale of BIC: Bayes factors of 22,000 and, beyond the standard errors, of 20.
constexpr double bic_margin = 20;
constexpr double evidence_margin = 6;
constexpr double infinity = std::numeric_limits<double>::infinity();

// Models are compared in stages, at fixed numbers of draws. They are dropped as soon as they have
// lost, to free their draws. Timing decides only when: whoever loses to the best so far in a stage
// also loses to the best of all.
class Contest {
 public:
  Contest(const Task& task, const std::vector<Index>& candidates)
      : task_(task), largest_(candidates.back()) {
    runs_.reserve(candidates.size());
    for (const Index components : candidates) runs_.emplace_back(task, components);
    progress_.models = std::ssize(candidates);
  }

  Selected run() {
    const Matrices bases = starting_bases();
    // The largest, which take longest, go first.
    parallel_each(std::ssize(runs_), [&](Index n) {
      ModelRun& run = runs_[runs_.size() - 1 - n];
      run.begin(bases);
      if (task_.options.stop.draws) {
        extend(run, 1, std::numeric_limits<Index>::max());
      } else {
        enter(run, 0);
      }
      const std::lock_guard lock(mutex_);
      ++progress_.models_scored;
      report(run.report().components, 0, undefined, undefined);
    });
    Index horizon = first_round;
    for (std::size_t stage = 1; !contenders_.empty(); ++stage) run_stage(stage, horizon *= 3);

    Selected selected{{}, winner_->state().mode, winner_->store()};
    for (const ModelRun& run : runs_) selected.models.push_back(run.report());
    if (task_.by_evidence()) add_probabilities(selected.models);
    return selected;
  }

 private:
  Matrices starting_bases() const {
    const auto fresh = [](const ModelRun& run) { return run.state().phase == Phase::fresh; };
    Matrices bases(std::any_of(runs_.begin(), runs_.end(), fresh) ? task_.options.sampler.chains
                                                                  : 0);
    parallel_each(std::ssize(bases),
                  [&](Index chain) { bases[chain] = starting_basis(task_, chain); });
    return bases;
  }

  // Of two names for one model, the larger M stands for both.
  bool is_twin(Index components) const {
    return task_.family.repeats_next(components) && components + 1 == largest_;
  }

  Standing standing(const ModelRun& run, std::size_t stage) const {
    const auto& standings = run.state().standings;
    return is_twin(run.report().components) ? Standing{infinity, infinity}
                                            : standings[std::min(stage, standings.size() - 1)];
  }

  // BIC does not improve with more draws, so its contenders run to their ends at once.
  void run_stage(std::size_t stage, Index horizon) {
    const std::vector<ModelRun*> running = std::exchange(contenders_, {});
    if (!task_.by_evidence() || (running.size() == 1 && !winner_))
      horizon = std::numeric_limits<Index>::max();
    least_high_ = least_final_high_;
    parallel_each(std::ssize(running), [&](Index n) {
      if (!extend(*running[n], stage, horizon)) enter(*running[n], stage);
    });
    drop_losers(stage);
  }

  // True if the model has ended by its own stop rule, in this stage.
  bool extend(ModelRun& run, std::size_t stage, Index horizon) {
    run.extend(stage, horizon, [&](Index draws, const Convergence& rough) {
      const std::lock_guard lock(mutex_);
      report(run.report().components, draws, rough.rhat, rough.ess_bulk);
    });
    const RunState& state = run.state();
    if (state.phase != Phase::ended || state.report.stop_reason == StopReason::outscored ||
        state.standings.size() > stage + 1)
      return false;
    const auto rank = [&](const ModelRun* model) {
      const Standing last = standing(*model, stage);
      return std::pair(last.low + last.high, model->report().components);
    };
    const std::lock_guard lock(mutex_);
    least_final_high_ = std::min(least_final_high_, standing(run, stage).high);
    least_high_ = std::min(least_high_, least_final_high_);
    ModelRun* loser = &run;
    if (!winner_ || rank(&run) < rank(winner_)) std::swap(loser, winner_);
    if (loser) loser->release();
    return true;
  }

  void enter(ModelRun& run, std::size_t stage) {
    {
      const std::lock_guard lock(mutex_);
      least_high_ = std::min(least_high_, standing(run, stage).high);
      contenders_.push_back(&run);
    }
    drop_losers(stage);
  }

  void drop_losers(std::size_t stage) {
    std::vector<ModelRun*> losers;
    {
      const std::lock_guard lock(mutex_);
      const double bar = least_high_ + (task_.by_evidence() ? evidence_margin : bic_margin);
      const auto lost = std::partition(
          contenders_.begin(), contenders_.end(),
          [&](const ModelRun* other) { return !(standing(*other, stage).low > bar); });
      losers.assign(lost, contenders_.end());
      contenders_.erase(lost, contenders_.end());
    }
    for (ModelRun* loser : losers) {
      loser->outscore();
      loser->release();
    }
  }

  // Every candidate is equally likely beforehand.
  void add_probabilities(std::vector<ModelResult>& models) const {
    Array logs(std::ssize(models));
    for (Index n = 0; n < logs.size(); ++n) {
      const bool twin = is_twin(models[n].components);
      if (twin) models[n].evidence = models.back().evidence;
      logs[n] = twin ? -infinity : models[n].evidence->log_evidence;
    }
    const Array odds = (logs - logs.maxCoeff()).unaryExpr([](double x) { return std::exp(x); });
    for (Index n = 0; n < logs.size(); ++n) models[n].evidence->probability = odds[n] / odds.sum();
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
  double least_high_ = infinity;        // in this stage
  double least_final_high_ = infinity;  // of the models that have ended
  ModelRun* winner_ = nullptr;
  Progress progress_;
};

}  // namespace

Selected select_model(const Task& task, const std::vector<Index>& candidates) {
  return Contest(task, candidates).run();
}

}  // namespace bayesjd::internal
