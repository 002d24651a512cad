#include "bayesjd/analyses/fit/result.hpp"

#include <algorithm>

namespace bayesjd {

const ModelResult& Result::selected() const {
  const auto found = std::find_if(models.begin(), models.end(), [&](const ModelResult& model) {
    return model.components == components;
  });
  return models.at(found - models.begin());
}

}  // namespace bayesjd
