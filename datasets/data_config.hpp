// Which data to read, and how.
#pragma once

#include <optional>

#include "bayesjd/io/files.hpp"
#include "bayesjd/io/read.hpp"
#include "bayesjd/samplers/simulate_samples.hpp"

namespace bayesjd::internal {

enum class Layout { knn, nnk };
enum class Missing { refuse, drop };

// A name, or a number that stands for one.
struct Word {
  std::string word;
  bool number = false;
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
  std::vector<double> band;  // Hz

  // From a caller's memory, in place of the one file of `paths` and of `labels`. They have no key.
  std::shared_ptr<const NumericArray> array;
  std::vector<std::string> given_labels;

  FileContent content(const Path& path) const {
    return array ? FileContent(*array) : read_data(path, read);
  }
  bool has_labels() const { return labels || !labels_variable.empty() || !given_labels.empty(); }
};

struct CspConfig {
  std::vector<Word> classes;
  std::vector<double> band;    // Hz
  std::vector<double> window;  // seconds after the event
  std::vector<std::vector<double>> band_power;
  double shrinkage = 0;
};

}  // namespace bayesjd::internal
