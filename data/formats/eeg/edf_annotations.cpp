#include "bayesjd/data/formats/eeg/edf_annotations.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/eeg/channels.hpp"
#include "bayesjd/data/formats/numerals.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

// A list has the form +onset [\x15 duration] \x14 text \x14 ... If its first text is empty, the
// onset is the start time of the data record.
struct AnnotationList {
  bool keeps_time() const { return texts.empty() || texts[0].empty(); }

  double onset;
  double duration;
  std::vector<std::string_view> texts;
};

std::optional<AnnotationList> parse_list(std::string_view bytes) {
  std::vector<std::string_view> parts = split_at(bytes, '\x14');
  const std::vector<std::string_view> times = split_at(parts[0], '\x15');
  const auto onset = parse_numeral(times[0], DecimalMark::point);
  if (parts.size() < 2 || !onset || !std::isfinite(*onset)) return {};
  const auto duration = times.size() > 1 ? parse_numeral(times[1], DecimalMark::point) : 0;
  parts.erase(parts.begin());
  return AnnotationList{*onset, duration.value_or(0), std::move(parts)};
}

std::optional<double> record_start(std::string_view record) {
  const auto list = parse_list(record.substr(0, record.find('\0')));
  return list && list->keeps_time() ? std::optional(list->onset) : std::nullopt;
}

// Records that follow one another without a gap.
struct Run {
  double start;  // in seconds, by the file's clock
  double end;
  double played;  // seconds of recorded data before this run
};

std::vector<Run> find_runs(const std::vector<std::string>& records, double seconds,
                           double tolerance) {
  std::vector<Run> runs;
  for (std::size_t n = 0; n < records.size(); ++n) {
    const auto start = record_start(records[n]);
    if (!start || (!runs.empty() && *start < runs.back().start)) {
      refuse("is discontinuous (EDF+D), but data record ", n + 1,
             " has no start time, or one that is out of order; export it again");
    }
    if (runs.empty() || std::abs(*start - runs.back().end) > tolerance)
      runs.push_back({*start, 0, static_cast<double>(n) * seconds});
    runs.back().end = *start + seconds;
  }
  return runs;
}

// Returns the last run that starts at or before `time`, or else the first run.
const Run& run_at(const std::vector<Run>& runs, double time) {
  return *(std::upper_bound(runs.begin() + 1, runs.end(), time,
                            [](double value, const Run& run) { return value < run.start; }) -
           1);
}

void close_gaps(const std::vector<Run>& runs, Table& table) {
  const auto played = [&](double time) {
    const Run& run = run_at(runs, time);
    return run.played + std::min(time, run.end) - run.start;
  };
  const std::size_t lost = std::erase_if(table.events, [&](const Event& event) {
    const Run& run = run_at(runs, event.onset);
    return event.role == EventRole::cue && event.onset >= run.end && &run != &runs.back();
  });
  if (lost > 0)
    table.notes.push_back(text("Left out ", lost, " of the events: they lie in a gap."));
  for (Event& event : table.events) {
    if (event.role == EventRole::bad)
      event.duration = played(event.onset + event.duration) - played(event.onset);
    event.onset = played(event.onset);
  }
  for (std::size_t n = 1; n < runs.size(); ++n)
    table.events.push_back({runs[n].played, 0, "gap", EventRole::cut});
}

}  // namespace

void add_edf_annotations(const std::vector<std::string>& records,
                         std::optional<double> record_seconds, Table& table) {
  if (records.empty()) return;
  std::string all;  // some writers let a list run on into the next record
  for (const std::string& record : records) all += record;
  std::set<std::tuple<double, double, std::string>> of_channels;
  Index unreadable = 0;
  for (std::size_t start = all.find_first_not_of('\0'); start != std::string::npos;) {
    const std::size_t end = all.find('\0', start);
    const auto list = parse_list(std::string_view(all).substr(start, end - start));
    start = all.find_first_not_of('\0', end);
    unreadable += list ? 0 : 1;
    for (std::size_t n = 0; list && n < list->texts.size(); ++n) {
      // MNE writes an annotation once for each of its channels, as "label@@channel".
      const std::size_t channel = list->texts[n].find("@@");
      const std::string label = decode_field(list->texts[n].substr(0, channel));
      if (!label.empty() && (channel == std::string_view::npos ||
                             of_channels.emplace(list->onset, list->duration, label).second))
        table.events.push_back({list->onset, list->duration, label, role_of(label)});
    }
  }
  if (unreadable > 0)
    table.notes.push_back(text("Left out ", unreadable, " of the annotations: they are damaged."));

  if (record_seconds) {
    double fastest = 1 / *record_seconds;
    for (const Column& column : table.columns)
      fastest = std::max(fastest, column.own_rate.value_or(0));
    return close_gaps(find_runs(records, *record_seconds, 0.5 / fastest), table);
  }
  const double origin = record_start(records[0]).value_or(0);
  for (Event& event : table.events) event.onset -= origin;
}

}  // namespace bayesjd::internal
