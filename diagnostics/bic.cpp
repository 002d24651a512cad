#include "bayesjd/diagnostics/bic.hpp"

#include <cmath>

namespace bayesjd::internal {

double bic(const Family& family, const Mode& mode) {
  const Index components = mode.state.components();
  const Index parameters = free_angles(family.data().size, components) +
                           family.data().count * components + family.variance_count(components);
  return -2 * mode.log_likelihood +
         static_cast<double>(parameters) * std::log(family.observation_count());
}

}  // namespace bayesjd::internal
