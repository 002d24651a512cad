// The matrices that an analysis made of the data, and what is needed to map their eigenvectors
// back.
#pragma once

#include "bayesjd/analyses/fit/units.hpp"
#include "bayesjd/data/observations/observations.hpp"
#include "bayesjd/data/signals/slices.hpp"

namespace bayesjd::internal {

class Analysis;

// Trials that overlap in time are not independent, so each run of them counts as one unit.
struct TrialRun {
  Index run;
  Index touches;  // another run that the trial overlaps, where a long one was split; else its own
};

struct Dataset {
  const Analysis* analysis = nullptr;
  Matrices matrices;
  std::string matrix_name = "input matrix";  // what an axis that counts them is called
  std::vector<Index> lags;                   // of the matrices, if they have any
  std::optional<Truth> truth;                // B is in the coordinates of the result's B

  // Of the analyses that start from samples or trials.
  Observations observations;
  Whitening whitening;
  Vector centre;  // taken off samples before they are projected
  std::vector<std::string> groups;
  std::vector<Index> group_of;   // for each unit of the observations
  std::vector<TrialRun> run_of;  // likewise; empty unless some trials overlap
  std::vector<double> sample_sizes;
  Matrix embedding;  // at less than full rank: the orthonormal axes of `matrices`
  Array pooling;     // as in `Presentation`

  // Of a recording whose matrices are its bands and then its blocks.
  struct Sliced {
    std::vector<Band> bands;
    Index blocks;
    Units units;
  };
  std::optional<Sliced> sliced;

  Matrix true_patterns;
  Matrix true_sources;
};

}  // namespace bayesjd::internal
