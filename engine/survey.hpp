// A BIC for every candidate M from a few modes, so that only the plausible ones need chains.
#pragma once

#include "bayesjd/engine/model.hpp"

namespace bayesjd::internal {

// A model further above the best BIC than this has lost: a Bayes factor of 22,000.
inline constexpr double bic_margin = 20;

// What is known of a model before it has chains. BIC is `charge` less twice the log-likelihood.
struct Outline {
  double bic() const { return charge - 2 * log_likelihood; }
  double least_bic() const { return charge - 2 * ceiling; }

  double charge = 0;
  double log_likelihood = -HUGE_VAL;  // the best that was seen
  double ceiling = HUGE_VAL;          // the most that the chains' mode is likely to have
};

// Every candidate must have a sketcher. `starts` are the chains' common starts.
std::vector<Outline> survey(const ModelSet& models, const std::vector<Arrays>& starts);

}  // namespace bayesjd::internal
