// Which data to read, and how.
#pragma once

#include <optional>
#include <set>

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/read.hpp"
#include "bayesjd/data/signals/band_pass.hpp"
#include "bayesjd/data/signals/simulate_samples.hpp"
#include "bayesjd/data/signals/whitening.hpp"

namespace bayesjd::internal {

// Of matrices or epochs, and then the orders of trials, channels and samples that only epochs have.
enum class Layout { knn, nnk, tcs, tsc, cts, cst, stc, sct };
enum class Missing { refuse, drop };
enum class Bad { skip, keep };

const std::vector<std::string>& layout_names();

// A name, or a number that stands for one.
struct Word {
  std::string word;
  bool number = false;
};

// How an array of epochs was read.
struct EpochShape {
  std::string order;  // such as "TCS"
  Index channels = 0;
  Index samples = 0;
};

// What a result knows of the data that it was fitted to. New data is matched to it.
struct FittedData {
  Index channels = 0;
  std::vector<std::string> names;                 // empty unless channels are looked up by them
  std::optional<std::vector<std::string>> units;  // if none are stored, nothing is converted
  std::optional<EpochShape> epochs;
  bool had_labels = false;
};

// What a caller knows of its array, as a file would say it. Any part may be empty.
struct ArrayDescription {
  std::vector<Column> channels;
  std::optional<double> rate;
  std::vector<Event> events;  // of a recording
  std::vector<std::string> event_notes;
  std::optional<double> event_time;  // of epochs: seconds after their start
  std::vector<std::string> groups;   // the names of the labels 0, 1, ...

  // Of covariances: what is known of the data that they were formed from.
  std::optional<Rounding> rounding;
  std::optional<double> trial_length;
  std::vector<Index> trial_starts;  // as `place_traces` gives them
};

struct DataConfig {
  FileContent content(const Path& path) const;
  bool has_labels() const { return labels || !labels_variable.empty() || !given_labels.empty(); }

  // Refuses a key that is given but cannot act on the data, which `is` describes, unless the key is
  // inherited.
  void refuse_unused(bool given, const std::string& key, std::string_view is) const;

  // The same for the keys that none of the files' formats has a use for.
  void check_formats() const;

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
  std::vector<double> missing_values;
  Bad bad = Bad::skip;
  bool transpose = false;
  std::optional<double> rate;
  Passband band;

  // The rest have no key.

  // From a caller's memory, in place of the one file of `paths` and of `labels`.
  std::shared_ptr<const NumericArray> array;
  std::vector<std::string> given_labels;
  ArrayDescription described;

  std::optional<FittedData> fitted;
  std::set<std::string> inherited;  // keys that come from a stored run, not from the user
};

struct CspConfig {
  std::vector<Word> classes;
  Passband band;
  std::vector<double> window;  // seconds after the event
  std::vector<std::vector<double>> band_power;
  double shrinkage = 0;
};

}  // namespace bayesjd::internal
