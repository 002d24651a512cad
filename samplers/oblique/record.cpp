#include "bayesjd/samplers/oblique/record.hpp"

#include "bayesjd/samplers/common/summaries.hpp"

namespace bayesjd::internal {

std::vector<Quantity> oblique_quantities() {
  std::vector<Quantity> quantities = Summaries::quantities(true);
  quantities.insert(quantities.end(), {basis_quantity(Symmetry::scale),
                                       eigenvalue_quantity(),
                                       filter_quantity(),
                                       {noise_variance_name, {"matrix"}}});
  return quantities;
}

Schema oblique_schema(const ObliqueSetup& setup, Index components) {
  const PackedData& data = setup.errors.data();
  const Index channels = setup.channels.backward.rows();
  Schema schema(oblique_quantities(), {{"row", channels},
                                       {"channel", channels},
                                       {"component", components},
                                       {"matrix", data.count},
                                       {"mean", 2}});
  schema.metric = setup.channels.forward;
  return schema;
}

void record_state(const ObliqueSetup& setup, const Schema& schema, const State& state,
                  double* record) {
  const double scale = setup.errors.data().scale;
  schema.matrix_variance().in(record) = scale * scale * state.parameters.noise_variance;
  if (state.components() == 0) return;
  const Matrix patterns = product(setup.channels.backward, state.basis);
  const Matrix filters = pseudo_inverse(state.basis);
  const Vector factors = setup.has_sources ? Vector(filters.rowwise().norm())
                                           : Vector(patterns.colwise().norm().cwiseInverse());
  schema.basis().in(record) = patterns * factors.asDiagonal();
  schema.eigenvalues().in(record) =
      state.parameters.eigenvalues * (scale * factors.cwiseAbs2().cwiseInverse()).asDiagonal();
  schema.filters().in(record) =
      factors.cwiseInverse().asDiagonal() * product(filters, setup.channels.forward);
}

State recorded_state(const ObliqueSetup& setup, const Schema& schema, const double* record) {
  const double scale = setup.errors.data().scale;
  const Matrix basis = product(setup.channels.forward, schema.basis().in(record));
  State state{basis.colwise().normalized(), {setup.errors.data().count, basis.cols()}};
  state.parameters.eigenvalues =
      schema.eigenvalues().in(record) * (basis.colwise().squaredNorm() / scale).asDiagonal();
  state.parameters.noise_variance = schema.matrix_variance().in(record) / (scale * scale);
  return state;
}

}  // namespace bayesjd::internal
