#include "bayesjd/engine/survey.hpp"

#include <algorithm>
#include <set>

#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

// Branch and bound. The log-likelihood rises with M, so a climb at one M is a ceiling for all
// smaller ones, and its components give each of them a value. Few climbs rule out most of them.
class Survey {
 public:
  Survey(const std::vector<const Model*>& models, const std::vector<Arrays>& starts)
      : models_(models), starts_(starts), outlines_(models.size()) {
    for (std::size_t n = 0; n < models.size(); ++n) outlines_[n].charge = models[n]->bic({});
  }

  std::vector<Outline> run() {
    for (std::vector<Index> next; !(next = worth_climbing()).empty();) climb(next);
    return outlines_;
  }

 private:
  Index components(Index n) const { return models_[n]->schema().components(); }

  // Of those that could still win: the largest, the best so far, and its neighbours.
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

  // From two starts. How far they part shows how much better a third might be.
  void climb(const std::vector<Index>& next) {
    const Index tries = std::min<Index>(std::ssize(starts_), 2);
    std::vector<Sketch> sketches(next.size() * tries);
    parallel_each(std::ssize(sketches), [&](Index n) {
      sketches[n] = models_[next[n / tries]]->sketch(starts_[n % tries]);
    });
    climbed_.insert(next.begin(), next.end());
    std::vector<const Mode*> modes;
    for (std::size_t n = 0; n < next.size(); ++n)
      modes.push_back(&note(next[n], sketches[n * tries], sketches[(n + 1) * tries - 1]));
    parallel_each(std::ssize(next), [&](Index n) { fill_below(next[n], *modes[n]); });
  }

  // Returns the better mode.
  const Mode& note(Index n, const Sketch& one, const Sketch& other) {
    const bool in_order = one.mode.log_likelihood >= other.mode.log_likelihood;
    const Mode& better = (in_order ? one : other).mode;
    const Mode& worse = (in_order ? other : one).mode;
    const auto angles = static_cast<double>(models_[n]->dimension());
    Outline& outline = outlines_[n];
    outline.log_likelihood = std::max(outline.log_likelihood, better.log_likelihood);
    const double doubt = std::max(one.shortfall, other.shortfall) + angles / 2 +
                         (better.log_likelihood - worse.log_likelihood);
    outline.ceiling = std::isfinite(doubt) ? outline.log_likelihood + doubt : HUGE_VAL;

    // The prior shrinks the eigenvalues of a larger model more, which may cost it this much.
    const double shrinkage = static_cast<double>(models_[n]->schema().eigenvalues().size()) / 2;
    for (Index below = 0; below < n; ++below) {
      if (!climbed_.contains(below))
        outlines_[below].ceiling = std::min(outlines_[below].ceiling, outline.ceiling + shrinkage);
    }
    return better;
  }

  // Down to the next model that was climbed.
  void fill_below(Index n, const Mode& mode) {
    Index first = n;
    while (first > 0 && !climbed_.contains(first - 1)) --first;
    if (first == n) return;
    const Vector nested = models_[n]->nested_log_likelihoods(mode, components(first));
    for (Index below = first; below < n; ++below) {
      double& best = outlines_[below].log_likelihood;
      best = std::max(best, nested[components(below) - components(first)]);
    }
  }

  const std::vector<const Model*>& models_;
  const std::vector<Arrays>& starts_;
  std::vector<Outline> outlines_;
  std::set<Index> climbed_;
};

}  // namespace

std::vector<Outline> survey(const std::vector<const Model*>& models,
                            const std::vector<Arrays>& starts) {
  return Survey(models, starts).run();
}

}  // namespace bayesjd::internal
