#include "bayesjd/engine/survey.hpp"

#include <algorithm>
#include <set>

#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

// This is branch and bound. A nested candidate cannot fit better than one that contains it. So a
// quick fit of one candidate bounds the log-likelihood of all that are nested in it, and subsets of
// its components give each of them a first estimate. A few fits then rule out most candidates.
class Survey {
 public:
  Survey(const ModelSet& models, const std::vector<Arrays>& starts)
      : models_(models.candidates), starts_(starts), outlines_(models_.size()) {
    for (std::size_t n = 0; n < models_.size(); ++n) outlines_[n].charge = models_[n]->bic(0);
  }

  std::vector<Outline> run() {
    for (std::vector<Index> next; !(next = worth_climbing()).empty();) climb(next);
    return outlines_;
  }

 private:
  Index components(Index n) const { return models_[n]->schema().components(); }

  // Returns the first candidate that is nested in candidate n, or n itself if there is none.
  Index first_nested(Index n) const {
    while (n > 0 && models_[n - 1]->candidate.nested) --n;
    return n;
  }

  // Of the candidates that could still win, picks the largest, the best so far and its neighbours.
  std::vector<Index> worth_climbing() const {
    const auto by_bic = [](const Outline& a, const Outline& b) { return a.bic() < b.bic(); };
    const Index best =
        std::min_element(outlines_.begin(), outlines_.end(), by_bic) - outlines_.begin();
    std::vector<Index> next;
    for (Index n = std::ssize(outlines_); n-- > 0;) {
      if (climbed_.contains(n) || outlines_[n].least_bic() > outlines_[best].bic() + bic_margin)
        continue;
      if (next.empty() || (!climbed_.empty() && std::abs(n - best) <= 1)) next.push_back(n);
    }
    return next;
  }

  // Fits each candidate from two starts. Their difference shows how much better a third might be.
  void climb(const std::vector<Index>& next) {
    const Index tries = std::min<Index>(std::ssize(starts_), 2);
    std::vector<Sketch> sketches(next.size() * tries);
    parallel_each(std::ssize(sketches), [&](Index n) {
      sketches[n] = models_[next[n / tries]]->sketcher()->sketch(starts_[n % tries]);
    });
    climbed_.insert(next.begin(), next.end());
    std::vector<const Mode*> modes;
    for (std::size_t n = 0; n < next.size(); ++n)
      modes.push_back(&note(next[n], sketches[n * tries], sketches[(n + 1) * tries - 1]));
    parallel_each(std::ssize(next), [&](Index n) { fill_below(next[n], *modes[n]); });
  }

  // Updates the estimate and the bounds from two fits of candidate n, and returns the better mode.
  const Mode& note(Index n, const Sketch& one, const Sketch& other) {
    const bool in_order = one.mode.log_likelihood >= other.mode.log_likelihood;
    const Mode& better = (in_order ? one : other).mode;
    const Mode& worse = (in_order ? other : one).mode;
    const auto angles = static_cast<double>(models_[n]->candidate.dimension);
    Outline& outline = outlines_[n];
    outline.log_likelihood = std::max(outline.log_likelihood, better.log_likelihood);
    const double doubt = std::max(one.shortfall, other.shortfall) + angles / 2 +
                         (better.log_likelihood - worse.log_likelihood);
    outline.ceiling = std::isfinite(doubt) ? outline.log_likelihood + doubt : HUGE_VAL;

    // The prior shrinks the eigenvalues of a larger model more, which may cost it half a nat each.
    const double shrinkage = static_cast<double>(models_[n]->schema().eigenvalues().size()) / 2;
    for (Index below = first_nested(n); below < n; ++below) {
      if (!climbed_.contains(below))
        outlines_[below].ceiling = std::min(outlines_[below].ceiling, outline.ceiling + shrinkage);
    }
    return better;
  }

  // Estimates the log-likelihoods of the candidates nested in n, down to the next that was fitted.
  void fill_below(Index n, const Mode& mode) {
    const Index lowest = first_nested(n);
    Index first = n;
    while (first > lowest && !climbed_.contains(first - 1)) --first;
    if (components(first) == components(n)) return;
    const Vector nested = models_[n]->sketcher()->nested_log_likelihoods(mode, components(first));
    for (Index below = first; components(below) < components(n); ++below) {
      double& best = outlines_[below].log_likelihood;
      best = std::max(best, nested[components(below) - components(first)]);
    }
  }

  const std::vector<std::unique_ptr<const Model>>& models_;
  const std::vector<Arrays>& starts_;
  std::vector<Outline> outlines_;
  std::set<Index> climbed_;
};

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

std::vector<Outline> survey(const ModelSet& models, const std::vector<Arrays>& starts) {
  return Survey(models, starts).run();
}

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
