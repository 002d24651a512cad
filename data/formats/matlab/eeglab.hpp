// EEGLAB's data sets: a MAT file (.set), whose samples may lie in a file beside it (.fdt).
#pragma once

#include <optional>

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/matlab/mat_value.hpp"
#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// Returns the struct EEG, or the file itself if the fields of EEG were saved as variables.
std::optional<MatValue> find_eeglab_set(const MatValue& root);

// Returns the path of the data file (.fdt), or nothing if the .set file holds the samples itself.
std::optional<Path> eeglab_samples_file(const MatValue& set, const Path& path,
                                        std::vector<std::string>& notes);

// Reads a continuous or an epoched data set.
Table read_eeglab(const MatValue& set, const Path& path);

}  // namespace bayesjd::internal
