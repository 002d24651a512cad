#include "bayesjd/engine/stop_rule.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <limits>
#include <numeric>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/diagnostics/rhat.hpp"

namespace bayesjd::internal {
namespace {

// Whether a value is constant by construction, so that convergence cannot be tested. If B's columns
// have unit length, that is an entry which rounds to 1 in every draw, as when N = 1 or the data is
// exactly diagonal. If their length is free, it is any constant value of a component, such as a
// flat channel's zero or the eigenvalue of a single matrix. The imaginary part of an entry that
// holds its whole column is 0 but for rounding, since alignment fixes its phase.
bool is_pinned(const DrawStore& store, Index position, const Matrix& series) {
  const Schema& schema = store.schema();
  const Field& basis = schema.basis();
  const double range = series.maxCoeff() - series.minCoeff();
  const bool in_basis = position >= basis.first && position < basis.end();
  if (basis.is_complex() && in_basis && position >= basis.first + basis.size() / 2 &&
      range <= 1e-13 * std::abs(store.record(0, 0)[position - basis.size() / 2]))
    return true;
  if (basis.symmetry == Symmetry::scale)
    return schema.component_at(position) && range <= 1e-13 * std::abs(series(0));
  return in_basis && std::abs(series(0)) > 0.99 && range < 1e-13;
}

class Judge {
 public:
  Judge(const StopOptions& options, const DrawStore& store, const std::vector<Index>& set_aside)
      : statistic_(options.statistic),
        set_aside_(set_aside),
        store_(store),
        diagnoser_(store.draws(), store.chains()) {}

  Convergence operator()(Index position, const Matrix& series) const {
    if (!is_watched(store_.schema(), position, set_aside_) || is_pinned(store_, position, series))
      return {};
    Convergence seen = diagnoser_(series);
    if (statistic_ == RhatKind::gelman_rubin) seen.rhat = rhat_basic(series);
    return seen;
  }

 private:
  RhatKind statistic_;
  const std::vector<Index>& set_aside_;
  const DrawStore& store_;
  Diagnoser diagnoser_;
};

}  // namespace

Index draw_limit(const StopOptions& options, Index chains, const Schema& schema) {
  constexpr Index budget = (Index{8} << 30) / sizeof(double);
  const Index values = chains * schema.length();
  if (!options.draws)
    return options.max_draws.value_or(std::clamp<Index>(budget / values, 1000, 20000));
  // Draws on disk are memory-mapped in pieces, and a process may hold only so many mappings.
  const double needed = static_cast<double>(*options.draws) * static_cast<double>(8 * values);
  if (needed > max_draw_bytes) {
    refuse("stop.draws is ", *options.draws, ", which needs ", std::ceil(needed / 0x1p30),
           " GiB, over the limit of ", max_draw_bytes >> 30, "; ask for fewer draws or chains");
  }
  return *options.draws;
}

Index next_round(Index draws, Index limit) {
  constexpr Index step = 32;
  return std::min(limit,
                  draws == 0 ? first_round : draws + std::max(step, draws / 6 / step * step));
}

bool is_late_look(Index draws) {
  constexpr Index first_look = 1024;
  Index before = 0;
  while (next_round(before, draws) < draws) before = next_round(before, draws);
  return draws >= first_look && std::bit_width(static_cast<std::size_t>(draws)) >
                                    std::bit_width(static_cast<std::size_t>(before));
}

bool satisfies(const StopOptions& options, const Convergence& seen) {
  return seen.rhat < options.rhat && seen.ess_bulk >= options.ess && seen.ess_tail >= options.ess;
}

bool is_watched(const Schema& schema, Index position, const std::vector<Index>& set_aside) {
  if (set_aside.empty()) return true;
  const auto component = schema.component_at(position);
  return component && !std::binary_search(set_aside.begin(), set_aside.end(), *component + 1);
}

Convergence diagnose_all(const StopOptions& options, const DrawStore& store,
                         const std::vector<Index>& set_aside, Thoroughness thoroughness) {
  if (store.draws() == 0) return {undefined, undefined, undefined};
  const Judge judge(options, store, set_aside);
  std::vector<Convergence> each(store.schema().monitored());
  std::atomic<bool> failed = false;
  const auto visit = [&](Index position, const Matrix& series) {
    if (failed) return;
    each[position] = judge(position, series);
    if (thoroughness == Thoroughness::until_one_fails && !satisfies(options, each[position]))
      failed = true;
  };
  store.for_each_series(0, std::ssize(each), visit, &failed);
  return std::accumulate(each.begin(), each.end(), Convergence(), worst_of);
}

std::vector<Index> failing_components(const StopOptions& options, const DrawStore& store) {
  const std::vector<Index> none;
  const Judge judge(options, store, none);
  const Schema& schema = store.schema();
  std::vector<std::atomic<bool>> failed(schema.components());
  store.for_each_series(0, schema.monitored(), [&](Index position, const Matrix& series) {
    const auto m = schema.component_at(position);
    if (m && !failed[*m] && !satisfies(options, judge(position, series))) failed[*m] = true;
  });
  std::vector<Index> failing;
  for (Index m = 0; m < std::ssize(failed); ++m) {
    if (failed[m]) failing.push_back(m + 1);
  }
  return failing;
}

std::vector<Index> components_apart(const Schema& schema, const Screen& seen, double rhat) {
  std::vector<Index> apart;
  const auto rhats = schema.basis().in(seen.rhat.data());
  for (Index m = 0; m < rhats.cols(); ++m) {
    if ((rhats.col(m).array() > rhat).any()) apart.push_back(m + 1);
  }
  return apart;
}

Convergence screened(const Screen& screen) {
  const double ess = screen.ess.minCoeff<Eigen::PropagateNumbers>();
  return {screen.rhat.maxCoeff<Eigen::PropagateNumbers>(), ess, ess};
}

bool may_have_converged(const StopOptions& options, const Screen& screen, const DrawStore& store,
                        const std::vector<Index>& set_aside) {
  const Index count = screen.rhat.size();
  const Index suspects = std::min(count, std::max<Index>(4, count / 128));
  const auto worst_first = [&](const Array& values) {
    const Array badness = values.isNaN().select(-std::numeric_limits<double>::infinity(), values);
    std::vector<Index> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::partial_sort(order.begin(), order.begin() + suspects, order.end(), [&](Index a, Index b) {
      return std::pair(-badness[a], a) < std::pair(-badness[b], b);
    });
    return order;
  };
  const std::array orders = {worst_first(screen.rhat), worst_first(screen.unevenness),
                             worst_first(-screen.ess)};
  const Judge judge(options, store, set_aside);
  std::atomic<bool> failed = false;
  // The first suspects usually settle it.
  for (Index first = 0, end = 1; first < suspects && !failed; first = std::exchange(end, 8 * end)) {
    std::vector<Index> positions;
    for (Index n = first; n < std::min(end, suspects); ++n) {
      for (const std::vector<Index>& order : orders) positions.push_back(order[n]);
    }
    store.for_each_series(positions, [&](Index position, const Matrix& series) {
      if (!failed && !satisfies(options, judge(position, series))) failed = true;
    });
  }
  return !failed;
}

}  // namespace bayesjd::internal
