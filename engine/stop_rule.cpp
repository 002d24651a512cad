#include "bayesjd/engine/stop_rule.hpp"

#include <algorithm>
#include <atomic>
#include <limits>
#include <numeric>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/rhat.hpp"

namespace bayesjd::internal {
namespace {

// An entry of B that rounds to 1 in every draw, as when N = 1 or the data is exactly diagonal, has
// nothing to converge to. The other entries of its column fix it.
bool is_pinned(const RecordLayout& layout, Index position, const Matrix& series) {
  return position >= layout.basis.first && std::abs(series(0)) > 0.99 &&
         series.maxCoeff() - series.minCoeff() < 1e-13;
}

class Judge {
 public:
  Judge(const StopOptions& options, const DrawStore& store)
      : statistic_(options.statistic),
        layout_(store.layout()),
        diagnoser_(store.draws(), store.chains()) {}

  Convergence operator()(Index position, const Matrix& series) const {
    if (is_pinned(layout_, position, series)) return {};
    Convergence seen = diagnoser_(series);
    if (statistic_ == RhatKind::gelman_rubin) seen.rhat = rhat_basic(series);
    return seen;
  }

 private:
  RhatKind statistic_;
  const RecordLayout& layout_;
  Diagnoser diagnoser_;
};

}  // namespace

Index draw_limit(const StopOptions& options, Index chains, const RecordLayout& layout) {
  constexpr Index budget = (Index{8} << 30) / sizeof(double);
  if (options.draws) return *options.draws;
  return options.max_draws.value_or(
      std::clamp<Index>(budget / (chains * layout.length()), 1000, 20000));
}

Index next_round(Index draws, Index limit) {
  constexpr Index step = 32;
  return std::min(limit,
                  draws == 0 ? first_round : draws + std::max(step, draws / 6 / step * step));
}

bool satisfies(const StopOptions& options, const Convergence& seen) {
  return seen.rhat < options.rhat && seen.ess_bulk >= options.ess && seen.ess_tail >= options.ess;
}

Convergence diagnose_all(const StopOptions& options, const DrawStore& store,
                         Thoroughness thoroughness) {
  constexpr Index slice = 256;
  const Judge judge(options, store);
  std::vector<Convergence> each(store.layout().monitored());
  std::atomic<bool> failed = false;
  for (Index first = 0; first < std::ssize(each) && !failed; first += slice) {
    store.for_each_series(
        first, std::min(first + slice, std::ssize(each)),
        [&](Index position, const Matrix& series) {
          if (failed) return;
          each[position] = judge(position, series);
          if (thoroughness == Thoroughness::until_one_fails && !satisfies(options, each[position]))
            failed = true;
        });
  }
  return std::accumulate(each.begin(), each.end(), Convergence(), worst_of);
}

Convergence screened(const Screen& screen) {
  const double ess = screen.ess.minCoeff<Eigen::PropagateNumbers>();
  return {screen.rhat.maxCoeff<Eigen::PropagateNumbers>(), ess, ess};
}

bool may_have_converged(const StopOptions& options, const Screen& screen, const DrawStore& store) {
  const auto worst_first = [](const Array& badness) {
    return falling_order(badness.isNaN().select(-std::numeric_limits<double>::infinity(), badness));
  };
  const std::vector<Index> by_rhat = worst_first(screen.rhat);
  const std::vector<Index> by_ess = worst_first(-screen.ess);
  const std::vector<Index> by_spread = worst_first(screen.unevenness);
  const Index count = screen.rhat.size();
  const Index suspects = std::min(count, std::max<Index>(4, count / 128));
  const Judge judge(options, store);
  for (Index n = 0; n < suspects; ++n) {
    for (const Index position : {by_rhat[n], by_spread[n], by_ess[n]}) {
      const Convergence seen = judge(position, store.series(position));
      if (!satisfies(options, seen)) return false;
    }
  }
  return true;
}

}  // namespace bayesjd::internal
