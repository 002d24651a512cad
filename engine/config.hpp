// A config: which data to read, and the options to fit it with.
#pragma once

#include <optional>

#include "bayesjd/engine/options.hpp"
#include "bayesjd/io/files.hpp"
#include "bayesjd/io/json.hpp"
#include "bayesjd/samplers/simulate.hpp"

namespace bayesjd::internal {

inline constexpr Index config_format_version = 1;

enum class Layout { knn, nnk };
enum class Analysis { matrices, bingham };
enum class FigureKind { measures, trace, criterion };

struct DataConfig {
  std::vector<Path> paths;
  std::optional<Simulation> simulate;
  std::optional<Layout> layout;
};

// A config key or section, and the values that an experiment gives it, as JSON text.
struct Factor {
  std::string key;
  std::vector<std::string> levels;
};

struct ExperimentConfig {
  std::string title;
  std::vector<Factor> vary;
  Index replicates = 1;
  std::vector<std::string> table;  // measures; empty: a default
  std::vector<FigureKind> figures;
  std::vector<std::string> plot;  // the measures of FigureKind::measures; empty: those of the table
};

struct Config {
  DataConfig data;
  Analysis analysis = Analysis::matrices;
  Options options;
  std::optional<ExperimentConfig> experiment;
};

// Errors leave out the path.
Json read_config_document(const Path& path);

// Relative paths in the document start at `folder`.
Config parse_config(const Json& document, const Path& folder);

// With every default filled in. `parse_config` reads it back to the same config.
Json config_to_json(const Config& config);

// Every key that holds a value, such as "model.prior.noise_shape".
std::vector<std::string> config_keys();

// Sets a dotted key, and makes the sections on the way. An object is merged into its section.
void set_key(Json& document, std::string_view key, const Json& value);

}  // namespace bayesjd::internal
