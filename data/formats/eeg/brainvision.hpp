// BrainVision: a header (.vhdr) that names a file of samples (.eeg) and one of markers (.vmrk).
#pragma once

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

// Parses the contents of the three files. Events get labels such as "Stimulus/S  1", as in MNE, and
// short labels such as "S1". The last `unnamed_channels` channels of the samples are dropped.
Table parse_brainvision(std::string_view header_bytes, std::string_view sample_bytes,
                        std::string_view markers, Index unnamed_channels = 0);

// The data file of a V-Amp recording (.ahdr) holds one more channel than its header names.
Table read_brainvision(const Path& header);

// Returns the path of the data file, and that of the marker file if the header names one.
std::vector<Path> brainvision_files(const Path& header);

}  // namespace bayesjd::internal
