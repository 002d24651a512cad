// The oblique model's likelihood of B alone, for the evidence and for each matrix's own score.
#pragma once

#include "bayesjd/samplers/oblique/record.hpp"

namespace bayesjd::internal {

// Returns each matrix's log density, with its eigenvalues and its two variances integrated out.
// `scale` is the one that `NormalErrors` leaves free.
Array integrated_log_densities(const NormalErrors& errors, const Matrix& basis, double scale);

// The setup and the schema must outlive the density.
std::unique_ptr<EvidenceTarget> make_oblique_density(const ObliqueSetup& setup,
                                                     const Schema& schema, const State& mode);

}  // namespace bayesjd::internal
