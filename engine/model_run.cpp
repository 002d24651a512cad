#include "bayesjd/engine/model_run.hpp"

#include <algorithm>

#include "bayesjd/core/activity.hpp"
#include "bayesjd/diagnostics/alignment.hpp"
#include "bayesjd/diagnostics/bic.hpp"
#include "bayesjd/diagnostics/rhat.hpp"
#include "bayesjd/engine/checkpoint.hpp"
#include "bayesjd/engine/model_evidence.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/stop_rule.hpp"
#include "bayesjd/samplers/convention.hpp"

namespace bayesjd::internal {
namespace {

constexpr Index warmup_slice = 4096;  // sweeps between two chances of a checkpoint
constexpr Index max_restarts = 8;
constexpr Index recent_draws = 64;

// Enough to rank models, and enough to report.
constexpr Effort rough_effort{1e-3, 30};
constexpr Effort fine_effort{1e-10, 1000};

// The geometric mean of the chain's recent noise variances, in the units of the packed data.
Array typical_noise(const DrawStore& store, Index chain, const Family& family) {
  const Field& field = store.layout().noise_variance;
  const Index draws = std::min(recent_draws, store.draws());
  Array logs = Array::Zero(family.data().count);
  for (Index draw = store.draws() - draws; draw < store.draws(); ++draw) {
    logs.head(field.rows) +=
        (Eigen::Map<const Array>(store.record(chain, draw) + field.first, field.rows) /
         family.variance_unit())
            .log();
  }
  return (logs / static_cast<double>(draws)).exp();
}

// In the units of the packed data, where squares cannot overflow.
void write_summaries(const RecordLayout& layout, const Family& family, double* record) {
  const auto count = static_cast<double>(layout.eigenvalues.rows);
  layout.strength.in(record) =
      layout.eigenvalues.in(record).colwise().norm() / (family.data().scale * std::sqrt(count));
  if (layout.noise.size() == 0) return;
  const Eigen::Map<const Array> variance(record + layout.noise_variance.first,
                                         layout.noise_variance.rows);
  const double unit = family.variance_unit();
  layout.noise.in(record) << variance.mean() / unit, count / (unit / variance).sum();
}

}  // namespace

ModelRun::ModelRun(const Task& task, Index components)
    : task_(task),
      layout_(task.family.data().size, task.family.data().count, components,
              task.family.variance_count(components) > 0),
      limit_(draw_limit(task.options, layout_)),
      store_(std::make_shared<DrawStore>(layout_, task.options.sampler.chains, task.budget)) {
  state_.report.components = components;
  if (task.checkpoint) restore();
}

void ModelRun::restore() {
  if (!task_.checkpoint->restore(task_.family.data(), state_, *store_)) return;
  if (state_.chains.empty()) {
    store_.reset();
  } else if (state_.phase >= Phase::sampling) {
    absorb_draws(0);
  }
  save();
}

void ModelRun::save() const {
  if (task_.checkpoint) task_.checkpoint->update(state_, store_.get());
}

void ModelRun::begin(const Matrices& starting_bases) {
  if (state_.phase == Phase::fresh) {
    state_.chains.resize(starting_bases.size());
    parallel_each(std::ssize(starting_bases), [&](Index chain) {
      state_.chains[chain] = start_chain(task_, chain, starting_bases[chain], report().components);
    });
    if (auto mode = exact_mode(task_.family, state_.chains.front().state)) {
      state_.exact = true;
      adopt_mode(std::move(*mode));
    }
    state_.phase = Phase::warming;
  }
  if (state_.phase != Phase::warming) return;
  const auto warmup_left = [&] { return warmup_sweeps(task_) - state_.chains.front().sweeps; };
  for (save(); warmup_left() > warmup_slice; save()) {
    parallel_each(store_->chains(), [&](Index chain) {
      advance(task_, state_.chains[chain], warmup_slice, *store_, 0);
    });
  }
  run_round(warmup_left());
  locate_mode();
  if (task_.by_evidence()) {
    align_draws(0);
    weigh_evidence();
  }
  state_.phase = Phase::piloted;
  add_standing();
}

void ModelRun::extend(std::size_t stage, Index horizon, const RoundCallback& on_round) {
  if (state_.standings.size() > stage) return;
  if (state_.phase == Phase::piloted) {
    polish_mode();
    state_.phase = Phase::sampling;
  }
  while (state_.phase != Phase::ended) {
    save();
    try_to_stop(on_round);
    if (state_.phase == Phase::ended) break;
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
    }
  }
  add_standing();
}

void ModelRun::try_to_stop(const RoundCallback& on_round) {
  const ActivityTimer timer(Activity::diagnostics);
  const StopOptions& stop = task_.options.stop;
  const Screen seen = screen(moments_, layout_.monitored());
  on_round(store_->draws(), screened(seen));
  const bool last = store_->draws() >= limit_;
  if (!last && (stop.draws || store_->draws() < state_.evidence_due ||
                !may_have_converged(stop, seen, *store_)))
    return;
  const Convergence exact = diagnose_all(
      stop, *store_, last ? Thoroughness::every_quantity : Thoroughness::until_one_fails);
  if (!last && !satisfies(stop, exact)) return;
  weigh_evidence();
  if (const auto& evidence = report().evidence; evidence && !last) {
    const double excess =
        evidence->standard_error / wanted_evidence_error(layout_.basis.rows, report().components);
    state_.evidence_due =
        static_cast<Index>(static_cast<double>(store_->draws()) * std::min(excess * excess, 4.0));
    if (excess > 1) return;
  }
  end(stop.draws               ? StopReason::fixed_draws
      : satisfies(stop, exact) ? StopReason::converged
                               : StopReason::max_draws,
      exact);
}

void ModelRun::weigh_evidence() {
  if (task_.by_evidence())
    state_.report.evidence = estimate_evidence(task_, state_.mode.state, *store_);
}

void ModelRun::add_standing() {
  constexpr double standard_errors = 4;
  const auto& evidence = report().evidence;
  const double score = evidence ? -2 * evidence->log_evidence : report().bic;
  const double doubt = evidence ? 2 * standard_errors * evidence->standard_error : 0;
  state_.standings.push_back({score - doubt, score + doubt});
  save();
}

void ModelRun::run_round(Index warmup) {
  const Index first_draw = store_->draws();
  store_->resize(next_round(first_draw, limit_));
  parallel_each(store_->chains(), [&](Index chain) {
    advance(task_, state_.chains[chain], warmup, *store_, first_draw);
  });
}

void ModelRun::locate_mode() {
  const Matrix trace = store_->series(layout_.log_likelihood.first,
                                      std::max<Index>(store_->draws() - recent_draws, 0));
  state_.level = trace.colwise().mean();
  if (state_.exact) return;

  std::vector<Mode> modes(store_->chains());
  std::vector<Array> noise(store_->chains());
  parallel_each(store_->chains(), [&](Index chain) {
    noise[chain] = typical_noise(*store_, chain, task_.family);
    modes[chain] = find_mode(task_.family, state_.chains[chain].state, noise[chain], rough_effort);
  });
  std::size_t best = 0;
  for (std::size_t chain = 1; chain < modes.size(); ++chain) {
    if (modes[chain].better_than(modes[best])) best = chain;
  }
  state_.typical_noise = noise[best];
  adopt_mode(std::move(modes[best]));
}

void ModelRun::polish_mode() {
  if (!state_.exact)
    adopt_mode(find_mode(task_.family, state_.mode.state, state_.typical_noise, fine_effort));
  align_draws(0);
  absorb_draws(0);
}

void ModelRun::adopt_mode(Mode mode) {
  apply_convention(mode.state.basis, mode.state.parameters.eigenvalues, task_.order);
  state_.report.bic = bic(task_.family, mode);
  state_.mode = std::move(mode);
}

void ModelRun::align_draws(Index first_draw) {
  if (first_draw == 0 && task_.checkpoint) task_.checkpoint->draws_change(report().components);
  parallel_each(store_->chains(), [&](Index chain) {
    const ActivityTimer timer(Activity::diagnostics);
    Aligner aligner(state_.mode.state.basis.leftCols(report().components));
    for (Index draw = first_draw; draw < store_->draws(); ++draw) {
      double* record = store_->record(chain, draw);
      aligner.align(record + layout_.basis.first, record + layout_.eigenvalues.first,
                    layout_.eigenvalues.rows);
    }
  });
}

void ModelRun::absorb_draws(Index first_draw) {
  moments_.resize(store_->chains());
  parallel_each(store_->chains(), [&](Index chain) {
    const ActivityTimer timer(Activity::diagnostics);
    if (first_draw == 0) moments_[chain] = BatchMoments(layout_.monitored());
    for (Index draw = first_draw; draw < store_->draws(); ++draw) {
      double* record = store_->record(chain, draw);
      write_summaries(layout_, task_.family, record);
      moments_[chain].add(Eigen::Map<const Array>(record, layout_.monitored()));
    }
  });
}

// Whether some chain's last round lay far from its level when the mode was located.
bool ModelRun::still_drifting(Index first_draw) const {
  const Matrix round = store_->series(layout_.log_likelihood.first, first_draw);
  if (round.rows() < recent_draws / 2) return false;
  for (Index chain = 0; chain < round.cols(); ++chain) {
    const double drift = std::abs(round.col(chain).mean() - state_.level[chain]);
    if (drift > 3 * std::sqrt(sample_variance(round.col(chain)))) return true;
  }
  return false;
}

// The reference is stale. With automatic warm-up, so are the draws.
void ModelRun::settle_on_new_mode() {
  ++state_.restarts;
  if (!task_.options.sampler.warmup) {
    store_->resize(0);
    run_round(0);
  }
  locate_mode();
  polish_mode();
}

void ModelRun::outscore() {
  if (state_.phase == Phase::ended) return;
  if (state_.phase == Phase::piloted) {
    align_draws(0);
    absorb_draws(0);
  }
  end(StopReason::outscored, diagnose_all(task_.options.stop, *store_));
}

void ModelRun::end(StopReason reason, const Convergence& seen) {
  const Vector means = store_->series(layout_.log_likelihood.first).colwise().mean();
  ModelResult& report = state_.report;
  report.converged = satisfies(task_.options.stop, seen);
  report.stop_reason = reason;
  report.draws_per_chain = store_->draws();
  report.warmup_per_chain = state_.chains.front().sweeps - store_->draws();
  report.max_rhat = seen.rhat;
  report.min_ess_bulk = seen.ess_bulk;
  report.min_ess_tail = seen.ess_tail;
  report.chain_log_likelihood.assign(means.begin(), means.end());
  state_.phase = Phase::ended;
}

void ModelRun::release() {
  store_.reset();
  moments_.clear();
  state_.chains.clear();
  state_.mode.state.basis.resize(0, 0);
  state_.mode.state.parameters = Parameters(0, 0);
  state_.typical_noise.resize(0);
  save();
}

}  // namespace bayesjd::internal
