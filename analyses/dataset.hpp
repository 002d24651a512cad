// The matrices that an analysis made of the data, and what is needed to map their eigenvectors
// back.
#pragma once

#include "bayesjd/datasets/observations.hpp"

namespace bayesjd::internal {

class Analysis;

struct Dataset {
  const Analysis* analysis = nullptr;
  Matrices matrices;
  std::optional<Truth> truth;  // B is in the coordinates of the result's B

  // Of the analyses that start from samples or trials.
  Observations observations;
  Whitening whitening;
  Vector centre;  // taken off samples before they are projected
  std::vector<std::string> groups;
  std::vector<Index> group_of;  // for each unit of the observations
  std::vector<double> sample_sizes;
  Matrix embedding;  // at less than full rank: the orthonormal axes of `matrices`
  Matrix true_patterns;
  Matrix true_sources;
};

}  // namespace bayesjd::internal
