#include "bayesjd/samplers/registry.hpp"

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

std::vector<std::string> kind_names() {
  std::vector<std::string> names;
  for (const ModelKind* kind : every_kind()) names.push_back(kind->name);
  return names;
}

const ModelKind& find_kind(const std::string& name) {
  for (const ModelKind* kind : every_kind()) {
    if (kind->name == lower_case(name)) return *kind;
  }
  refuse("model.basis is ", in_quotes(name), "; use ", listed_in_quotes(kind_names(), "or"));
}

std::vector<std::string> draw_names() {
  std::vector<Quantity> all;
  for (const ModelKind* kind : every_kind())
    all.insert(all.end(), kind->quantities.begin(), kind->quantities.end());
  std::vector<std::string> names;
  for (const Quantity& quantity : stored_among(all)) {
    if (std::find(names.begin(), names.end(), quantity.name) == names.end())
      names.push_back(quantity.name);
  }
  return names;
}

}  // namespace bayesjd::internal
