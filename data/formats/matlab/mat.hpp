// MATLAB's .mat files of versions 4 to 7.3, and the recordings in them.
#pragma once

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/content.hpp"
#include "bayesjd/data/formats/matlab/mat_value.hpp"

namespace bayesjd::internal {

// Matrices of one shape from several cells or structs are stacked along a last axis. With `plain`,
// FieldTrip's trials and EEGLAB's samples may be returned as bare arrays instead of recordings.
FileContent read_mat(const Path& path, const std::string& variable, bool plain);

// Like `read_mat`, for a file that is already open.
FileContent mat_content(const MatValue& root, const Path& path, const std::string& variable,
                        bool plain);

// Reads numbers or text as labels. A name such as "trialinfo(:,2)" selects one column.
std::vector<std::string> read_mat_labels(const Path& path, const std::string& variable);

// The .fdt file of an EEGLAB set, if it has one.
std::vector<Path> mat_companions(const Path& path);

}  // namespace bayesjd::internal
