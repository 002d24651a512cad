// Tells a file's format: by its first bytes, then by its extension in any letter case.
#pragma once

#include <optional>

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

enum class Format { npy, npz, mat, sound, edf, gdf, brainvision, xlsx, gzip, json, text };

// Throws for a format that is recognised but not supported, and says how to convert the file.
Format find_format(const Path& path);

// Like `find_format`, but for a gzip file it returns the format of the content.
Format find_inner_format(const Path& path);

// Returns the format of bytes that were unpacked from a gzip file. `name` is its name without .gz.
Format find_unpacked_format(std::string_view bytes, const Path& name);

// Like `find_inner_format`, but returns nothing for a file that cannot be read.
std::optional<Format> readable_format(const Path& path);

}  // namespace bayesjd::internal
