// A config: which data to read, and the options to fit it with.
#pragma once

#include <optional>

#include "bayesjd/fit/options.hpp"
#include "bayesjd/io/files.hpp"
#include "bayesjd/io/json.hpp"
#include "bayesjd/io/read.hpp"
#include "bayesjd/samplers/simulate_samples.hpp"

namespace bayesjd::internal {

inline constexpr Index config_format_version = 1;

enum class Layout { knn, nnk };
enum class Analysis { matrices, bingham, cpca, bss, csp };
enum class FigureKind { measures, trace, criterion, scatter, eigenvalues };
enum class Missing { refuse, drop };

// Whether the analysis starts from samples or trials, and reports in their channels.
inline bool maps_back(Analysis analysis) {
  return analysis >= Analysis::cpca;
}

// A name, or a number that stands for one.
struct Word {
  std::string word;
  bool number = false;
};

// L stands for 1 to L.
struct Lags {
  std::vector<Index> values = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
};

struct DataConfig {
  std::vector<Path> paths;
  std::optional<Simulation> simulate;
  SampleSimulation simulate_samples;
  std::optional<Layout> layout;
  ReadOptions read;
  std::optional<Word> group;
  std::vector<Word> columns;
  std::optional<Path> labels;
  std::string labels_variable;
  Missing missing = Missing::refuse;
  bool transpose = false;
  std::optional<double> rate;

  // From a caller's memory, in place of the one file of `paths` and of `labels`. They have no key.
  std::shared_ptr<const NumericArray> array;
  std::vector<std::string> given_labels;

  FileContent content(const Path& path) const {
    return array ? FileContent(*array) : read_data(path, read);
  }
  bool has_labels() const { return labels || !labels_variable.empty() || !given_labels.empty(); }
};

struct BssConfig {
  Lags lags;
};

struct CspConfig {
  std::vector<Word> classes;
  std::vector<double> band;    // Hz
  std::vector<double> window;  // seconds after the event
  std::vector<std::vector<double>> band_power;
  double shrinkage = 0;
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
  bool components_given = false;  // their default depends on the analysis
  std::optional<double> checkpoint_seconds;
  BssConfig bss;
  CspConfig csp;
  std::optional<ExperimentConfig> experiment;
};

// Errors leave out the path.
Json read_config_document(const Path& path);

// Relative paths in the document start at `folder`.
Config parse_config(const Json& document, const Path& folder);

// The ranges of all values, and what they need of one another.
void check_config(const Config& config);

// Refuses a key that is set but that the analysis would ignore.
void check_keys_apply(const Config& config);

// With every default filled in. `parse_config` reads it back to the same config.
Json config_to_json(const Config& config);

// Every key that holds a value, such as "model.prior.noise_shape".
std::vector<std::string> config_keys();

// Sets a dotted key, and makes the sections on the way. An object is merged into its section.
void set_key(Json& document, std::string_view key, const Json& value);

}  // namespace bayesjd::internal
