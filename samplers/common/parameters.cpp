#include "bayesjd/samplers/common/parameters.hpp"

namespace bayesjd::internal {

Arrays pack_state(const State& state) {
  const Parameters& parameters = state.parameters;
  return {{"basis", state.basis},
          {"eigenvalues", parameters.eigenvalues},
          {"noise_variance", parameters.noise_variance},
          {"signal_ratio", parameters.signal_ratio},
          {"noise_scale", Matrix::Constant(1, 1, parameters.noise_scale)}};
}

State unpack_state(const Arrays& arrays) {
  State state{arrays.at("basis"), {}};
  state.parameters.eigenvalues = arrays.at("eigenvalues");
  state.parameters.noise_variance = arrays.at("noise_variance");
  state.parameters.signal_ratio = arrays.at("signal_ratio");
  state.parameters.noise_scale = arrays.at("noise_scale")(0, 0);
  return state;
}

}  // namespace bayesjd::internal
