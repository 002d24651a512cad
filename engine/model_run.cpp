#include "bayesjd/engine/model_run.hpp"

#include <algorithm>

#include "bayesjd/diagnostics/alignment.hpp"
#include "bayesjd/diagnostics/bic.hpp"
#include "bayesjd/diagnostics/rhat.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/stop_rule.hpp"
#include "bayesjd/samplers/convention.hpp"

namespace bayesjd::internal {
namespace {

constexpr int max_restarts = 8;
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
      chains_(task.options.sampler.chains),
      moments_(chains_.size()),
      store_(std::make_shared<DrawStore>(layout_, std::ssize(chains_))) {
  report_.components = components;
}

void ModelRun::begin(const Matrices& starting_bases) {
  parallel_each(std::ssize(chains_), [&](Index chain) {
    task_.check_interrupt();
    chains_[chain] = start_chain(task_, chain, starting_bases[chain], report_.components);
  });
  if (auto mode = exact_mode(task_.family, chains_.front().state)) {
    exact_ = true;
    adopt_mode(std::move(*mode));
  }
  run_round(warmup_sweeps(task_));
  locate_mode();
}

void ModelRun::run_round(Index warmup) {
  const Index first_draw = store_->draws();
  store_->resize(next_round(first_draw, limit_));
  parallel_each(std::ssize(chains_),
                [&](Index chain) { advance(task_, chains_[chain], warmup, *store_, first_draw); });
}

void ModelRun::locate_mode() {
  const Matrix trace = store_->series(layout_.log_likelihood.first);
  level_ = trace.bottomRows(std::min(recent_draws, trace.rows())).colwise().mean();
  if (exact_) return;

  std::vector<Mode> modes(chains_.size());
  std::vector<Array> noise(chains_.size());
  parallel_each(std::ssize(chains_), [&](Index chain) {
    task_.check_interrupt();
    noise[chain] = typical_noise(*store_, chain, task_.family);
    modes[chain] = find_mode(task_.family, chains_[chain].state, noise[chain], rough_effort);
  });
  std::size_t best = 0;
  for (std::size_t chain = 1; chain < modes.size(); ++chain) {
    if (modes[chain].better_than(modes[best])) best = chain;
  }
  typical_noise_ = noise[best];
  adopt_mode(std::move(modes[best]));
}

void ModelRun::polish_mode() {
  if (!exact_) adopt_mode(find_mode(task_.family, mode_.state, typical_noise_, fine_effort));
  absorb_draws(0);
}

void ModelRun::adopt_mode(Mode mode) {
  mode_ = std::move(mode);
  apply_convention(mode_.state.basis, mode_.state.parameters.eigenvalues, task_.order);
  report_.bic = bic(task_.family, mode_);
}

void ModelRun::absorb_draws(Index first_draw) {
  parallel_each(std::ssize(chains_), [&](Index chain) {
    Aligner aligner(mode_.state.basis.leftCols(report_.components));
    if (first_draw == 0) moments_[chain] = BatchMoments(layout_.monitored());
    for (Index draw = first_draw; draw < store_->draws(); ++draw) {
      double* record = store_->record(chain, draw);
      aligner.align(record + layout_.basis.first, record + layout_.eigenvalues.first,
                    layout_.eigenvalues.rows);
      write_summaries(layout_, task_.family, record);
      moments_[chain].add(Eigen::Map<const Array>(record, layout_.monitored()));
    }
  });
}

// Whether some chain's last round lay far from its level when the mode was located.
bool ModelRun::still_drifting(Index first_draw) const {
  const Matrix trace = store_->series(layout_.log_likelihood.first);
  const auto round = trace.bottomRows(trace.rows() - first_draw);
  if (round.rows() < recent_draws / 2) return false;
  for (Index chain = 0; chain < round.cols(); ++chain) {
    const double drift = std::abs(round.col(chain).mean() - level_[chain]);
    if (drift > 3 * std::sqrt(sample_variance(round.col(chain)))) return true;
  }
  return false;
}

// The reference is stale. With automatic warm-up, so are the draws.
void ModelRun::settle_on_new_mode() {
  ++restarts_;
  if (!task_.options.sampler.warmup) {
    store_->resize(0);
    run_round(0);
  }
  locate_mode();
  polish_mode();
}

void ModelRun::finish(const RoundCallback& on_round) {
  const StopOptions& stop = task_.options.stop;
  polish_mode();
  for (;;) {
    const Screen seen = screen(moments_, layout_.monitored());
    on_round(store_->draws(), screened(seen));
    const bool last = store_->draws() == limit_;
    if (last || (!stop.draws && may_have_converged(stop, seen, *store_))) {
      const Convergence exact = diagnose_all(task_.options.stop, *store_);
      if (stop.draws) return fill_report(StopReason::fixed_draws, exact);
      if (satisfies(stop, exact)) return fill_report(StopReason::converged, exact);
      if (last) return fill_report(StopReason::max_draws, exact);
    }
    const Index first_draw = store_->draws();
    run_round(0);
    if (restarts_ < max_restarts && still_drifting(first_draw)) {
      settle_on_new_mode();
    } else {
      absorb_draws(first_draw);
    }
  }
}

void ModelRun::conclude(StopReason reason) {
  absorb_draws(0);
  fill_report(reason, diagnose_all(task_.options.stop, *store_));
}

void ModelRun::fill_report(StopReason reason, const Convergence& seen) {
  const Vector means = store_->series(layout_.log_likelihood.first).colwise().mean();
  report_.converged = satisfies(task_.options.stop, seen);
  report_.stop_reason = reason;
  report_.draws_per_chain = store_->draws();
  report_.warmup_per_chain = chains_.front().sweeps - store_->draws();
  report_.max_rhat = seen.rhat;
  report_.min_ess_bulk = seen.ess_bulk;
  report_.min_ess_tail = seen.ess_tail;
  report_.chain_log_likelihood.assign(means.begin(), means.end());
}

void ModelRun::release() {
  store_.reset();
  chains_.clear();
  moments_.clear();
  mode_ = Mode();
}

}  // namespace bayesjd::internal
