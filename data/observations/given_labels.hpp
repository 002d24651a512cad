// The labels that come apart from the data: from data.labels, data.labels_variable or a caller.
#pragma once

#include "bayesjd/data/formats/labels.hpp"
#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

class GivenLabels {
 public:
  // Errors name the file.
  explicit GivenLabels(const DataConfig& data);

  explicit operator bool() const { return !place_.empty(); }

  // Whether there are that many, perhaps between titles, a heading and notes.
  bool fit(Index count) const { return first_of(count).has_value(); }

  bool has(const std::string& label) const;

  // Refuses another count. `things` is what was counted, and `advice` what to do then.
  std::vector<std::string> take(Index count, Observations& observations,
                                std::string_view things = "trials or rows",
                                std::string_view advice = "give one label for each") const;

 private:
  std::optional<Index> first_of(Index count) const;

  bool is_from_file_;
  LabelList list_;
  std::string place_;
};

}  // namespace bayesjd::internal
