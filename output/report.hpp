// report.html: the verdict in words, and then what it rests on.
#pragma once

#include "bayesjd/output/outcome.hpp"

namespace bayesjd::internal {

std::string render_report(const std::string& name, const Outcome& outcome);

}  // namespace bayesjd::internal
