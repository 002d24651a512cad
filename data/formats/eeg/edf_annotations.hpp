// The time-stamped annotation lists of EDF+ and BDF+.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// From the annotation bytes of each data record. If the recording may have gaps, `record_seconds`
// is given: each gap becomes a cut, and is taken out of the events' times.
void add_edf_annotations(const std::vector<std::string>& records,
                         std::optional<double> record_seconds, Table& table);

}  // namespace bayesjd::internal
