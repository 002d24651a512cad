// Lists of labels, one for each trial or row.
#pragma once

#include <set>

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/tables/text_labels.hpp"

namespace bayesjd::internal {

// Returns the labels as `plain_label` spells them. `variable` names an array or a column.
LabelList read_labels(const Path& path, const std::string& variable);

// Puts numeric labels first, in order of value, and then the others in byte order.
std::vector<std::string> sorted_labels(const std::set<std::string>& labels);

// Normalises a label, so that "1.0" equals "1" and accented letters have only one encoding.
std::string plain_label(std::string_view label);

}  // namespace bayesjd::internal
