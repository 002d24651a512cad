// The words that configs and results use for each of a fit's choices, in the order of its enum.
#pragma once

#include <string>
#include <vector>

#include "bayesjd/analyses/fit/result.hpp"
#include "bayesjd/samplers/options.hpp"

namespace bayesjd::internal {

using Names = std::vector<std::string>;

inline Names names_of(KernelKind /*type*/) {
  return {"rotation", "paper"};
}
inline Names names_of(BinghamScheme /*type*/) {
  return {"rejection", "slice", "grid"};
}
inline Names names_of(Estimator /*type*/) {
  return {"jacobi", "acdc", "ffdiag"};
}
inline Names names_of(RhatKind /*type*/) {
  return {"rank", "gelman_rubin"};
}
inline Names names_of(Likelihood /*type*/) {
  return {"general", "symmetric", "wishart"};
}
inline Names names_of(Noise /*type*/) {
  return {"per_matrix", "shared"};
}
inline Names names_of(NumberField /*type*/) {
  return {"complex", "real"};
}
inline Names names_of(Selection /*type*/) {
  return {"bic", "evidence"};
}
inline Names names_of(StopReason /*type*/) {
  return {"converged", "outscored", "max_draws", "fixed_draws", "modes_differ", "failed"};
}

template <typename Choice>
std::string name_of(Choice choice) {
  return names_of(choice).at(static_cast<std::size_t>(choice));
}

}  // namespace bayesjd::internal
