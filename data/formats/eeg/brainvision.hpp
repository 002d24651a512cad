// BrainVision: a header (.vhdr) that names a file of samples (.eeg) and one of markers (.vmrk).
#pragma once

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// From the bytes of the three. An event's label is "Stimulus/S  1", as in MNE, or "S1" for short.
// Unnamed channels follow the others in the samples, and are left out.
Table parse_brainvision(std::string_view header_bytes, std::string_view sample_bytes,
                        std::string_view markers, Index unnamed_channels = 0);

// The samples of a V-Amp (.ahdr) hold one unnamed channel.
Table read_brainvision(const Path& header);

// The samples' file, and the markers' if the header names one.
std::vector<Path> brainvision_files(const Path& header);

}  // namespace bayesjd::internal
