// Sound files, through libsndfile.
#pragma once

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

bool is_sound(const Path& path);

// Reads WAV or any other format that libsndfile knows. Samples are scaled so that full scale is 1.
Table read_sound(const Path& path);

// Writes 16-bit mono WAV, scaled so that the peak is just under full scale.
void write_sound(const Path& path, const Vector& samples, double rate);

}  // namespace bayesjd::internal
