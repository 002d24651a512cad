#include "bayesjd/analyses/fit/result.hpp"

#include <algorithm>

#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd {

const ModelResult& Result::selected() const {
  const auto found = std::find_if(models.begin(), models.end(), [&](const ModelResult& model) {
    return draws.chains() > 0 ? model.name == draws.store().candidate().name
                              : model.components == components;
  });
  return models.at(found - models.begin());
}

}  // namespace bayesjd
