// The exact diagnostics: rank-normalised split R-hat with bulk and tail ESS (Vehtari et al. 2021).
#pragma once

#include "bayesjd/diagnostics/ranks.hpp"

namespace bayesjd::internal {

// The defaults have no effect in `worst_of`. NaN means undefined, and never counts as converged.
struct Convergence {
  double rhat = 0;
  double ess_bulk = std::numeric_limits<double>::infinity();
  double ess_tail = std::numeric_limits<double>::infinity();
};

Convergence worst_of(const Convergence& a, const Convergence& b);

// Diagnoses any number of parameters that have the same number of draws and chains.
class Diagnoser {
 public:
  Diagnoser(Index draws, Index chains) : scores_(draws / 2 * 2 * chains) {}

  Convergence operator()(const Matrix& chains) const;

 private:
  NormalScores scores_;
};

}  // namespace bayesjd::internal
