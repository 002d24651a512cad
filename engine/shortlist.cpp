#include "bayesjd/engine/shortlist.hpp"

#include <algorithm>

namespace bayesjd::internal {
namespace {

template <typename Key>
Index place_of_least(const std::vector<Standing>& candidates, const Key& key) {
  const auto rank = [&](const Standing& one) { return std::pair(!one.eligible, key(one)); };
  const auto is_less = [&](const Standing& a, const Standing& b) { return rank(a) < rank(b); };
  return std::min_element(candidates.begin(), candidates.end(), is_less) - candidates.begin();
}

// Whether the predicted evidence of `other` is far below the leader's. `edge` is the sampled model
// nearest to `other` on the leader's side. The prediction is the log-likelihood less a multiple of
// the BIC penalty, and that multiple reproduces the observed gap between the leader and `edge`.
bool trails_by_evidence(const Standing& leader, const Standing& edge, const Outline& other) {
  constexpr double far_behind = 40;
  const double lead = edge.score.value_or(0) - leader.score.value_or(0);
  if (!(lead > far_behind) || !std::isfinite(other.ceiling)) return false;
  const auto gain = [&](const Outline& outline) {
    return 2 * (outline.log_likelihood - leader.outline.log_likelihood);
  };
  const auto charge = [&](const Outline& outline) {
    return outline.charge - leader.outline.charge;
  };
  const double share = std::clamp((lead + gain(edge.outline)) / charge(edge.outline), 0.0, 1.5);
  return share * charge(other) - gain(other) > far_behind;
}

// Returns the nearest unsampled candidate on each side of the leader that is not ruled out.
std::vector<Index> next_by_evidence(const std::vector<Standing>& candidates, Index leader) {
  std::vector<Index> next;
  for (const Index step : {1, -1}) {
    Index edge = leader;
    for (Index n = leader + step; n >= 0 && n < std::ssize(candidates); n += step) {
      if (candidates[n].score) edge = n;
      if (candidates[n].score || !candidates[n].eligible ||
          trails_by_evidence(candidates[leader], candidates[edge], candidates[n].outline))
        continue;
      next.push_back(n);
      break;
    }
  }
  return next;
}

}  // namespace

std::vector<Index> shortlist(const std::vector<Standing>& candidates, Selection selection) {
  const auto is_sampled = [](const Standing& one) { return one.score.has_value(); };
  if (std::none_of(candidates.begin(), candidates.end(), is_sampled))
    return {place_of_least(candidates, [](const Standing& one) { return one.outline.bic(); })};
  const auto score = [](const Standing& one) { return one.score.value_or(HUGE_VAL); };
  const Index leader = place_of_least(candidates, score);
  if (selection == Selection::evidence) return next_by_evidence(candidates, leader);
  std::vector<Index> next;
  for (Index n = std::ssize(candidates); n-- > 0;) {
    const Standing& one = candidates[n];
    if (one.eligible && !one.score &&
        !(one.outline.least_bic() > score(candidates[leader]) + bic_margin))
      next.push_back(n);
  }
  return next;
}

}  // namespace bayesjd::internal
