// The matrices that an analysis formed, and what is needed to map their components back to the
// data.
#pragma once

#include "bayesjd/analyses/fit/units.hpp"
#include "bayesjd/analyses/study/terms.hpp"
#include "bayesjd/data/observations/observations.hpp"
#include "bayesjd/data/signals/slices.hpp"

namespace bayesjd::internal {

class Analysis;

// Trials that overlap in time are not independent, so each run of them counts as one unit. So
// do all the trials or rows of one unit of a design.
struct TrialRun {
  Index run;
  Index touches;  // a neighbouring run that the trial overlaps after a split, or else `run`
};

struct Dataset {
  const Analysis* analysis = nullptr;
  Matrices matrices;

  // Complex data is fitted in its real form, or as its real parts if `algebra` is real.
  bool is_complex = false;
  Algebra algebra;

  std::string matrix_name = "input matrix";  // the label of a plot's axis over the matrices
  std::vector<Index> lags;                   // of the matrices, if they have any
  std::optional<Truth> truth;                // B is in the coordinates of the result's B
  std::optional<Design> design;
  std::optional<StudyPlan> study;

  // Only analyses that start from samples or trials use these.
  Observations observations;
  Whitening whitening;
  Vector centre;  // subtracted from samples before they are projected
  std::vector<std::string> groups;
  std::vector<Index> group_of;   // for each row or trial of the observations
  std::vector<TrialRun> run_of;  // likewise; empty if each is independent
  std::vector<double> sample_sizes;
  Matrix embedding;  // if rank was lost: the orthonormal axes of `matrices` in the channels
  Array pooling;     // as in `Reporting`

  // Describes a recording whose matrices are its frequency bands, followed by its time blocks.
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
