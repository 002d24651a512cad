// GDF 1 and 2, the format of BioSig and of the BCI competitions.
#pragma once

#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// Returns samples in physical units. An event's label is its numeric code, such as "769".
Table parse_gdf(std::string_view bytes);

}  // namespace bayesjd::internal
