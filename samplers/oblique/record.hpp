// A state of the oblique model as users get it, and back.
#pragma once

#include "bayesjd/data/signals/whitening.hpp"
#include "bayesjd/diagnostics/convention.hpp"
#include "bayesjd/samplers/oblique/regression.hpp"

namespace bayesjd::internal {

// What every M of one data set shares.
struct ObliqueSetup {
  NormalErrors errors;
  Whitening channels;  // takes the channels to the coordinates of the errors' data
  bool has_sources;    // whether those are whitened signals, so that a filter gives a source
  Order order;
  std::optional<State> pilot;  // a rough mode of some M, if one is known
};

std::vector<Quantity> oblique_quantities();
Schema oblique_schema(const ObliqueSetup& setup, Index components);

// Writes all stored fields but the log-likelihood, in the channels. The filters are B's
// pseudo-inverse. Each source has variance 1, and if there are no sources each column has length 1.
void record_state(const ObliqueSetup& setup, const Schema& schema, const State& state,
                  double* record);

// Recovers B, the eigenvalues and the noise variances.
State recorded_state(const ObliqueSetup& setup, const Schema& schema, const double* record);

}  // namespace bayesjd::internal
