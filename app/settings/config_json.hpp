// A config from JSON, and back.
#pragma once

#include "bayesjd/app/settings/config.hpp"
#include "bayesjd/data/formats/json.hpp"

namespace bayesjd::internal {

inline constexpr Index config_format_version = 1;

// Error messages do not name the path, so the caller must add it.
Json read_config_document(const Path& path);

// Relative paths in the document start at `folder`.
Config parse_config(const Json& document, const Path& folder);

// Writes the config with its defaults filled in. `parse_config` reads it back unchanged.
Json config_to_json(const Config& config);

// Every key that holds a value, such as "model.prior.noise_shape".
std::vector<std::string> config_keys();

// Returns the value of a dotted key, or null if the document lacks it.
Json value_at(const Json& document, std::string_view key);

// Sets a dotted key, and creates any missing sections. An object is merged into its section.
void set_key(Json& document, std::string_view key, const Json& value);

// The key that holds the band-pass of the document's analysis.
std::string_view band_key(const Json& document);

}  // namespace bayesjd::internal
