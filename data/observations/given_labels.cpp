#include "bayesjd/data/observations/given_labels.hpp"

#include <algorithm>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

GivenLabels::GivenLabels(const DataConfig& data) : is_from_file_(data.given_labels.empty()) {
  if (!data.has_labels()) return;
  const Path path = data.labels.value_or(data.paths[0]);
  place_ = path.string();
  for (const std::string& label : data.given_labels) list_.labels.push_back(plain_label(label));
  if (list_.labels.empty())
    list_ = at_place(place_, [&] { return read_labels(path, data.labels_variable); });
}

// Returns where `count` labels start. Doubtful lines are dropped from the top first, since a
// heading is the commonest extra. Those at the bottom are either all dropped or all kept.
std::optional<Index> GivenLabels::first_of(Index count) const {
  for (const Index last : {Index{0}, list_.doubtful_last}) {
    const Index first = std::ssize(list_.labels) - last - count;
    if (count > 0 && first >= 0 && first <= list_.doubtful_first) return first;
  }
  return {};
}

bool GivenLabels::has(const std::string& label) const {
  return std::find(list_.labels.begin(), list_.labels.end(), label) != list_.labels.end();
}

std::vector<std::string> GivenLabels::take(Index count, Observations& observations,
                                           std::string_view things, std::string_view advice) const {
  const std::vector<std::string>& all = list_.labels;
  const std::optional<Index> first = first_of(count);
  if (!first) {
    const auto words = std::find_if(all.begin(), all.begin() + list_.doubtful_first, is_numeral);
    refuse(place_, ": has ", all.end() - words, " labels for ", count, ' ', things, "; ", advice);
  }
  std::vector<std::string> labels(all.begin() + *first, all.begin() + *first + count);
  const auto missing = std::find_if(labels.begin(), labels.end(), is_missing);
  if (missing != labels.end()) {
    refuse(place_, ": label ", missing - labels.begin() + 1,
           " is missing; give it a name, and leave that class out of csp.classes");
  }
  if (is_from_file_ && count > 4 && std::ssize(std::set(labels.begin(), labels.end())) == count) {
    observations.note(
        text("No two labels are the same, so each makes a class of its own. Check that ",
             in_quotes(Path(place_).filename().string()), " holds the classes."));
  }
  for (const std::string& note : list_.notes) observations.note(note);
  std::vector<std::string> others = all;
  others.erase(others.begin() + *first, others.begin() + *first + count);
  std::erase(others, "");
  const bool is_heading = others.size() == 1 && *first > 0 && !is_numeral(others[0]);
  if (!others.empty() && !is_heading) {
    observations.note(text("The labels' file has more than ", count, " lines, so ",
                           listed_in_quotes(others, "and"),
                           " counted as titles, headings or notes."));
  }
  return labels;
}

}  // namespace bayesjd::internal
