#include "bayesjd/engine/survey.hpp"

#include <algorithm>
#include <map>

#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

// The fewer the matrices, the more likely each is to have a mode of its own, and the less a lead
// costs. So the leads get a fixed amount of work, which is that of fitting this many matrices.
Index leads_to_try(const Schema& schema) {
  constexpr Index matrices_in_all = 64;
  return std::max<Index>(matrices_in_all / std::max<Index>(schema.eigenvalues().rows, 1), 1);
}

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
    for (std::vector<Index> next; !(next = worth_sketching()).empty(); set_ceilings()) sketch(next);
    return std::move(outlines_);
  }

 private:
  Index components(Index n) const { return models_[n]->schema().components(); }

  // Returns the first candidate that is nested in candidate n, or n itself if there is none.
  Index first_nested(Index n) const {
    while (n > 0 && models_[n - 1]->candidate.nested) --n;
    return n;
  }

  Index leader() const {
    const auto by_bic = [](const Outline& a, const Outline& b) { return a.bic() < b.bic(); };
    return std::min_element(outlines_.begin(), outlines_.end(), by_bic) - outlines_.begin();
  }

  // Of the candidates that could still win, picks the largest, the best so far and its neighbours.
  std::vector<Index> worth_sketching() const {
    const Index best = leader();
    std::vector<Index> next;
    for (Index n = std::ssize(outlines_); n-- > 0;) {
      if (doubts_.contains(n) || outlines_[n].least_bic() > outlines_[best].bic() + bic_margin)
        continue;
      if (next.empty() || (!doubts_.empty() && std::abs(n - best) <= 1)) next.push_back(n);
    }
    return next;
  }

  // Returns the sketch with the least BIC, if there is one.
  const Mode* best_sketch() const {
    const Outline* best = nullptr;
    for (const Outline& outline : outlines_) {
      if (!outline.best.state.empty() && (!best || outline.bic() < best->bic())) best = &outline;
    }
    return best ? &best->best : nullptr;
  }

  // Fits each candidate from a common start, from the best sketch so far, and from its first leads.
  void sketch(const std::vector<Index>& next) {
    const Mode* guide = best_sketch();
    std::vector<std::vector<Mode>> found(next.size(), std::vector<Mode>(2));
    parallel_each(std::ssize(next), [&](Index place) {
      const Model& model = *models_[next[place]];
      const Sketcher& sketcher = *model.sketcher();
      std::vector<Mode>& modes = found[place];
      parallel_each(2, [&](Index n) {
        modes[n] = sketcher.sketch(n == 1 && guide
                                       ? model.start_near(*guide)
                                       : sketcher.quick_start(starts_[n % std::ssize(starts_)]));
      });
      const Index leads = leads_to_try(model.schema());
      modes.resize(2 + leads, {.log_likelihood = undefined});
      parallel_each(leads, [&](Index rank) {
        if (const auto lead = model.lead(modes[0], rank)) modes[2 + rank] = sketcher.sketch(*lead);
      });
    });
    for (std::size_t n = 0; n < next.size(); ++n) note(next[n], found[n]);
    parallel_each(std::ssize(next), [&](Index n) { fill_below(next[n]); });
  }

  // A full search may gain half a nat for each free parameter of B. It may gain more if no second
  // start confirmed the best sketch, and the gap between the two shows how much.
  void note(Index n, std::vector<Mode>& modes) {
    std::erase_if(modes, [](const Mode& mode) { return !std::isfinite(mode.log_likelihood); });
    doubts_[n] = HUGE_VAL;
    if (modes.size() < 2) return;
    std::stable_sort(modes.begin(), modes.end(), [](const Mode& one, const Mode& other) {
      return one.log_likelihood > other.log_likelihood;
    });
    doubts_[n] = static_cast<double>(models_[n]->candidate.dimension) / 2 +
                 (modes[0].log_likelihood - modes[1].log_likelihood);
    modes[0].log_likelihood = std::max(modes[0].log_likelihood, outlines_[n].best.log_likelihood);
    outlines_[n].best = std::move(modes[0]);
  }

  // A sketch that fits worse than a model nested in it has missed its mode, and bounds nothing.
  void set_ceilings() {
    for (Outline& outline : outlines_) outline.ceiling = HUGE_VAL;
    for (const auto& [n, doubt] : doubts_) {
      // The prior shrinks a larger model's eigenvalues more, which may cost it half a nat each.
      const double shrinkage = static_cast<double>(models_[n]->schema().eigenvalues().size()) / 2;
      const double height = outlines_[n].best.log_likelihood;
      const Index lowest = first_nested(n);
      const auto fits_better = [&](const Outline& nested) {
        return nested.best.log_likelihood > height + shrinkage;
      };
      if (std::isinf(doubt) ||
          std::any_of(outlines_.begin() + lowest, outlines_.begin() + n, fits_better))
        continue;
      outlines_[n].ceiling = height + doubt;
      for (Index below = lowest; below < n; ++below) {
        double& ceiling = outlines_[below].ceiling;
        if (!doubts_.contains(below)) ceiling = std::min(ceiling, height + doubt + shrinkage);
      }
    }
  }

  // Estimates the log-likelihoods of the candidates nested in n, down to the next that was
  // sketched.
  void fill_below(Index n) {
    const Mode& mode = outlines_[n].best;
    const Index lowest = first_nested(n);
    Index first = n;
    while (first > lowest && !doubts_.contains(first - 1)) --first;
    if (components(first) == components(n) || mode.state.empty()) return;
    const Vector nested = models_[n]->sketcher()->nested_log_likelihoods(mode, components(first));
    for (Index below = first; components(below) < components(n); ++below) {
      double& best = outlines_[below].best.log_likelihood;
      best = std::max(best, nested[components(below) - components(first)]);
    }
  }

  const std::vector<std::unique_ptr<const Model>>& models_;
  const std::vector<Arrays>& starts_;
  std::vector<Outline> outlines_;
  std::map<Index, double> doubts_;  // how far each sketched candidate may lie below its mode
};

template <typename Key>
Index place_of_least(const std::vector<Standing>& candidates, const Key& key) {
  const auto rank = [&](const Standing& one) { return std::pair(!one.eligible, key(one)); };
  const auto is_less = [&](const Standing& a, const Standing& b) { return rank(a) < rank(b); };
  return std::min_element(candidates.begin(), candidates.end(), is_less) - candidates.begin();
}

// Returns the nearest unsampled candidate on each side of the leader that is not ruled out. The
// estimates of the likelihood are rough, so they count only beyond a model that really trails.
std::vector<Index> next_by_evidence(const std::vector<Standing>& candidates, Index leader) {
  const double leading = candidates[leader].score.value_or(HUGE_VAL);
  std::vector<Index> next;
  for (const Index step : {1, -1}) {
    bool has_fallen = false;
    for (Index n = leader + step; n >= 0 && n < std::ssize(candidates); n += step) {
      const Standing& one = candidates[n];
      if (one.score) has_fallen = *one.score > leading + 2 * bic_margin;
      const bool is_ruled_out =
          has_fallen && std::isfinite(one.outline.ceiling) && !could_match(candidates, n, leading);
      if (one.score || !one.eligible || is_ruled_out) continue;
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

Hints hints_for(const std::vector<Standing>& candidates, Index n) {
  const Mode& own = candidates[n].outline.best;
  const Mode* nested = nullptr;
  for (Index m = n; m-- > 0 && candidates[m].nested;) {
    const Mode& mode = candidates[m].outline.best;
    if (!mode.state.empty() && (!nested || mode.log_likelihood > nested->log_likelihood))
      nested = &mode;
  }
  Hints hints;
  for (const Mode* mode : {&own, nested}) {
    if (!mode || mode->state.empty()) continue;
    hints.modes.push_back(mode);
    hints.promise = std::max(hints.promise, mode->log_likelihood);
  }
  return hints;
}

// The log evidence is the log-likelihood less a penalty. That is positive, and grows from a nested
// model to a larger one. So n pays at least the penalty of any scored model that is nested in it,
// and fits at least as well.
bool could_match(const std::vector<Standing>& candidates, Index n, double score) {
  const auto deviance = [&](Index m) { return -2 * candidates[m].outline.best.log_likelihood; };
  double least_deviance = deviance(n);
  double penalty = 0;
  for (Index m = n; m-- > 0 && candidates[m].nested;) {
    least_deviance = std::min(least_deviance, deviance(m));
    const double paid = candidates[m].score.value_or(undefined) - deviance(m);
    if (std::isfinite(paid)) penalty = std::max(penalty, paid);
  }
  return !(least_deviance + penalty > score + bic_margin);
}

}  // namespace bayesjd::internal
