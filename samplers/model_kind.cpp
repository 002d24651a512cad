#include "bayesjd/samplers/model_kind.hpp"

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

std::vector<std::string> kind_names() {
  std::vector<std::string> names;
  for (const ModelKind* kind : every_kind()) names.push_back(kind->name());
  return names;
}

const ModelKind& find_kind(const std::string& name) {
  for (const ModelKind* kind : every_kind()) {
    if (kind->name() == lower_case(name)) return *kind;
  }
  refuse("model.basis is ", in_quotes(name), "; use ", listed_in_quotes(kind_names(), "or"));
}

}  // namespace bayesjd::internal
