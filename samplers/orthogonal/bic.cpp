#include "bayesjd/samplers/orthogonal/bic.hpp"

#include <cmath>

namespace bayesjd::internal {

double bic(const Family& family, Index components, double log_likelihood) {
  const Index parameters = free_angles(family.data().size, components) +
                           family.data().count * components + family.variance_count(components);
  return -2 * log_likelihood +
         static_cast<double>(parameters) * std::log(family.observation_count());
}

}  // namespace bayesjd::internal
