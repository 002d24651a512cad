#include "bayesjd/engine/mode_pool.hpp"

#include <algorithm>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

constexpr double within_reach = 3;  // in log-likelihood; polishing seldom gains more

// Returns the squared sine between each component of one record and its match in the other. The
// cosines come from probes times patterns, so rescaling or mixing the channels cannot alter them.
Array squared_sines(const Schema& schema, const Vector& one, const Vector& other) {
  const Algebra& algebra = schema.algebra();
  const Matrix there = schema.gains(one.data(), schema.basis().in(other.data()));
  const Matrix back = schema.gains(other.data(), schema.basis().in(one.data()));
  const Matrix cosines = algebra.sum_of_parts(there.cwiseProduct(algebra.adjoint(back)));
  const std::vector<Index> match = best_assignment(cosines);
  return Array::NullaryExpr(cosines.rows(),
                            [&](Index m) { return std::abs(1 - cosines(m, match[m])); });
}

bool is_higher(const Mode& one, const Mode& other) {
  return one.log_likelihood > other.log_likelihood;
}

}  // namespace

ModePool::ModePool(const Model& model, std::optional<Mode> in_use)
    : model_(model), in_use_(std::move(in_use)) {}

// The log posterior is what a climb maximises, and a rough one may stop about this far short.
bool ModePool::are_level(const Mode& one, const Mode& other) const {
  return std::abs(one.log_posterior - other.log_posterior) <
         0.01 + 1e-3 * static_cast<double>(model_.candidate.dimension);
}

std::vector<Mode> ModePool::climb(const std::vector<Arrays>& states) {
  std::vector<Mode> reached(states.size());
  parallel_each(std::ssize(states), [&](Index n) { reached[n] = model_.climb(states[n]); });
  for (const Mode& mode : reached) {
    const auto is_known = [&](const Mode& known) { return are_level(mode, known); };
    if (std::isfinite(mode.log_likelihood) && std::none_of(modes_.begin(), modes_.end(), is_known))
      modes_.insert(std::upper_bound(modes_.begin(), modes_.end(), mode, is_higher), mode);
  }
  return reached;
}

const Mode& ModePool::highest() const {
  if (modes_.empty()) throw Unfittable();
  return modes_.front();
}

// Polishing may also lower a mode, if it was on its way to a spike. So the polishing goes on down
// the list for as long as a rough mode is higher than all that are polished.
bool ModePool::choose() {
  constexpr std::size_t together = 3;
  Mode best{.log_likelihood = in_use_ ? in_use_->log_likelihood + clearly_better : -HUGE_VAL};
  for (auto next = modes_.begin(); next != modes_.end() && is_higher(*next, best);) {
    const double lowest = next->log_likelihood - within_reach;
    std::vector<Mode> some;
    while (next != modes_.end() && some.size() < together && next->log_likelihood >= lowest)
      some.push_back(*next++);
    parallel_each(std::ssize(some), [&](Index n) { some[n] = model_.polished(some[n]); });
    for (Mode& mode : some) {
      if (is_higher(mode, best)) best = std::move(mode);
    }
  }
  modes_.clear();
  if (in_use_ && best.state.empty()) return false;
  if (!std::isfinite(best.log_likelihood)) throw Unfittable();
  in_use_ = std::move(best);
  return true;
}

Rivalry ModePool::rivalry(std::vector<Mode> modes, const std::vector<Index>& apart) const {
  constexpr double same = 1e-4;     // about half a degree
  constexpr double clearly = 0.03;  // 10 degrees
  const Schema& schema = model_.schema();
  if (schema.components() == 0) return {};
  const auto is_no_rival = [&](const Mode& mode) {
    return !std::isfinite(mode.log_likelihood) || (apart.empty() && are_level(mode, in_use()));
  };
  std::erase_if(modes, is_no_rival);
  parallel_each(std::ssize(modes), [&](Index n) {
    if (!apart.empty() || modes[n].log_likelihood > in_use().log_likelihood - within_reach)
      modes[n] = model_.polished(modes[n]);
  });
  std::erase_if(modes, is_no_rival);

  Rivalry rivalry;
  const Vector reference = model_.record_of(in_use());
  for (const Mode& mode : modes) {
    const Array sines = squared_sines(schema, reference, model_.record_of(mode));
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
    const double gap = std::max(in_use().log_likelihood - mode.log_likelihood, 0.0);
    rivalry.gap = rivalry.differing.empty() ? gap : std::min(rivalry.gap, gap);
    rivalry.differing = united(rivalry.differing, changed);
  }
  return rivalry;
}

std::vector<Index> united(const std::vector<Index>& one, const std::vector<Index>& other) {
  std::vector<Index> both;
  std::set_union(one.begin(), one.end(), other.begin(), other.end(), std::back_inserter(both));
  return both;
}

}  // namespace bayesjd::internal
