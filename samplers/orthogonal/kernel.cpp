#include "bayesjd/samplers/orthogonal/kernel.hpp"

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

void record_draw(const Family& family, const Schema& schema, const Eigen::Ref<const Matrix>& basis,
                 const Parameters& parameters, double log_likelihood, double* record) {
  const Field& variance = schema.matrix_variance();
  schema.basis().in(record) = basis.leftCols(schema.basis().columns);
  schema.eigenvalues().in(record) = family.data().scale * parameters.eigenvalues;
  Eigen::Map<Array>(record + variance.first, variance.rows) =
      family.variance_unit() * parameters.noise_variance.head(variance.rows);
  record[Schema::log_likelihood] = log_likelihood;
}

}  // namespace bayesjd::internal
