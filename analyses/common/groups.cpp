#include "bayesjd/analyses/common/groups.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/labels.hpp"
#include "bayesjd/data/signals/covariance.hpp"

namespace bayesjd::internal {
namespace {

void keep_units(const std::vector<Index>& units, Observations& observations) {
  const auto keep = [&](auto& values) {
    for (std::size_t n = 0; n < units.size() && !values.empty(); ++n) values[n] = values[units[n]];
    values.resize(std::min(values.size(), units.size()));
  };
  keep(observations.labels);
  keep(observations.numbers);
  keep(observations.trials);
  keep(observations.spans);
  if (observations.trials.empty())
    observations.samples = observations.samples(units, Eigen::indexing::all).eval();
}

}  // namespace

Members form_groups(const std::vector<Word>& wanted, const std::vector<std::string>& names,
                    Dataset& dataset) {
  Observations& observations = dataset.observations;
  if (observations.labels.empty())
    refuse(
        "its trials have no classes; set data.labels (--labels) to a file with one label a trial");
  const std::set<std::string> present(observations.labels.begin(), observations.labels.end());
  for (const Word& name : wanted) {
    dataset.groups.push_back(plain_label(name.word));
    if (present.contains(dataset.groups.back())) continue;
    refuse("has no trial of class ", in_quotes(name.word), "; choose csp.classes from ",
           listed_in_quotes(sorted_labels(present), "and"));
  }
  if (dataset.groups.empty()) dataset.groups = sorted_labels(present);
  std::map<std::string, Index> position;
  std::set<std::string> spellings;
  for (const std::string& group : dataset.groups) {
    if (!position.emplace(group, std::ssize(position)).second)
      refuse("csp.classes names ", in_quotes(group), " twice; name it once");
    if (!spellings.insert(lower_case(group)).second) {
      observations.notes.push_back(
          text("The group ", in_quotes(group),
               " differs from another only in letter case, and was kept apart."));
    }
  }

  std::vector<Index> units;
  for (Index unit = 0; unit < std::ssize(observations.labels); ++unit) {
    const auto found = position.find(observations.labels[unit]);
    if (found == position.end()) continue;
    dataset.group_of.push_back(found->second);
    units.push_back(unit);
  }
  keep_units(units, observations);
  if (names.size() == dataset.groups.size()) {
    dataset.groups = names;
    for (std::size_t unit = 0; unit < units.size(); ++unit)
      observations.labels[unit] = names[dataset.group_of[unit]];
  }
  return members_of(dataset);
}

Members members_of(const Dataset& dataset) {
  Members members(dataset.groups.size());
  for (Index unit = 0; unit < std::ssize(dataset.group_of); ++unit)
    members[dataset.group_of[unit]].push_back(unit);
  return members;
}

void add_sample_covariances(const Members& members, Dataset& dataset) {
  const Matrix& samples = dataset.observations.samples;
  for (std::size_t k = 0; k < members.size(); ++k) {
    if (members[k].size() > 1)
      dataset.matrices.push_back(covariance(samples(members[k], Eigen::indexing::all)));
    if (members[k].size() < 2 || dataset.matrices.back().isZero(0)) {
      refuse("the group ", in_quotes(dataset.groups[k]),
             members[k].size() < 2 ? " has one row" : " has only equal rows",
             ", so it has no covariance; correct its spelling, remove it, or check data.group");
    }
    dataset.sample_sizes.push_back(static_cast<double>(members[k].size()));
  }
  dataset.centre = samples.colwise().mean();
}

}  // namespace bayesjd::internal
