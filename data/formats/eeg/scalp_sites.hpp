// Where the electrodes of the 10-20 and 10-10 systems lie, on a sphere whose equator runs through
// the nasion, the inion and the points before the ears.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// Of "Fc5.", "EEG FC5" or "FC5-REF". Empty for any other name, and for a bipolar one.
std::optional<Position> scalp_position(std::string_view name);

// One for each name. All are empty unless the names look like a cap: "F1" to "F8" may be anything.
std::vector<std::optional<Position>> scalp_positions(const std::vector<std::string>& names);

}  // namespace bayesjd::internal
