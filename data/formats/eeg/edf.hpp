// EDF, EDF+, BDF and BDF+. The reader is our own because EDFlib clips samples to the header's
// range, and refuses headers that recorders commonly write.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// Returns samples in physical units. As in MNE, the file's size decides the number of records.
Table parse_edf(std::string_view bytes, bool named_bdf = false);

}  // namespace bayesjd::internal
