#include "bayesjd/engine/model_run.hpp"

#include <algorithm>

#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/diagnostics/rhat.hpp"
#include "bayesjd/engine/alignment.hpp"
#include "bayesjd/engine/chain.hpp"
#include "bayesjd/engine/model_evidence.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/storage/checkpoint.hpp"

namespace bayesjd::internal {
namespace {

constexpr Index warmup_slice = 4096;  // sweeps between chances to write a checkpoint
constexpr Index max_restarts = 8;
constexpr Index recent_draws = 64;

// Returns one mean for each chain, or NaN if there are no draws.
Vector mean_log_likelihoods(const DrawStore& store, Index first_draw) {
  if (store.draws() == 0) return Vector::Constant(store.chains(), undefined);
  return store.series(Schema::log_likelihood, first_draw).colwise().mean();
}

Screen screen_all(const std::vector<BatchMoments>& moments, Index parameters) {
  Screen all{Array(parameters), Array(parameters), Array(parameters)};
  const double cost = pass_cost(std::ssize(moments) * moments.front().batches());
  parallel_ranges(0, parameters, cost, [&](Index first, Index end) {
    const Screen part = screen(moments, {first, end - first});
    all.rhat.segment(first, end - first) = part.rhat;
    all.ess.segment(first, end - first) = part.ess;
    all.unevenness.segment(first, end - first) = part.unevenness;
  });
  return all;
}

}  // namespace

ModelRun::ModelRun(const Task& task, const Model& model)
    : task_(task),
      model_(model),
      schema_(model.schema()),
      limit_(draw_limit(task.stop, task.chains, schema_)),
      store_(std::make_shared<DrawStore>(model.candidate, task.chains, task.budget)) {
  const bool restored = task.checkpoint && task.checkpoint->restore(state_, *store_);
  for (const Chain& chain : state_.chains) {
    if (!model.accepts(chain.state)) refuse_damaged_checkpoint();
  }
  state_.report.name = model.candidate.name;
  state_.report.components = schema_.components();
  if (!restored) return;
  if (state_.status != RunStatus::not_started && !state_.mode.state.empty()) judge_mode();
  if (state_.chains.empty()) {
    store_.reset();
  } else if (state_.is_aligned()) {
    absorb_draws(0);
  }
  save();
}

void ModelRun::save() const {
  save_later();
  if (task_.checkpoint) task_.checkpoint->write_if_due();
}

// The next round, or the next `save` of any model, then writes it.
void ModelRun::save_later() const {
  if (task_.checkpoint) task_.checkpoint->queue(model_.candidate.key, state_, store_.get());
}

void ModelRun::begin(const std::vector<Arrays>& common_starts, const Hints& hints) {
  if (state_.status == RunStatus::not_started) search(common_starts, hints);
  if (state_.status != RunStatus::warming_up) return;
  const auto warmup_left = [&] {
    return limit_ == 0 ? 0 : warmup() - state_.chains.front().sweeps;
  };
  for (save(); warmup_left() > warmup_slice; save()) {
    parallel_each(store_->chains(), [&](Index chain) {
      advance(model_, task_.seed, state_.chains[chain], warmup_slice, *store_, 0);
    });
  }
  if (limit_ > 0) run_round(warmup_left());
  note_level();
  take_in_draws(0);
  if (limit_ > 0) review_modes(Occasion::start);
  weigh_evidence();
  state_.status = RunStatus::sampling;
  add_score_bounds();
}

// Each chain keeps its own start, so that R-hat can show whether the modes are really separate. For
// that, one of them must start at the best mode.
void ModelRun::search(const std::vector<Arrays>& common_starts, const Hints& hints) {
  std::vector<Arrays> starts(common_starts.size());
  parallel_each(std::ssize(starts), [&](Index n) { starts[n] = model_.start(common_starts[n]); });
  std::optional<Mode> exact = model_.exact_mode(starts.front());
  state_.mode_is_exact = exact.has_value();
  if (exact) {
    adopt_mode(std::move(*exact));
  } else if (const Mode* known = model_.known_mode()) {
    adopt_mode(*known);
  } else {
    Found found = search_for_mode(task_, model_, common_starts, starts, hints);
    adopt_mode(std::move(found.best));
    const auto reached_it = [&](const Mode& mode) {
      return mode.log_likelihood + clearly_better > state_.mode.log_likelihood;
    };
    if (model_.candidate.starts_at_mode &&
        std::none_of(found.firsts.begin(), found.firsts.end(), reached_it))
      starts.front() = state_.mode.state;
    if (limit_ == 0)
      note_rivalry(ModePool(model_, state_.mode).rivalry(std::move(found.firsts), {}));
  }
  judge_mode();
  for (Arrays& start : starts)
    state_.chains.push_back({std::ssize(state_.chains), 0, std::move(start)});
  state_.status = RunStatus::warming_up;
}

void ModelRun::extend(std::size_t stage, Index horizon, const RoundCallback& on_round) {
  if (state_.score_bounds.size() > stage) return;
  if (limit_ == 0 && state_.status != RunStatus::ended)
    end(StopReason::fixed_draws, diagnose(task_.stop));
  while (state_.status != RunStatus::ended) {
    save_later();
    try_to_stop(on_round);
    if (state_.status == RunStatus::ended) break;
    if (store_->draws() >= horizon) {
      weigh_evidence();
      break;
    }
    Index first_draw = store_->draws();
    run_round(0);
    const bool drifted = state_.restarts < max_restarts && still_drifting(first_draw);
    if (drifted) {
      ++state_.restarts;
      if (!task_.warmup) {
        start_draws_again(0);
        first_draw = 0;
      }
      note_level();
    }
    take_in_draws(first_draw);
    if (drifted || is_late_look(store_->draws()))
      review_modes(drifted ? Occasion::drift : Occasion::late);
  }
  add_score_bounds();
}

void ModelRun::try_to_stop(const RoundCallback& on_round) {
  const ActivityTimer timer(Activity::diagnostics);
  if (!report().unsettled.empty() && std::ssize(report().unsettled) == report().components) {
    weigh_evidence();
    return end(StopReason::modes_differ, diagnose_all(task_.stop, *store_));
  }
  const Screen seen = watched_screen();
  on_round(store_->draws(), screened(seen));
  if (store_->draws() >= limit_) return end_at_limit();
  if (task_.stop.draws || store_->draws() < state_.evidence_due) return;
  const auto passed = passed_diagnosis(seen);
  if (passed && evidence_is_precise()) end(StopReason::converged, *passed);
}

Screen ModelRun::watched_screen() const {
  Screen seen = screen_all(moments_, schema_.monitored());
  for (Index position = 0; position < schema_.monitored(); ++position) {
    if (!is_watched(schema_, position, report().unsettled))
      seen.rhat[position] = seen.ess[position] = seen.unevenness[position] = undefined;
  }
  return seen;
}

Convergence ModelRun::diagnose(const StopOptions& options, Thoroughness thoroughness) const {
  return diagnose_all(options, *store_, report().unsettled, thoroughness);
}

// Returns the exact diagnostics if they satisfy the stop rule. A cheap test comes first.
std::optional<Convergence> ModelRun::passed_diagnosis(const Screen& seen) const {
  if (!may_have_converged(task_.stop, seen, *store_, report().unsettled)) return {};
  const Convergence exact = diagnose(task_.stop, Thoroughness::until_one_fails);
  return satisfies(task_.stop, exact) ? std::optional(exact) : std::nullopt;
}

// Also predicts the number of draws at which to test again, as the error falls with their root.
bool ModelRun::evidence_is_precise() {
  if (!task_.by_evidence()) return true;
  weigh_evidence();
  if (!report().unsettled.empty()) return true;  // more draws would not help
  const double excess =
      report().evidence->standard_error / wanted_evidence_error(model_.candidate.dimension);
  state_.evidence_due =
      static_cast<Index>(static_cast<double>(store_->draws()) * std::min(excess * excess, 4.0));
  return !(excess > 1);
}

void ModelRun::end_at_limit() {
  const Convergence exact = diagnose(task_.stop);
  weigh_evidence();
  end(task_.stop.draws               ? StopReason::fixed_draws
      : satisfies(task_.stop, exact) ? StopReason::converged
                                     : StopReason::max_draws,
      exact);
}

void ModelRun::weigh_evidence() {
  if (task_.by_evidence())
    state_.report.evidence = estimate_evidence(model_, state_.mode, task_.seed, *store_);
}

// A model with surplus components may never mix, so it gets only a limited number of draws to try.
bool ModelRun::needs_time_to_mix() const {
  constexpr Index most_draws = 9 * first_round;
  if (state_.status == RunStatus::ended || store_->draws() >= most_draws) return false;
  const StopOptions mixed{.rhat = mixed_rhat, .ess = 0, .statistic = task_.stop.statistic};
  return !satisfies(mixed, diagnose(mixed, Thoroughness::until_one_fails));
}

void ModelRun::add_score_bounds() {
  constexpr double standard_errors = 4;
  const auto& evidence = report().evidence;
  const double score = score_of(report());
  // A large error is already the distance to an estimate that errs high, so it counts only once.
  const double error = evidence ? evidence->standard_error : 0;
  const double doubt = 2 * std::min(standard_errors * error, error + unmixed_doubt);
  const double unseen = evidence && needs_time_to_mix() ? 2 * unmixed_doubt : 0;
  state_.score_bounds.push_back({score - doubt - unseen, score + doubt});
  save_later();
}

void ModelRun::run_round(Index warmup) {
  const Index first_draw = store_->draws();
  store_->resize(next_round(first_draw, limit_));
  parallel_beside_checkpoint(task_.checkpoint, store_->chains(), [&](Index chain) {
    advance(model_, task_.seed, state_.chains[chain], warmup, *store_, first_draw);
  });
}

void ModelRun::adopt_mode(Mode mode) {
  state_.report.bic = model_.bic(mode.log_likelihood);
  state_.mode = std::move(mode);
}

// A degenerate model gets fewer draws the larger it is, so that its run ends within seconds.
void ModelRun::judge_mode() {
  limit_ = draw_limit(task_.stop, task_.chains, schema_);
  state_.report.degenerate =
      limit_ > 0 && !state_.report.approximate && model_.is_degenerate(state_.mode);
  if (report().degenerate && !task_.stop.draws && !task_.stop.max_draws)
    limit_ = std::min(limit_, std::max<Index>((1 << 20) / schema_.length(), 1024));
}

// Aligns the draws to the mode, and adds them to the running estimates.
void ModelRun::take_in_draws(Index first_draw) {
  if (first_draw == 0 && task_.checkpoint) task_.checkpoint->draws_change(model_.candidate.key);
  const Vector mode = model_.record_of(state_.mode);
  parallel_each(store_->draws() > first_draw ? store_->chains() : 0, [&](Index chain) {
    const ActivityTimer timer(Activity::diagnostics);
    Aligner leader(schema_, schema_.basis().in(mode.data()));
    leader.align(store_->record(chain, first_draw));  // its match is the first guess for the rest
    parallel_ranges(first_draw + 1, store_->draws(), pass_cost(schema_.length()) / 4,
                    [&](Index draw, Index end) {
                      for (Aligner aligner = leader; draw < end; ++draw)
                        aligner.align(store_->record(chain, draw));
                    });
  });
  absorb_draws(first_draw);
}

void ModelRun::absorb_draws(Index first_draw) {
  moments_.resize(store_->chains());
  parallel_each(store_->chains(), [&](Index chain) {
    const ActivityTimer timer(Activity::diagnostics);
    if (first_draw == 0) moments_[chain] = BatchMoments(schema_.monitored());
    for (Index draw = first_draw; draw < store_->draws(); ++draw) {
      double* record = store_->record(chain, draw);
      model_.derive(record);
      moments_[chain].add(Eigen::Map<const Array>(record, schema_.monitored()));
    }
  });
}

void ModelRun::note_level() {
  state_.level = mean_log_likelihoods(*store_, std::max<Index>(store_->draws() - recent_draws, 0));
}

// Whether a chain's mean log-likelihood in the last round is far from its mean in `state_.level`.
bool ModelRun::still_drifting(Index first_draw) const {
  const Matrix round = store_->series(Schema::log_likelihood, first_draw);
  if (round.rows() < recent_draws / 2) return false;
  for (Index chain = 0; chain < round.cols(); ++chain) {
    const double drift = std::abs(round.col(chain).mean() - state_.level[chain]);
    if (drift > 3 * std::sqrt(sample_variance(round.col(chain)))) return true;
  }
  return false;
}

void ModelRun::start_draws_again(Index warmup) {
  if (task_.checkpoint) task_.checkpoint->draws_change(model_.candidate.key);
  store_->resize(0);
  run_round(warmup);
}

// The one rule for chains that disagree. They climb, and their modes join the pool. Chains seldom
// cross between modes, so if they are in different ones, all restart from the best. That is done
// once for each best mode. If they leave it again, the components that differ are set aside.
void ModelRun::review_modes(Occasion occasion) {
  if (state_.mode_is_exact) return;
  const std::vector<Index> apart = unmixed_components();
  const bool is_late = occasion == Occasion::late;
  if (is_late && !model_.candidate.starts_at_mode) return;

  // If the chains agree, one stands for all, and later on the mode has been checked already.
  std::vector<Arrays> states;
  for (const Chain& chain : state_.chains) {
    if (!apart.empty() || occasion == Occasion::drift || (!is_late && states.empty()))
      states.push_back(chain.state);
  }
  ModePool pool(model_, state_.mode);
  std::vector<Mode> reached = pool.climb(states);
  const bool improved = pool.choose();
  if (improved) {
    reached.push_back(state_.mode);
    adopt_mode(pool.in_use());
    judge_mode();
    state_.report.unsettled.clear();
    state_.evidence_due = 0;
  }
  const Rivalry rivalry = apart.empty() || !model_.candidate.starts_at_mode
                              ? Rivalry()
                              : pool.rivalry(std::move(reached), apart);
  const bool has_rivals = !rivalry.differing.empty();
  if (has_rivals &&
      (occasion == Occasion::start || (improved && state_.restarts++ < max_restarts))) {
    note_rivalry(rivalry);
    for (Chain& chain : state_.chains) chain.state = state_.mode.state;
    start_draws_again(warmup());
    note_level();
    return take_in_draws(0);
  }
  if (improved) take_in_draws(0);
  if (is_late && (has_rivals || !report().differing.empty() || !report().unsettled.empty()))
    set_aside_unsettled();
}

void ModelRun::note_rivalry(const Rivalry& rivalry) {
  state_.report.differing = rivalry.differing;
  state_.report.mode_gap = rivalry.gap;
}

// R-hat is noisy after few draws, so at first only a large one counts. Heavy tails can hide poor
// mixing from the running R-hat, so later on the exact one decides close cases.
std::vector<Index> ModelRun::unmixed_components() const {
  constexpr double far_apart = 1.5;
  const Screen seen = screen_all(moments_, schema_.monitored());
  if (!is_late_look(store_->draws())) return components_apart(schema_, seen, far_apart);
  std::vector<Index> apart = components_apart(schema_, seen, mixed_rhat);
  if (!apart.empty() || components_apart(schema_, seen, StopOptions().rhat).empty()) return apart;
  return failing_components({.rhat = mixed_rhat, .ess = 0}, *store_);
}

// Chains may cross between modes too rarely to estimate the modes' weights. Once several modes are
// known, the stop rule ignores any component that mixes too slowly to meet the default thresholds
// within `patience` draws. That limit is higher for a model with fewer values in each draw.
void ModelRun::set_aside_unsettled() {
  const auto patience =
      static_cast<double>(std::clamp<Index>((1 << 24) / schema_.length(), 2048, 16384));
  if (task_.stop.draws) return;
  const double done = std::min(1.0, static_cast<double>(store_->draws()) / patience);
  StopOptions pace;
  pace.rhat = 1 + (pace.rhat - 1) / done;
  pace.ess *= done * static_cast<double>(store_->chains()) / 4;
  state_.report.unsettled = united(report().unsettled, failing_components(pace, *store_));
}

void ModelRun::outscore() {
  if (state_.status != RunStatus::ended) end(StopReason::outscored, diagnose(task_.stop));
}

void ModelRun::pass_over(const Mode& estimate) {
  if (state_.status != RunStatus::not_started) return;
  adopt_mode(estimate);
  state_.report.approximate = model_.known_mode() == nullptr;
  end_without_chains(StopReason::outscored);
}

void ModelRun::fail() {
  state_.mode = {};
  state_.chains.clear();
  state_.report.bic = undefined;
  if (task_.checkpoint) task_.checkpoint->draws_change(model_.candidate.key);
  store_->resize(0);
  end_without_chains(StopReason::failed);
}

void ModelRun::end_without_chains(StopReason reason) {
  if (task_.by_evidence()) state_.report.evidence = {undefined, undefined};
  state_.score_bounds = {{HUGE_VAL, HUGE_VAL}};
  end(reason, diagnose(task_.stop));
}

void ModelRun::end(StopReason reason, const Convergence& seen) {
  const Vector means = mean_log_likelihoods(*store_, 0);
  ModelResult& report = state_.report;
  report.converged = satisfies(task_.stop, seen);
  report.stop_reason = reason;
  report.draws_per_chain = store_->draws();
  report.warmup_per_chain =
      state_.chains.empty() ? 0 : state_.chains.front().sweeps - store_->draws();
  report.max_rhat = seen.rhat;
  report.min_ess_bulk = seen.ess_bulk;
  report.min_ess_tail = seen.ess_tail;
  report.chain_log_likelihood.assign(means.begin(), means.end());
  state_.status = RunStatus::ended;
}

void ModelRun::release() {
  store_.reset();
  moments_.clear();
  state_.chains.clear();
  save();
}

}  // namespace bayesjd::internal
