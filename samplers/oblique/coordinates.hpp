// Chooses the coordinates in which all errors have one size. Noise that is added to the entries has
// one size in the channels. But the errors of lagged covariances or cumulants come from the
// sources, and are mixed as they are. Only whitening evens those out.
#pragma once

#include "bayesjd/data/signals/whitening.hpp"
#include "bayesjd/samplers/common/parameters.hpp"
#include "bayesjd/samplers/options.hpp"

namespace bayesjd::internal {

struct Coordinates {
  Whitening map;               // it keeps volumes, so it adds nothing to a log-likelihood
  Matrices matrices;           // in these coordinates; empty if the map is the identity
  std::optional<State> pilot;  // a rough mode with N columns or more, if the choice needed one
};

Coordinates own_coordinates(Index size);

// `model.whiten` decides, or else a quick fit in each set of coordinates. Matrices that have lost
// rank are always whitened, since noise in the entries would have left them none to lose.
Coordinates choose_coordinates(const Matrices& matrices, Likelihood likelihood,
                               const ModelOptions& model);

}  // namespace bayesjd::internal
