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
    for (Index below = first_nested(n); below < n; ++below) {
      if (!climbed_.contains(below))
        outlines_[below].ceiling =
            std::min(outlines_[below].ceiling, outline.ceiling + one.shrinkage);
    }
    return better;
  }

  // Estimates the log-likelihoods of the candidates nested in n, down to the next that was fitted.
  void fill_below(Index n, const Mode& mode) {
    Index first = n;
    while (first > 0 && models_[first - 1]->candidate.nested && !climbed_.contains(first - 1))
      --first;
    if (first == n) return;
    const Vector nested = models_[n]->sketcher()->nested_log_likelihoods(mode, components(first));
    for (Index below = first; below < n; ++below) {
      double& best = outlines_[below].log_likelihood;
      best = std::max(best, nested[components(below) - components(first)]);
    }
  }

  const std::vector<std::unique_ptr<const Model>>& models_;
  const std::vector<Arrays>& starts_;
  std::vector<Outline> outlines_;
  std::set<Index> climbed_;
};

}  // namespace

std::vector<Outline> survey(const ModelSet& models, const std::vector<Arrays>& starts) {
  return Survey(models, starts).run();
}

}  // namespace bayesjd::internal
