// Decides which candidates are sampled. A few quick fits estimate every candidate's BIC, and only
// those that could still win get chains.
#pragma once

#include "bayesjd/engine/control.hpp"
#include "bayesjd/engine/mode_search.hpp"

namespace bayesjd::internal {

// A model loses if its BIC is more than this above the best. That is a Bayes factor of 22,000.
inline constexpr double bic_margin = 20;

// What is known of a model before it is sampled. `charge` is the penalty term of its BIC.
struct Outline {
  double bic() const { return charge - 2 * best.log_likelihood; }
  double least_bic() const { return charge - 2 * ceiling; }

  double charge = 0;
  Mode best{.log_likelihood = -HUGE_VAL};  // so far; it has a state only if the model was sketched
  double ceiling = HUGE_VAL;               // a likely upper bound on the log-likelihood at the mode
};

// Every candidate must have a sketcher. `starts` are the chains' common starts.
std::vector<Outline> survey(const ModelSet& models, const std::vector<Arrays>& starts);

struct Standing {
  Outline outline;
  bool eligible = true;         // false if it is the same model as the next candidate
  bool nested = true;           // in the next candidate
  std::optional<double> score;  // after its first round: BIC, or -2 times the log evidence
};

// Returns the indices of the candidates to sample next, or none if no other candidate can win.
std::vector<Index> shortlist(const std::vector<Standing>& candidates, Selection selection);

// Returns the sketches of candidate n and of the best one nested in it.
Hints hints_for(const std::vector<Standing>& candidates, Index n);

// Whether the evidence of candidate n could come near that score, given the scores of the others.
bool could_match(const std::vector<Standing>& candidates, Index n, double score);

}  // namespace bayesjd::internal
