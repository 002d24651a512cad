// Which data to read, and how.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "bayesjd/core/platform/files.hpp"
#include "bayesjd/data/formats/read.hpp"
#include "bayesjd/data/signals/band_pass.hpp"
#include "bayesjd/data/signals/simulate_samples.hpp"
#include "bayesjd/data/signals/whitening.hpp"

namespace bayesjd::internal {

// The order of the axes: K matrices of N x N, or trials (t), channels (c) and samples (s).
enum class Layout { knn, nnk, tcs, tsc, cts, cst, stc, sct };
enum class Missing { refuse, drop };
enum class Bad { skip, keep };

const std::vector<std::string>& layout_names();

// Each path from the deepest folder that holds them all.
std::vector<std::string> below_common_folder(std::vector<Path> paths);

// A config value that names a column or a class. `number` says that it was written as a number.
struct Word {
  std::string word;
  bool number = false;
};

// The axis order and the size that an array of epochs was found to have.
struct EpochShape {
  std::string order;  // such as "TCS"
  Index channels = 0;
  Index samples = 0;
};

// What a stored result records about the data that it was fitted to. New data is matched to it.
struct FittedData {
  Index channels = 0;
  std::vector<std::string> names;                 // empty unless channels are matched by name
  std::optional<std::vector<std::string>> units;  // if none are stored, nothing is converted
  std::optional<EpochShape> epochs;
  bool had_labels = false;
  std::string source = "the result";  // what messages call it
};

// What a caller tells us about an array in memory, in place of a file's header. All is optional.
struct ArrayDescription {
  std::vector<Column> channels;
  std::optional<double> rate;
  std::vector<Event> events;  // of a recording
  std::vector<std::string> event_notes;
  std::optional<double> event_time;  // seconds from an epoch's start to its event
  std::vector<std::string> groups;   // the names of the labels 0, 1, ...

  // For covariance matrices, these describe the samples that they were computed from.
  std::optional<Rounding> rounding;
  std::optional<double> trial_length;
  std::vector<Index> trial_starts;  // as `place_traces` gives them
  std::vector<Path> files;          // the recording behind each
};

// The names that data.channels lists, or the file that has them.
struct ChannelNames {
  bool empty() const { return names.empty() && !file; }

  std::vector<std::string> names;
  std::optional<Path> file;
};

struct DesignConfig {
  bool has_table() const { return path || given; }

  std::optional<Path> path;
  std::optional<Word> unit;
  std::vector<Word> effects;

  // A caller can pass the table in memory, and put the levels of some of its columns in order.
  std::shared_ptr<const Table> given;
  std::map<std::string, std::vector<std::string>> given_levels;
};

struct DataConfig {
  FileContent content(const Path& path, bool takes_complex = false) const;
  bool has_labels() const { return labels || !labels_variable.empty() || !given_labels.empty(); }

  // The files that are read beside `paths`, by their keys in the section data.
  std::map<std::string, Path> side_files() const;

  // Replaces the path of every file, those of `side_files` too.
  void change_paths(const std::function<Path(const Path&)>& change);

  // Returns data.channels for a file with that many channels, or nothing if it is not to be used.
  std::vector<std::string> names_for(Index count, bool has_own_names) const;

  // Throws if `key` was given although it has no effect on this data, which `is` describes for the
  // message. Keys that come from a stored run are exempt.
  void refuse_unused(bool given, const std::string& key, std::string_view is) const;

  // Calls `refuse_unused` for the keys that apply to none of the files' formats.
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
  ChannelNames channels;
  DesignConfig design;

  // The remaining members have no config key.

  // A caller can pass data and labels in memory, in place of the files `paths` and `labels`.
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
