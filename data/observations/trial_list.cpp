#include "bayesjd/data/observations/trial_list.hpp"

#include <algorithm>
#include <map>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

using Trials = std::vector<Trial>;

// Chooses whether annotations or trigger codes start trials by default, as both often mark the same
// trials. Codes are used if there are any, unless at least two annotation labels occur repeatedly.
EventRole usual_role(const Table& table, bool is_reported, Observations& observations) {
  std::map<std::string, Index> cues;
  bool has_codes = false;
  for (const Event& event : table.events) {
    if (event.role == EventRole::cue) ++cues[event.label];
    has_codes = has_codes || event.role == EventRole::code;
  }
  const bool rich =
      std::count_if(cues.begin(), cues.end(), [](const auto& cue) { return cue.second > 1; }) > 1;
  const EventRole usual = rich || !has_codes ? EventRole::cue : EventRole::code;
  std::set<std::string> others;
  for (const Event& event : table.events) {
    if (event.role != usual && event.role != EventRole::bad && event.role != EventRole::cut)
      others.insert(event.label);
  }
  if (is_reported && !others.empty()) {
    observations.note(text("No trials were cut at the events ",
                           listed_in_quotes({others.begin(), others.end()}, "and"),
                           ". csp.classes can name them."));
  }
  return usual;
}

template <typename Holds>
Trials those(Trials trials, const Holds& holds) {
  std::erase_if(trials, [&](const Trial& trial) { return !holds(trial); });
  return trials;
}

// Gives the separate labels to the events whose number matches theirs. It tries the events that
// csp.classes names, then all default events, and then the events of a single name.
Trials labelled_events(const TrialList& list, Observations& observations) {
  std::map<std::string, Index> counts;
  for (const Trial& trial : list.trials) ++counts[trial.label];
  std::vector<std::string> fitting, described;
  for (const auto& [label, count] : counts) {
    if (list.labels.fit(count)) fitting.push_back(label);
    described.push_back(text(count, " of ", in_quotes(label)));
  }
  const Trials named = those(list.trials, [](const Trial& trial) { return trial.is_named; });
  Trials chosen = those(list.trials, [](const Trial& trial) { return trial.is_usual; });
  if (list.labels.fit(std::ssize(named))) {
    chosen = named;
  } else if (!list.labels.fit(std::ssize(chosen)) && fitting.size() == 1) {
    chosen = those(list.trials, [&](const Trial& trial) { return trial.label == fitting[0]; });
  }
  const std::vector<std::string> labels = list.labels.take(
      std::ssize(chosen), observations, text("events (", listed(described, "and"), ')'),
      "give one label for each, or name in csp.classes the events that they are for");
  std::set<std::string> replaced;
  for (std::size_t n = 0; n < chosen.size(); ++n)
    replaced.insert(std::exchange(chosen[n].label, labels[n]));
  observations.note(text("The labels replace the names of the events ",
                         listed_in_quotes({replaced.begin(), replaced.end()}, "and"), '.'));
  const auto is_label = [&](const Word& name) { return list.labels.has(plain_label(name.word)); };
  observations.classes_are_events =
      !named.empty() && !std::all_of(list.classes.begin(), list.classes.end(), is_label);
  return observations.classes_are_events
             ? those(chosen, [](const Trial& trial) { return trial.is_named; })
             : chosen;
}

Trials chosen_trials(const TrialList& list, Observations& observations) {
  if (!list.events.empty() && list.labels) return labelled_events(list, observations);
  Trials trials = list.trials;
  if (list.labels) {
    const std::vector<std::string> labels = list.labels.take(std::ssize(trials), observations);
    for (std::size_t n = 0; n < trials.size(); ++n) trials[n].label = labels[n];
  }
  for (const Word& name : list.classes) {
    if (list.use == Use::apply || list.events.empty() ||
        list.events.contains(plain_label(name.word)))
      continue;
    refuse(list.data.paths[0].string(), ": has no event ", in_quotes(name.word),
           "; choose csp.classes from ",
           listed_in_quotes({list.events.begin(), list.events.end()}, "and"));
  }
  return trials;
}

// Warns of a class with one trial among larger ones, which is usually a typo or a stray annotation.
void note_lone_classes(Observations& observations) {
  std::map<std::string, Index> sizes;
  Index largest = 0;
  for (const std::string& label : observations.labels) largest = std::max(largest, ++sizes[label]);
  std::vector<std::string> lone;
  for (const auto& [label, size] : sizes) {
    if (size == 1 && largest >= 4) lone.push_back(label);
  }
  if (lone.empty()) return;
  observations.note(text("Only one trial is labelled ", listed_in_quotes(lone, "or"),
                         ". Check the spelling, or name the classes in csp.classes."));
}

}  // namespace

std::vector<std::size_t> TrialList::add_events(Table& table, Observations& observations) {
  for (const std::string& note : table.event_notes) observations.note(note);
  std::set<std::string> names;
  for (const Word& name : classes) names.insert(plain_label(name.word));
  std::vector<bool> named;
  for (Event& event : table.events) {
    event.label = plain_label(event.label);
    if (!names.contains(event.label) && !event.short_label.empty() &&
        names.contains(plain_label(event.short_label)))
      event.label = plain_label(event.short_label);
    events.insert(event.label);
    named.push_back(names.contains(event.label));
    if (named.back() && event.role == EventRole::bad) event.role = EventRole::cue;
  }
  // A stored result's classes may come from a label file, and then no event has their names.
  const bool takes_usual =
      names.empty() || labels ||
      (data.fitted && data.fitted->had_labels && std::count(named.begin(), named.end(), true) == 0);
  const EventRole usual = usual_role(table, names.empty() && !labels, observations);
  std::vector<std::size_t> taken;
  for (std::size_t n = 0; n < named.size(); ++n) {
    const Event& event = table.events[n];
    const bool is_mark = event.role == EventRole::bad || event.role == EventRole::cut;
    if (!named[n] && !(takes_usual && event.role == usual) && !(labels && !is_mark)) continue;
    taken.push_back(n);
    trials.push_back({event.label, event.role == usual, named[n]});
  }
  return taken;
}

// csp.classes may name any event of an epoch. Events away from time 0 may belong to a neighbouring
// trial, so they count only if no epoch has a named event at time 0.
void TrialList::add_epochs(const Table& table, Observations& observations) {
  for (const std::string& note : table.event_notes) observations.note(note);
  const auto is_named = [&](const std::string& label) {
    return !labels && std::any_of(classes.begin(), classes.end(), [&](const Word& name) {
      return plain_label(name.word) == plain_label(label);
    });
  };
  const auto locks = [&](const EpochCue& cue) { return cue.is_at_zero() && is_named(cue.label); };
  const bool locked = std::any_of(
      table.epochs.begin(), table.epochs.end(),
      [&](const Epoch& epoch) { return std::any_of(epoch.cues.begin(), epoch.cues.end(), locks); });
  for (const Epoch& epoch : table.epochs) {
    std::vector<EpochCue> cues = epoch.cues;
    std::erase_if(cues,
                  [&](const EpochCue& cue) { return locked ? !locks(cue) : !is_named(cue.label); });
    const std::vector<std::string> named = nearest_labels(cues);
    trials.push_back({.label = plain_label(named.size() == 1 ? named[0] : epoch.label),
                      .fate = named.size() > 1 ? Trial::Fate::two_classes : Trial::Fate::measured});
  }
}

std::vector<Index> TrialList::select(Observations& observations) const {
  const std::string place = data.paths[0].string();
  const Trials chosen = chosen_trials(*this, observations);
  const bool has_labels = std::any_of(chosen.begin(), chosen.end(),
                                      [](const Trial& trial) { return !trial.label.empty(); });
  std::map<Trial::Fate, Index> counts;
  std::vector<Index> kept;
  Index number = 0;
  observations.file_sizes.resize(data.paths.size());
  for (const Trial& trial : chosen) {
    if (trial.fate == Trial::Fate::too_short)
      refuse(
          place,
          ": a trial has under 2 samples; set csp.window (--window), in seconds after the event");
    ++counts[trial.fate];
    // An event whose window does not fit in the recording gets no trial number.
    if (trial.fate != Trial::Fate::outside || events.empty()) {
      ++number;
      ++observations.file_sizes[trial.file];
    }
    if (trial.fate != Trial::Fate::measured) continue;
    kept.push_back(trial.measurement);
    observations.numbers.push_back(number);
    if (has_labels) observations.labels.push_back(trial.label.empty() ? "no event" : trial.label);
  }
  if (kept.empty() && counts[Trial::Fate::bad] > 0)
    refuse(place, ": every trial is marked as bad", marks,
           "; set data.bad to \"keep\" (--bad keep) to use them all the same");
  if (kept.empty())
    refuse(place, ": has no trial that fits csp.classes and csp.window; check both");
  const auto report = [&](Trial::Fate fate, const std::string& reason) {
    if (counts[fate] > 0)
      observations.note(text("Left out ", counts[fate], " of the trials: ", reason));
  };
  report(Trial::Fate::outside, "the window runs past an end of the recording, or across a cut.");
  report(Trial::Fate::bad, text("they are marked as bad", marks, ". data.bad can keep them."));
  report(Trial::Fate::missing, "they have a missing value.");
  report(Trial::Fate::two_classes, "each has events of two classes at one time.");
  if (use == Use::fit && classes.empty()) note_lone_classes(observations);
  observations.dropped_trials = std::ssize(chosen) - std::ssize(kept);
  return kept;
}

}  // namespace bayesjd::internal
