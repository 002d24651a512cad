// The models that `model.basis` can name. Each is defined by kind.cpp in its folder.
#pragma once

#include "bayesjd/samplers/model_kind.hpp"

namespace bayesjd::internal {

const ModelKind& orthogonal_kind();
const ModelKind& partial_kind();

// This name stands for two models: one for covariances, and one with normal errors for any
// matrices.
const ModelKind& nonorthogonal_kind();
const ModelKind& mixing_kind();
const ModelKind& oblique_kind();

// The first is the default, also for a stored result that names none. Only tests change the list.
inline std::vector<const ModelKind*>& every_kind() {
  static std::vector<const ModelKind*> kinds = {&orthogonal_kind(), &nonorthogonal_kind(),
                                                &partial_kind()};
  return kinds;
}

std::vector<std::string> kind_names();

// Refuses an unknown name.
const ModelKind& find_kind(const std::string& name);

// The names of all draws that any model stores, each once, with the log-likelihood last.
std::vector<std::string> draw_names();

}  // namespace bayesjd::internal
