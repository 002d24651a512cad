#include "bayesjd/samplers/orthogonal/kernel.hpp"

namespace bayesjd::internal {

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
