// Sound files, through libsndfile.
#pragma once

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

bool is_sound(const Path& path);

// WAV, and whatever else libsndfile reads. Full scale is 1.
Table read_sound(const Path& path);

// As 16-bit mono WAV, scaled so that the peak just fits.
void write_sound(const Path& path, const Vector& samples, double rate);

}  // namespace bayesjd::internal
