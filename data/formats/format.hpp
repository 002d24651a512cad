// Tells a file's format: by its first bytes, then by its extension in any letter case.
#pragma once

#include <optional>

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

enum class Format { npy, npz, mat, sound, edf, gdf, brainvision, xlsx, gzip, json, text };

// A format that is known but not read is refused by name, with a way to convert it.
Format find_format(const Path& path);

// The same, but of what a gzip file holds.
Format find_inner_format(const Path& path);

// Of bytes that gzip held. `name` is without .gz.
Format find_unpacked_format(std::string_view bytes, const Path& name);

// As `find_inner_format`, but empty for a file that no reader here would take.
std::optional<Format> readable_format(const Path& path);

}  // namespace bayesjd::internal
