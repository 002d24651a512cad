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

Index first_recent(const DrawStore& store) {
  return std::max<Index>(store.draws() - recent_draws, 0);
}

// Returns one mean for each chain, or NaN if there are no draws.
Vector mean_log_likelihoods(const DrawStore& store, Index first_draw) {
  if (store.draws() == 0) return Vector::Constant(store.chains(), undefined);
  return store.series(Schema::log_likelihood, first_draw).colwise().mean();
}

}  // namespace

ModelRun::ModelRun(const Task& task, const Model& model)
    : task_(task),
      model_(model),
      schema_(model.schema()),
      limit_(draw_limit(task.stop, task.chains, schema_)),
      store_(std::make_shared<DrawStore>(model.candidate, task.chains, task.budget)) {
  const bool restored = task.checkpoint && task.checkpoint->restore(model, state_, *store_);
  state_.report.name = model.candidate.name;
  state_.report.components = schema_.components();
  if (!restored) return;
  if (state_.chains.empty()) {
    store_.reset();
  } else if (state_.is_aligned()) {
    absorb_draws(0);
  }
  save();
}

void ModelRun::save() const {
  if (task_.checkpoint) task_.checkpoint->update(model_.candidate.key, state_, store_.get());
}

void ModelRun::begin(const std::vector<Arrays>& common_starts) {
  if (state_.status == RunStatus::not_started) {
    state_.chains.resize(common_starts.size());
    parallel_each(std::ssize(common_starts), [&](Index chain) {
      state_.chains[chain] = {chain, 0, model_.start(common_starts[chain])};
    });
    if (auto mode = model_.exact_mode(state_.chains.front().state)) {
      state_.mode_is_exact = true;
      adopt_mode(std::move(*mode));
    }
    state_.status = RunStatus::warming_up;
  }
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
  locate_mode();
  if (task_.by_evidence()) {
    align_draws(0);
    absorb_draws(0);
    weigh_evidence();
  }
  state_.status = RunStatus::first_round_done;
  add_score_bounds();
}

void ModelRun::extend(std::size_t stage, Index horizon, const RoundCallback& on_round) {
  if (state_.score_bounds.size() > stage) return;
  if (state_.status == RunStatus::first_round_done && limit_ == 0) end_at_mode();
  if (state_.status == RunStatus::first_round_done) {
    polish_mode();
    gather_strays();
    state_.status = RunStatus::sampling;
  }
  while (state_.status != RunStatus::ended) {
    save();
    try_to_stop(on_round);
    if (state_.status == RunStatus::ended) break;
    if (store_->draws() >= horizon) {
      weigh_evidence();
      break;
    }
    const Index first_draw = store_->draws();
    run_round(0);
    if (state_.restarts < max_restarts && still_drifting(first_draw)) {
      settle_on_new_mode();
    } else {
      align_draws(first_draw);
      absorb_draws(first_draw);
      follow_better_mode();
    }
  }
  add_score_bounds();
}

void ModelRun::try_to_stop(const RoundCallback& on_round) {
  set_aside_unsettled();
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
  Screen seen = screen(moments_, schema_.monitored());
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
  const double score = evidence ? -2 * evidence->log_evidence : report().bic;
  const double doubt = evidence ? 2 * standard_errors * evidence->standard_error : 0;
  const double unseen = evidence && needs_time_to_mix() ? 2 * unmixed_doubt : 0;
  state_.score_bounds.push_back({score - doubt - unseen, score + doubt});
  save();
}

void ModelRun::run_round(Index warmup) {
  rough_modes_.clear();
  const Index first_draw = store_->draws();
  store_->resize(next_round(first_draw, limit_));
  parallel_each(store_->chains(), [&](Index chain) {
    advance(model_, task_.seed, state_.chains[chain], warmup, *store_, first_draw);
  });
}

const std::vector<Mode>& ModelRun::rough_modes() {
  if (!rough_modes_.empty()) return rough_modes_;
  std::vector<Mode> modes(store_->chains());
  parallel_each(store_->chains(), [&](Index chain) {
    modes[chain] =
        model_.climb(state_.chains[chain], store_->records(chain, first_recent(*store_)));
  });
  return rough_modes_ = std::move(modes);
}

std::vector<Mode> ModelRun::chain_modes() {
  std::vector<Mode> modes = rough_modes();
  parallel_each(store_->chains(),
                [&](Index chain) { modes[chain] = model_.polished(modes[chain]); });
  return modes;
}

void ModelRun::locate_mode() {
  state_.level = mean_log_likelihoods(*store_, first_recent(*store_));
  if (!state_.mode_is_exact) adopt_mode(rough_modes()[best_of(rough_modes())]);
}

void ModelRun::polish_mode() {
  if (!state_.mode_is_exact) adopt_mode(model_.polished(state_.mode));
  align_draws(0);
  absorb_draws(0);
}

void ModelRun::adopt_mode(Mode mode) {
  state_.report.bic = model_.bic(mode.log_likelihood);
  state_.mode = std::move(mode);
}

void ModelRun::align_draws(Index first_draw) {
  if (first_draw == 0 && task_.checkpoint) task_.checkpoint->draws_change(model_.candidate.key);
  const Vector mode = model_.record_of(state_.mode);
  parallel_each(store_->chains(), [&](Index chain) {
    const ActivityTimer timer(Activity::diagnostics);
    Aligner aligner(schema_, schema_.basis().in(mode.data()));
    for (Index draw = first_draw; draw < store_->draws(); ++draw)
      aligner.align(store_->record(chain, draw));
  });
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

// After a drift the mode must be found again. Automatic warm-up also discards the draws so far.
void ModelRun::settle_on_new_mode() {
  ++state_.restarts;
  if (!task_.warmup) start_draws_again(0);
  locate_mode();
  polish_mode();
}

void ModelRun::start_draws_again(Index warmup) {
  if (task_.checkpoint) task_.checkpoint->draws_change(model_.candidate.key);
  store_->resize(0);
  run_round(warmup);
}

void ModelRun::end_at_mode() {
  if (!state_.mode_is_exact) {
    std::vector<Mode> modes = chain_modes();
    note_rivalry(compare_modes(model_, modes, {}), modes);
  }
  end(StopReason::fixed_draws, diagnose(task_.stop));
}

// Chains seldom cross between modes. So if they are in different modes after the first round, all
// of them restart from the chain with the best mode.
void ModelRun::gather_strays() {
  constexpr double far_apart = 1.5;
  if (state_.mode_is_exact || !model_.candidate.starts_at_mode) return;
  const std::vector<Index> apart = components_apart(schema_, watched_screen(), far_apart);
  if (apart.empty()) return;
  std::vector<Mode> modes = chain_modes();
  const Rivalry rivalry = compare_modes(model_, modes, apart);
  if (!rivalry.differing.empty()) gather_at_best(rivalry, modes);
}

// Restarts all chains if one of them has moved to a better mode than any found before.
void ModelRun::follow_better_mode() {
  constexpr double clearly_better = 1;
  if (state_.restarts >= max_restarts || !is_time_to_look()) return;
  const std::vector<Index> apart =
      components_apart(schema_, screen(moments_, schema_.monitored()), mixed_rhat);
  if (apart.empty()) return;
  std::vector<Mode> modes = chain_modes();
  modes.push_back(state_.mode);
  const Rivalry rivalry = compare_modes(model_, modes, apart);
  const Mode& best = modes[rivalry.best];
  if (rivalry.differing.empty() || !best.interior ||
      best.log_posterior < state_.mode.log_posterior + clearly_better)
    return;
  ++state_.restarts;
  state_.report.unsettled.clear();
  state_.evidence_due = 0;
  gather_at_best(rivalry, modes);
}

bool ModelRun::is_time_to_look() const {
  return !state_.mode_is_exact && model_.candidate.starts_at_mode && is_late_look(store_->draws());
}

void ModelRun::gather_at_best(const Rivalry& rivalry, std::vector<Mode>& modes) {
  note_rivalry(rivalry, modes);
  const Arrays best = state_.chains[rivalry.best].state;
  for (Chain& chain : state_.chains) chain.state = best;
  start_draws_again(warmup());
  state_.level = mean_log_likelihoods(*store_, first_recent(*store_));
  align_draws(0);
  absorb_draws(0);
}

// Heavy tails can hide poor mixing from the running R-hat, so the exact one decides close cases.
std::vector<Index> ModelRun::unmixed_components() const {
  const Screen seen = watched_screen();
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
  if (task_.stop.draws || !is_time_to_look()) return;
  if (report().differing.empty() && report().unsettled.empty()) {
    const std::vector<Index> apart = unmixed_components();
    if (apart.empty() || compare_modes(model_, chain_modes(), apart).differing.empty()) return;
  }
  const double done = std::min(1.0, static_cast<double>(store_->draws()) / patience);
  StopOptions pace;
  pace.rhat = 1 + (pace.rhat - 1) / done;
  pace.ess *= done * static_cast<double>(store_->chains()) / 4;
  state_.report.unsettled = united(report().unsettled, failing_components(pace, *store_));
}

void ModelRun::note_rivalry(const Rivalry& rivalry, std::vector<Mode>& modes) {
  adopt_mode(std::move(modes[rivalry.best]));
  state_.report.differing = rivalry.differing;
  state_.report.mode_gap = rivalry.differing.empty() ? 0 : rivalry.gap;
}

void ModelRun::outscore() {
  if (state_.status == RunStatus::ended) return;
  if (state_.status == RunStatus::first_round_done) {
    align_draws(0);
    absorb_draws(0);
  }
  end(StopReason::outscored, diagnose(task_.stop));
}

void ModelRun::pass_over(double bic) {
  if (state_.status != RunStatus::not_started) return;
  state_.report.bic = bic;
  if (task_.by_evidence()) state_.report.evidence = {undefined, undefined};
  state_.score_bounds = {{HUGE_VAL, HUGE_VAL}};
  end(StopReason::outscored, diagnose(task_.stop));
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
  rough_modes_.clear();
  state_.chains.clear();
  state_.mode.state.clear();
  save();
}

}  // namespace bayesjd::internal
