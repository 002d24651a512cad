// Lists of labels, one for each trial or row.
#pragma once

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/tables/text_labels.hpp"

namespace bayesjd::internal {

// Each as `plain_label` spells it. `variable` names an array or a column.
LabelList read_labels(const Path& path, const std::string& variable);

// Numbers are spelt alike however they were stored, and so are accents.
std::string plain_label(std::string_view label);

}  // namespace bayesjd::internal
