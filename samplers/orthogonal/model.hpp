// The orthogonal model with a given M, as a candidate for the engine.
#pragma once

#include "bayesjd/diagnostics/convention.hpp"
#include "bayesjd/engine/model.hpp"
#include "bayesjd/samplers/options.hpp"
#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

// Lists a draw's quantities, with one variance per matrix for each of `variance_names`. That is
// the noise's under normal errors, and that of the directions outside B under the Wishart model.
std::vector<Quantity> frame_quantities(const std::vector<std::string>& variance_names);

// What the models of one data set share. It must outlive them.
struct FrameSetup {
  const Matrices& matrices;
  Matrix spectra;  // from `packed_spectra`; empty if the search needs no leads
  std::unique_ptr<Family> family;
  std::string variance_name;  // what results call the family's `noise_variance`
  SamplerOptions sampler;
  Order order;
};

// Returns the eigenvalues of each matrix's symmetric part in a row, in the units of `data`.
Matrix packed_spectra(const Matrices& matrices, const PackedData& data);

// `next_is_scored` says whether M + 1 is a candidate too.
std::unique_ptr<Model> make_frame_model(const FrameSetup& setup, Index components,
                                        bool next_is_scored);

}  // namespace bayesjd::internal
