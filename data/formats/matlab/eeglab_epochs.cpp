#include "bayesjd/data/formats/matlab/eeglab_epochs.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

// Returns each event's epoch, counted from 0. It comes from EEG.event.epoch, renumbered because
// some exporters leave gaps for dropped epochs. If that field is unusable, the latency decides.
std::vector<double> epochs_of_events(const MatValue& list, const Table& table) {
  const auto trials = static_cast<double>(table.epochs.size());
  std::vector<double> places;
  std::map<double, double> ranks;
  for (Index n = 0; n < std::ssize(table.events); ++n) {
    places.push_back(list.field("epoch", n).number() - 1);
    if (std::isfinite(places.back())) ranks[places.back()] = 0;
  }
  double rank = 0;
  for (auto& entry : ranks) entry.second = rank++;
  const bool in_range =
      ranks.empty() || (ranks.begin()->first >= 0 && ranks.rbegin()->first < trials);
  for (std::size_t n = 0; n < places.size(); ++n) {
    if (std::isfinite(places[n]) && rank == trials) {
      places[n] = ranks[places[n]];
    } else if (!std::isfinite(places[n]) || !in_range) {
      places[n] = std::floor((table.events[n].onset * table.rate.value() + 0.5) /
                             static_cast<double>(table.epochs[0].length));
    }
  }
  return places;
}

// Recognises a set that MNE exported. Unlike EEGLAB, MNE saves no EEG.times and does not repeat
// every event field in EEG.epoch.
bool is_from_mne(const MatValue& set) {
  return set.has("icawinv") && !set.has("times") && set.field("event").has("duration") &&
         set.field("epoch").has("eventtype") && !set.field("epoch").has("eventduration");
}

// Assigns the events to their epochs. MNE also exports annotations at their times in the continuous
// recording, so they fall into unrelated epochs. In its files only the cues without a duration are
// kept, since those are the events at which it cut the epochs.
void add_cues(const MatValue& set, Table& table) {
  const std::vector<double> places = epochs_of_events(set.field("event"), table);
  const bool from_mne = is_from_mne(set);
  const double rate = table.rate.value();
  std::vector<Event> kept;
  for (std::size_t n = 0; n < places.size(); ++n) {
    const Event& event = table.events[n];
    if (from_mne && (event.role != EventRole::cue || event.duration > 0)) continue;
    kept.push_back(event);
    if (event.role != EventRole::cue || !std::isfinite(event.onset) ||
        !(places[n] >= 0 && places[n] < static_cast<double>(table.epochs.size())))
      continue;
    Epoch& epoch = table.epochs[static_cast<std::size_t>(places[n])];
    const double zero =
        std::clamp(epoch.event_time.value() * rate, 0.0, static_cast<double>(epoch.length - 1));
    epoch.cues.push_back(
        {event.label, std::abs(event.onset * rate - static_cast<double>(epoch.first) - zero)});
  }
  if (kept.size() < places.size()) {
    table.event_notes.push_back(
        text("Left out ", places.size() - kept.size(),
             " annotations, which MNE exports at their times in the continuous "
             "recording and not in the epochs."));
  }
  table.events = std::move(kept);
}

// Labels each epoch by its events at time 0, and joins several with "/" as MNE does. An event that
// every epoch has, such as a trial start, is used only if there is no other, since it is no class.
void label_epochs(Table& table) {
  std::map<std::string, std::set<Index>> epochs_at_zero;
  for (const Epoch& epoch : table.epochs) {
    for (const EpochCue& cue : epoch.cues) {
      if (cue.is_at_zero()) epochs_at_zero[cue.label].insert(epoch.first);
    }
  }
  std::set<std::string> together;
  bool any_cue = false;
  for (Epoch& epoch : table.epochs) {
    std::vector<EpochCue> cues = epoch.cues;
    if (!epochs_at_zero.empty())
      std::erase_if(cues, [](const EpochCue& cue) { return !cue.is_at_zero(); });
    const std::vector<std::string> all = nearest_labels(cues);
    if (all.size() > 1) together.insert(all.begin(), all.end());
    std::erase_if(cues, [&](const EpochCue& cue) {
      return cue.is_at_zero() && epochs_at_zero[cue.label].size() == table.epochs.size();
    });
    for (const std::string& label : cues.empty() ? all : nearest_labels(cues))
      epoch.label += (epoch.label.empty() ? "" : "/") + label;
    any_cue = any_cue || !all.empty();
  }
  if (!together.empty()) {
    table.event_notes.push_back(text("Some epochs have several events at one time, among ",
                                     listed_in_quotes({together.begin(), together.end()}, "and"),
                                     ". csp.classes says which of them are the classes."));
  }
  if (any_cue && epochs_at_zero.empty())
    table.event_notes.emplace_back(
        "No epoch has an event at time 0, so each takes its nearest event.");
}

}  // namespace

void add_eeglab_epochs(const MatValue& set, Index trials, Table& table) {
  const Index length = table.values.rows() / trials;
  const double start = set.field("xmin").number();
  const double event_time = std::isfinite(start) ? -start : 0;
  const std::vector<double> rejected = set.field("reject").field("rejmanual").numbers();
  for (Index n = 0; n < trials; ++n) {
    table.epochs.push_back(
        {n * length, length, event_time, "", std::ssize(rejected) == trials && rejected[n] != 0});
  }
  add_cues(set, table);
  label_epochs(table);
}

}  // namespace bayesjd::internal
