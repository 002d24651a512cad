// EEGLAB's data sets: a MAT file (.set), whose samples may lie in a file beside it (.fdt).
#pragma once

#include <optional>

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/matlab/mat_value.hpp"
#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// The struct EEG, or the file's variables if they are its fields.
std::optional<MatValue> find_eeglab_set(const MatValue& root);

// The file of the samples, if they lie outside the one at `path`.
std::optional<Path> eeglab_samples_file(const MatValue& set, const Path& path,
                                        std::vector<std::string>& notes);

// Continuous or in epochs.
Table read_eeglab(const MatValue& set, const Path& path);

}  // namespace bayesjd::internal
