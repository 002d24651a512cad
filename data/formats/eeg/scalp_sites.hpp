// Where the electrodes of the 10-20 and 10-10 systems lie, on a sphere whose equator runs through
// the nasion, the inion and the points before the ears.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// Accepts names such as "Fc5.", "EEG FC5" and "FC5-REF". Unknown and bipolar names give nothing.
std::optional<Position> scalp_position(std::string_view name);

// Gives no positions unless the names together look like a cap, since "F1" to "F8" may be anything.
std::vector<std::optional<Position>> scalp_positions(const std::vector<std::string>& names);

}  // namespace bayesjd::internal
