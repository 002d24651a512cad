// Labels that are given separately: by data.labels, by data.labels_variable or by a caller.
#pragma once

#include "bayesjd/data/formats/labels.hpp"
#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

class GivenLabels {
 public:
  // Reads the labels. Error messages include the file's path.
  explicit GivenLabels(const DataConfig& data);

  explicit operator bool() const { return !place_.empty(); }

  // Whether there are `count` labels, once possible titles, headings and notes are set aside.
  bool fit(Index count) const { return first_of(count).has_value(); }

  bool has(const std::string& label) const;

  // Returns `count` labels or throws. `things` names what was counted, and `advice` ends the error.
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
