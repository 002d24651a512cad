#include "bayesjd/engine/rival_modes.hpp"

#include <algorithm>
#include <bit>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/engine/stop_rule.hpp"

namespace bayesjd::internal {
namespace {

// Returns the squared sine between each component of one record and its match in the other. The
// cosines come from filters times patterns, so rescaling or mixing the channels cannot alter them.
Array squared_sines(const Schema& schema, const Vector& one, const Vector& other) {
  const Matrix there = product(schema.filters_in(one.data()), schema.basis().in(other.data()));
  const Matrix back = product(schema.filters_in(other.data()), schema.basis().in(one.data()));
  const Matrix cosines = there.cwiseProduct(back.transpose());
  const std::vector<Index> match = best_assignment(cosines);
  return Array::NullaryExpr(cosines.rows(),
                            [&](Index m) { return std::abs(1 - cosines(m, match[m])); });
}

}  // namespace

Index best_of(const std::vector<Mode>& modes) {
  const auto is_worse = [](const Mode& one, const Mode& other) { return other.better_than(one); };
  return std::max_element(modes.begin(), modes.end(), is_worse) - modes.begin();
}

Rivalry compare_modes(const Model& model, const std::vector<Mode>& modes,
                      const std::vector<Index>& apart) {
  constexpr double same = 1e-4;     // about half a degree
  constexpr double clearly = 0.03;  // 10 degrees
  constexpr double level = 1e-3;
  Rivalry rivalry{best_of(modes), {}, HUGE_VAL};
  const Mode& best = modes[rivalry.best];
  const Schema& schema = model.schema();
  const Vector reference = model.record_of(best);
  for (const Mode& mode : modes) {
    const double gap = std::abs(best.log_posterior - mode.log_posterior);
    if (schema.components() == 0 || (apart.empty() && gap < level)) continue;
    const Array sines = squared_sines(schema, reference, model.record_of(mode));
    // When a few components change, all others shift a little, so the threshold is relative.
    const double bar = std::clamp(sines.maxCoeff() / 4, same, clearly);
    std::vector<Index> changed;
    for (Index m = 0; m < sines.size(); ++m) {
      if (sines[m] > bar) changed.push_back(m + 1);
    }
    const bool counts = apart.empty()
                            ? !changed.empty()
                            : std::find_first_of(changed.begin(), changed.end(), apart.begin(),
                                                 apart.end()) != changed.end();
    if (!counts) continue;
    rivalry.differing = united(rivalry.differing, changed);
    rivalry.gap = std::min(rivalry.gap, gap);
  }
  return rivalry;
}

std::vector<Index> components_apart(const Schema& schema, const Screen& seen, double rhat) {
  std::vector<Index> apart;
  const auto rhats = schema.basis().in(seen.rhat.data());
  for (Index m = 0; m < rhats.cols(); ++m) {
    if ((rhats.col(m).array() > rhat).any()) apart.push_back(m + 1);
  }
  return apart;
}

bool is_late_look(Index draws) {
  constexpr Index first_look = 1024;
  Index before = 0;
  while (next_round(before, draws) < draws) before = next_round(before, draws);
  return draws >= first_look && std::bit_width(static_cast<std::size_t>(draws)) >
                                    std::bit_width(static_cast<std::size_t>(before));
}

std::vector<Index> united(const std::vector<Index>& one, const std::vector<Index>& other) {
  std::vector<Index> both;
  std::set_union(one.begin(), one.end(), other.begin(), other.end(), std::back_inserter(both));
  return both;
}

}  // namespace bayesjd::internal
