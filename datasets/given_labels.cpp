#include "bayesjd/datasets/given_labels.hpp"

#include <algorithm>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

GivenLabels::GivenLabels(const DataConfig& data) {
  if (!data.has_labels()) return;
  const Path path = data.labels.value_or(data.paths[0]);
  place_ = path.string();
  for (const std::string& label : data.given_labels) list_.labels.push_back(plain_label(label));
  if (list_.labels.empty())
    list_ = at_place(place_, [&] { return read_labels(path, data.labels_variable); });
}

bool GivenLabels::starts_with_word_of_its_own() const {
  const std::vector<std::string>& labels = list_.labels;
  return list_.may_be_headed && labels.size() > 1 && !is_numeral(labels[0]) &&
         std::count(labels.begin(), labels.end(), labels[0]) == 1;
}

// pandas heads a column that has no name with 0.
bool GivenLabels::fit(Index count) const {
  const Index size = std::ssize(list_.labels);
  if (size == 0 || size != count + 1) return size == count && size > 0;
  return starts_with_word_of_its_own() || (list_.may_be_headed && list_.labels[0] == "0");
}

bool GivenLabels::has(const std::string& label) const {
  return std::find(list_.labels.begin(), list_.labels.end(), label) != list_.labels.end();
}

std::vector<std::string> GivenLabels::take(Index count, Observations& observations,
                                           std::string_view things, std::string_view advice) const {
  if (!fit(count)) {
    refuse(place_, ": has ", std::ssize(list_.labels) - (starts_with_word_of_its_own() ? 1 : 0),
           " labels for ", count, ' ', things, "; ", advice);
  }
  std::vector<std::string> labels(list_.labels.end() - count, list_.labels.end());
  const auto missing = std::find_if(labels.begin(), labels.end(), is_missing);
  if (missing != labels.end()) {
    refuse(place_, ": label ", missing - labels.begin() + 1,
           " is missing; give it a name, and leave that class out of csp.classes");
  }
  for (const std::string& note : list_.notes) observations.note(note);
  if (std::ssize(list_.labels) > count && !starts_with_word_of_its_own())
    observations.note(
        "There is one label too many, so the first, 0, was taken for a heading as pandas writes "
        "it.");
  return labels;
}

}  // namespace bayesjd::internal
