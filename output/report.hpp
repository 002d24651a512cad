// report.html: the verdict in words, and then what it rests on.
#pragma once

#include "bayesjd/output/outcome.hpp"

namespace bayesjd::internal {

// `projection` is null for plain matrices.
std::string render_report(const std::string& name, const Outcome& outcome,
                          const Projection* projection);

}  // namespace bayesjd::internal
