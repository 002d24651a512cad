// The time-stamped annotation lists of EDF+ and BDF+.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// `records` holds the annotation bytes of each data record. For a discontinuous file, pass
// `record_seconds`: each gap then becomes a cut event, and is subtracted from later events' times.
void add_edf_annotations(const std::vector<std::string>& records,
                         std::optional<double> record_seconds, Table& table);

}  // namespace bayesjd::internal
