// MATLAB's .mat files of versions 4 to 7.3, and the recordings in them.
#pragma once

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/content.hpp"
#include "bayesjd/data/formats/matlab/mat_value.hpp"

namespace bayesjd::internal {

// Equal matrices from several cells or structs are stacked along a last axis. With `plain`, so are
// the trials of FieldTrip, and EEGLAB's samples are a bare array.
FileContent read_mat(const Path& path, const std::string& variable, bool plain);

// The same, of a file that is open.
FileContent mat_content(const MatValue& root, const Path& path, const std::string& variable,
                        bool plain);

// Numbers or text. "trialinfo(:,2)" takes one column.
std::vector<std::string> read_mat_labels(const Path& path, const std::string& variable);

// The .fdt file of an EEGLAB set, if it has one.
std::vector<Path> mat_companions(const Path& path);

}  // namespace bayesjd::internal
