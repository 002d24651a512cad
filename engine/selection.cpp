#include "bayesjd/engine/selection.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <set>

#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/chain.hpp"
#include "bayesjd/engine/model_evidence.hpp"
#include "bayesjd/engine/model_run.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/stop_rule.hpp"
#include "bayesjd/engine/storage/checkpoint.hpp"
#include "bayesjd/engine/survey.hpp"

namespace bayesjd::internal {
namespace {

// A model loses if it trails by this beyond the standard errors. It is a Bayes factor of 20.
constexpr double evidence_margin = 6;
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr Index no_horizon = std::numeric_limits<Index>::max();

Array normalised(const Array& logs) {
  const Array odds = (logs - logs.maxCoeff()).unaryExpr([](double x) { return std::exp(x); });
  return odds / odds.sum();
}

// Draws from two posteriors must not be mixed. A sketch's log-likelihood is too rough to show that.
void drop_foreign_checkpoint(const Task& task) {
  task.checkpoint->start_again_if([&](Index key, const RunState& state) {
    if (state.mode.state.empty() || state.report.approximate) return false;
    return std::ranges::any_of(task.models.candidates, [&](const auto& model) {
      return model->candidate.key == key && model->disowns(state.mode);
    });
  });
}

// Compares the models in stages, at fixed numbers of draws. A model is dropped, to free its draws,
// as soon as its score's lower bound exceeds the best upper bound by a margin. Thread timing cannot
// change which are dropped: a model that loses to the best so far also loses to the best of all.
class Selector {
 public:
  explicit Selector(const Task& task) : task_(task) {
    const auto& models = task.models.candidates;
    draw_limit(task.stop, task.chains,
               models.back()->schema());  // so that a refusal names the largest model's need
    if (task.checkpoint) drop_foreign_checkpoint(task);
    std::set<Index> keys;
    runs_.reserve(models.size());
    for (const auto& model : models) {
      if (task.by_evidence() && !model->evidence_source())
        refuse("model.selection is \"evidence\", which this model does not have; use \"bic\"");
      if (!keys.insert(model->candidate.key).second)
        throw std::logic_error(model->candidate.name + " has the key of another candidate");
      runs_.emplace_back(task, *model);
    }
    progress_.models = std::ssize(runs_);
  }

  Selected run() {
    if (task_.checkpoint) task_.checkpoint->begin();
    run_first_stage();
    Index horizon = first_round;
    for (std::size_t stage = 1; !contenders_.empty(); ++stage) run_stage(stage, horizon *= 3);

    if (!winner_ || std::isinf(score_bounds(*winner_, 0).score())) {
      refuse("the log-likelihood left the range of floating point",
             runs_.size() == 1 ? " at " + runs_[0].report().name : " in every model",
             "; use model.prior values nearer the defaults");
    }
    winner_->store()->set_mode(winner_->model().record_of(winner_->state().mode));
    Selected selected{{}, {}, &winner_->model(), winner_->state().mode, winner_->store()};
    for (const ModelRun& run : runs_) {
      ModelResult& model = selected.models.emplace_back(run.report());
      selected.modes.push_back(run.state().mode);
      if (!is_repeated(run)) continue;
      const ModelResult& same = runs_[selected.models.size()].report();
      std::tie(model.bic, model.approximate, model.evidence) =
          std::tie(same.bic, same.approximate, same.evidence);
    }
    if (task_.by_evidence()) {
      add_probabilities(selected.models);
      mark_unresolved(selected.models);
    }
    return selected;
  }

 private:
  std::vector<Arrays> common_starts() const {
    const auto needs_one = [](const ModelRun& run) {
      return run.state().status == RunStatus::not_started;
    };
    std::vector<Arrays> starts(std::any_of(runs_.begin(), runs_.end(), needs_one) ? task_.chains
                                                                                  : 0);
    std::atomic<Index> done = 0;
    const auto tell = [&](Index count) {
      task_.on_step(
          text("searching for the mode: ", count, " of ", starts.size(), " starts are done"));
    };
    tell(0);
    parallel_each(std::ssize(starts), [&](Index chain) {
      starts[chain] = common_start(task_.models, task_.seed, chain);
      tell(++done);
    });
    return starts;
  }

  static bool is_repeated(const ModelRun& run) { return run.model().candidate.repeats_next; }

  static ScoreBounds score_bounds(const ModelRun& run, std::size_t stage) {
    const std::vector<ScoreBounds>& bounds = run.state().score_bounds;
    return is_repeated(run) ? ScoreBounds{infinity, infinity}
                            : bounds[std::min(stage, bounds.size() - 1)];
  }

  // Draws do not change BIC, so if every mode is known, only the best model needs any.
  void pass_over_known_losers() {
    const auto is_known = [](const ModelRun& run) { return run.model().known_mode() != nullptr; };
    if (task_.by_evidence() || task_.stop.draws > 0 || !std::ranges::all_of(runs_, is_known))
      return;
    const auto best = std::ranges::min_element(runs_, {}, [](const ModelRun& run) {
      return run.model().bic(run.model().known_mode()->log_likelihood);
    });
    for (ModelRun& run : runs_) {
      if (&run != &*best) run.pass_over(*run.model().known_mode());
    }
  }

  // The shortlist does not depend on the checkpoint, so a resumed run makes the same list. With a
  // fixed number of draws every model is sampled, and the survey only lends them its modes.
  void run_first_stage() {
    pass_over_known_losers();
    const std::vector<Arrays> starts = common_starts();
    const auto has_sketcher = [](const ModelRun& run) { return run.model().sketcher() != nullptr; };
    const bool surveyed = !starts.empty() && runs_.size() > 1 &&
                          std::all_of(runs_.begin(), runs_.end(), has_sketcher);
    if (surveyed) task_.on_step(text("surveying ", runs_.size(), " models"));
    std::vector<Standing> candidates;
    for (Outline& outline :
         surveyed ? survey(task_.models, starts) : std::vector<Outline>(runs_.size())) {
      const Candidate& candidate = runs_[candidates.size()].model().candidate;
      candidates.push_back({std::move(outline), !candidate.repeats_next, candidate.nested});
    }
    const bool shortlisted = surveyed && task_.stop.draws.value_or(0) == 0;
    for (std::vector<Index> next;
         shortlisted && !(next = shortlist(candidates, task_.selection)).empty();) {
      begin(next, starts, candidates);
      for (const Index n : next) candidates[n].score = score_bounds(runs_[n], 0).score();
    }
    std::vector<Index> rest;  // the largest models first, since they take longest
    for (Index n = std::ssize(runs_); n-- > 0;) {
      if (candidates[n].score) continue;
      if (shortlisted) runs_[n].pass_over(candidates[n].outline.best);
      rest.push_back(n);
    }
    begin(rest, starts, candidates);
  }

  // Returns false if the model could not be fitted, and is therefore out of the running.
  static bool survives(ModelRun& run, const std::function<void()>& step) {
    try {
      step();
    } catch (const Unfittable&) {
      run.fail();
    }
    if (run.report().stop_reason != StopReason::failed) return true;
    run.release();
    return false;
  }

  void begin(const std::vector<Index>& places, const std::vector<Arrays>& starts,
             const std::vector<Standing>& candidates) {
    parallel_each(std::ssize(places), [&](Index n) {
      ModelRun& run = runs_[places[n]];
      task_.on_step(run.report().name + ": warming up, and refining the mode");
      if (survives(run, [&] { run.begin(starts, hints_for(candidates, places[n])); }))
        task_.stop.draws > 0 ? extend(run, 1, no_horizon) : add_contender(run, 0);
      const std::lock_guard lock(mutex_);
      ++progress_.models_scored;
      report(run.report(), 0, undefined, undefined);
    });
  }

  // More draws do not improve BIC, so under BIC all remaining models run to the end in one stage.
  void run_stage(std::size_t stage, Index horizon) {
    const std::vector<ModelRun*> running = std::exchange(contenders_, {});
    if (!task_.by_evidence() || (running.size() == 1 && !winner_)) horizon = no_horizon;
    best_upper_ = best_upper_of_ended_;
    parallel_each(std::ssize(running), [&](Index n) { extend(*running[n], stage, horizon); });
    drop_losers(stage);
  }

  void extend(ModelRun& run, std::size_t stage, Index horizon) {
    const auto on_round = [&](Index draws, const Convergence& rough) {
      const std::lock_guard lock(mutex_);
      report(run.report(), draws, rough.rhat, rough.ess_bulk);
    };
    if (!survives(run, [&] { run.extend(stage, horizon, on_round); })) return;
    // A model from a checkpoint may have ended in a later stage than this one.
    const RunState& state = run.state();
    const bool ended_now = state.status == RunStatus::ended && !state.is_outscored() &&
                           state.score_bounds.size() <= stage + 1;
    ended_now ? add_ended(run, stage) : add_contender(run, stage);
  }

  // Of the models that have ended by their own stop rule, only the best keeps its draws.
  void add_ended(ModelRun& run, std::size_t stage) {
    const auto rank = [&](const ModelRun* model) {
      return std::pair(score_bounds(*model, stage).score(), model - runs_.data());
    };
    ModelRun* loser = &run;
    {
      const std::lock_guard lock(mutex_);
      best_upper_of_ended_ = std::min(best_upper_of_ended_, score_bounds(run, stage).upper);
      best_upper_ = std::min(best_upper_, best_upper_of_ended_);
      if (!winner_ || rank(&run) < rank(winner_)) std::swap(loser, winner_);
    }
    if (loser) loser->release();
  }

  void add_contender(ModelRun& run, std::size_t stage) {
    {
      const std::lock_guard lock(mutex_);
      best_upper_ = std::min(best_upper_, score_bounds(run, stage).upper);
      contenders_.push_back(&run);
    }
    drop_losers(stage);
  }

  void drop_losers(std::size_t stage) {
    std::vector<ModelRun*> losers;
    {
      const std::lock_guard lock(mutex_);
      const double bar = best_upper_ + (task_.by_evidence() ? evidence_margin : bic_margin);
      const auto lost = std::partition(
          contenders_.begin(), contenders_.end(),
          [&](const ModelRun* other) { return !(score_bounds(*other, stage).lower > bar); });
      losers.assign(lost, contenders_.end());
      contenders_.erase(lost, contenders_.end());
    }
    for (ModelRun* loser : losers) {
      loser->outscore();
      loser->release();
    }
  }

  // All distinct candidates have equal prior probability.
  void add_probabilities(std::vector<ModelResult>& models) const {
    const Array shares = normalised(Array::NullaryExpr(std::ssize(models), [&](Index n) {
      return has_own_evidence(runs_[n]) ? models[n].evidence->log_evidence : -infinity;
    }));
    for (Index n = 0; n < shares.size(); ++n) models[n].evidence->probability = shares[n];
  }

  // The evidence of a model whose chains did not mix may be far too low. Such a model is unresolved
  // unless it is far behind, and the models that did mix rule it out. If its mode was known from
  // the start, its chains cannot have missed that, so being far behind is enough.
  void mark_unresolved(std::vector<ModelResult>& models) const {
    const double winning = winner_->report().evidence->log_evidence;
    std::vector<Standing> standings;
    for (const ModelRun& run : runs_) {
      Standing& standing = standings.emplace_back(Standing{.nested = run.model().candidate.nested});
      standing.outline.best.log_likelihood = run.state().mode.log_likelihood;
      if (has_own_evidence(run) && has_mixed(run.report())) standing.score = score_of(run.report());
    }
    for (Index n = 0; n < std::ssize(models); ++n) {
      if (!has_own_evidence(runs_[n]) || standings[n].score || &runs_[n] == winner_) continue;
      models[n].unresolved =
          models[n].evidence->log_evidence > winning - unmixed_doubt - evidence_margin / 2 ||
          (runs_[n].model().known_mode() == nullptr && could_match(standings, n, -2 * winning));
    }
  }

  static bool has_own_evidence(const ModelRun& run) {
    return !is_repeated(run) && run.report().draws_per_chain > 0;
  }

  void report(const ModelResult& model, Index draws, double rhat, double ess) {
    progress_ = {progress_.models, progress_.models_scored, model.components, draws, rhat, ess};
    progress_.name = model.name;
    progress_.differing = united(model.differing, model.unsettled);
    if (task_.hooks.progress) task_.hooks.progress(progress_);
  }

  const Task& task_;
  std::vector<ModelRun> runs_;
  std::mutex mutex_;                       // guards all below
  std::vector<ModelRun*> contenders_;      // the models that have neither lost nor ended
  double best_upper_ = infinity;           // the lowest upper bound of a score in this stage
  double best_upper_of_ended_ = infinity;  // the same among the models that have ended
  ModelRun* winner_ = nullptr;
  Progress progress_;
};

}  // namespace

Selected select_model(const Task& task) {
  return Selector(task).run();
}

}  // namespace bayesjd::internal
