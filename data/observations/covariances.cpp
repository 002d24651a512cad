#include "bayesjd/data/observations/covariances.hpp"

#include <algorithm>
#include <map>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/observations/matrix_stack.hpp"
#include "bayesjd/data/observations/recording.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

Observations summarised_recording(DataConfig data, const Path& path) {
  data.paths = {path};
  const Observations whole = read_recording(data);
  if (whole.samples.rows() < 2)
    refuse(path.string(), ": has only one sample, and so no covariance; leave it out");
  Observations summary{.channels = whole.channels,
                       .units = whole.units,
                       .positions = whole.positions,
                       .trials = {covariance(whole.samples)},
                       .rounding = whole.rounding,
                       .notes = whole.notes};
  if (whole.missing_rows > 0)
    summary.note(text("Dropped ", whole.missing_rows, " of its rows for a missing value."));
  return summary;
}

// Notes that differ only in their numbers are given once, for the first file that has one.
std::vector<std::string> notes_of_files(const std::vector<Observations>& files,
                                        const std::vector<std::string>& names) {
  struct Kind {
    std::size_t file;
    const std::string* note;
    std::set<std::size_t> files{};
  };
  std::vector<Kind> kinds;
  std::map<std::string, std::size_t> places;
  for (std::size_t n = 0; n < files.size(); ++n) {
    for (const std::string& note : files[n].notes) {
      std::string words = note;
      std::erase_if(words, [](char letter) { return letter >= '0' && letter <= '9'; });
      const auto [place, is_new] = places.emplace(words, kinds.size());
      if (is_new) kinds.push_back({n, &note});
      std::set<std::size_t>& which = kinds[place->second].files;
      if (!which.insert(n).second) kinds.push_back({n, &note, {n}});
    }
  }
  std::vector<std::string> notes;
  for (const Kind& kind : kinds) {
    const std::size_t others = kind.files.size() - 1;
    notes.push_back(text("In ", names[kind.file], ": ", *kind.note,
                         others == 0   ? ""
                         : others == 1 ? " One more file has such a note."
                                       : text(' ', others, " more files have such a note.")));
  }
  return notes;
}

}  // namespace

bool has_ready_covariances(const DataConfig& data) {
  return at_place(data.paths[0].string(), [&] {
    const FileContent content = data.content(data.paths[0]);
    const auto* array = std::get_if<NumericArray>(&content);
    if (!array || array->shape.size() == 2) return holds_matrices(content);
    return array->shape.size() == 3 && square_covariances(*array, data.layout).has_value();
  });
}

Observations read_covariances_of_recordings(const DataConfig& data) {
  std::vector<Observations> files(data.paths.size());
  files[0] = summarised_recording(data, data.paths[0]);
  const Observations& first = files[0];
  DataConfig later = data;
  later.fitted = {.channels = first.channel_count(),
                  .names = first.channels,
                  .units = first.units,
                  .source = "the first file"};
  if (!first.channels.empty()) later.columns.clear();
  parallel_each(std::ssize(files) - 1, [&](Index n) {
    const Path& path = data.paths[n + 1];
    const Observations& file = files[n + 1] = summarised_recording(later, path);
    if (file.channel_count() == first.channel_count()) return;
    refuse(path.string(), ": has ", file.channel_count(), " channels, but the first file has ",
           first.channel_count(), "; name those that they share in data.columns");
  });

  Observations all{.channels = first.channels,
                   .units = first.units,
                   .positions = first.positions,
                   .rounding = first.rounding,
                   .notes = notes_of_files(files, below_common_folder(data.paths))};
  for (Observations& file : files) {
    all.trials.push_back(std::move(file.trials[0]));
    all.numbers.push_back(std::ssize(all.trials));
    all.file_sizes.push_back(1);
    all.rounding.variances = all.rounding.variances.cwiseMax(file.rounding.variances);
  }
  return all;
}

}  // namespace bayesjd::internal
