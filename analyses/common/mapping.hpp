// Maps B back to the user's channels.
#pragma once

#include "bayesjd/analyses/fit/arena_fit.hpp"
#include "bayesjd/analyses/study/effects.hpp"
#include "bayesjd/data/signals/whitening.hpp"

namespace bayesjd::internal {

// The results of five-fold cross-validation. All fields are empty if a class has too few units.
struct HeldOut {
  std::optional<double> accuracy;
  std::optional<double> chance;
  std::optional<Index> components;  // how many tell the classes apart out of sample
  std::vector<Index> holding;       // which components those are, counted from 1

  // Units x M: each unit's log variance under the matching component of the fold that held the unit
  // out. It is NaN for a component beyond the rank of some fold.
  Matrix features;

  // Classes x M: the mean of those variances. It has only a mode and robust fields.
  Estimate variances;
};

struct Mapped {
  std::optional<Estimate> filters;   // M x channels
  std::optional<Estimate> patterns;  // channels x M
  std::optional<Estimate>
      explained;  // each component's share of the variance: K x M by group, or 1 x M
  std::optional<HeldOut> held_out;
  std::optional<StudyFindings> study;
};

// The filters and patterns of an orthonormal B that was fitted in whitened coordinates.
Mapped unwhitened(const Whitening& whitening, const Fitted& fitted);

}  // namespace bayesjd::internal
