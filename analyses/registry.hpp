// The analyses that the config key `analysis` can name. Each is defined in analyses/NAME.cpp.
#pragma once

#include <vector>

namespace bayesjd::internal {

class Analysis;

const Analysis& matrices_analysis();
const Analysis& bingham_analysis();
const Analysis& cpca_analysis();
const Analysis& bss_analysis();
const Analysis& csp_analysis();
const Analysis& ica_analysis();
const Analysis& study_analysis();

// The first is the default.
inline std::vector<const Analysis*> every_analysis() {
  return {&matrices_analysis(), &bingham_analysis(), &cpca_analysis(), &bss_analysis(),
          &csp_analysis(),      &ica_analysis(),     &study_analysis()};
}

}  // namespace bayesjd::internal
