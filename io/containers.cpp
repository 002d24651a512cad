#include "bayesjd/io/containers.hpp"

#include <algorithm>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

const NamedShape& choose_variable(const std::vector<NamedShape>& found,
                                  const std::string& variable) {
  if (found.empty()) refuse("holds no array of numbers; save the data as a plain numeric array");
  std::vector<std::string> choices;
  for (const NamedShape& item : found) {
    if (item.name == variable) return item;
    choices.push_back(text(in_quotes(item.name), " (", describe_shape(item.shape), ')'));
  }
  if (!variable.empty())
    refuse("has no numeric array ", in_quotes(variable), "; use ", listed(choices, "or"));
  const auto axes = [](const NamedShape& item) {
    return std::count_if(item.shape.begin(), item.shape.end(),
                         [](Index extent) { return extent > 1; });
  };
  const auto most = std::max_element(
      found.begin(), found.end(), [&](const auto& a, const auto& b) { return axes(a) < axes(b); });
  if (std::count_if(found.begin(), found.end(),
                    [&](const auto& item) { return axes(item) == axes(*most); }) > 1) {
    refuse("holds several arrays; set data.variable (--variable) to ", listed(choices, "or"));
  }
  return *most;
}

}  // namespace bayesjd::internal
