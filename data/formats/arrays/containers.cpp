#include "bayesjd/data/formats/arrays/containers.hpp"

#include <algorithm>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

std::string described(const NamedShape& item) {
  return text(in_quotes(item.name), " (", describe_shape(item.shape), ')');
}

// Lists the arrays with the most axes first, because a message cuts a long list short.
std::string choices(std::vector<NamedShape> found) {
  std::stable_sort(found.begin(), found.end(), [](const auto& a, const auto& b) {
    return long_axes(a.shape) > long_axes(b.shape);
  });
  std::vector<std::string> items(found.size());
  std::transform(found.begin(), found.end(), items.begin(), described);
  return listed(items, "or");
}

}  // namespace

const NamedShape& choose_variable(const std::vector<NamedShape>& found,
                                  const std::string& variable) {
  for (const NamedShape& item : found) {
    if (!variable.empty() && item.name == variable) return item;
  }
  if (found.empty() || !variable.empty()) refuse_variable(found, variable);
  const auto most = std::max_element(found.begin(), found.end(), [](const auto& a, const auto& b) {
    return long_axes(a.shape) < long_axes(b.shape);
  });
  if (std::count_if(found.begin(), found.end(), [&](const auto& item) {
        return long_axes(item.shape) == long_axes(most->shape);
      }) > 1)
    refuse("holds several arrays; set data.variable (--variable) to ", choices(found));
  return *most;
}

void refuse_variable(const std::vector<NamedShape>& found, const std::string& variable) {
  if (found.empty()) refuse("holds no array of numbers; save the data as a plain numeric array");
  refuse("has no numeric array ", in_quotes(variable), "; use ", choices(found));
}

std::vector<std::string> choice_notes(const std::vector<NamedShape>& found,
                                      const NamedShape& chosen) {
  const auto is_rival = [&](const NamedShape& item) {
    return item.name != chosen.name && long_axes(item.shape) > 1;
  };
  if (std::none_of(found.begin(), found.end(), is_rival)) return {};
  return {text("The array ", described(chosen), " was read. data.variable names another.")};
}

}  // namespace bayesjd::internal
