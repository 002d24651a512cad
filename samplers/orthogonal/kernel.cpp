#include "bayesjd/samplers/orthogonal/kernel.hpp"

namespace bayesjd::internal {

void record_draw(const Family& family, const Eigen::Ref<const Matrix>& basis,
                 const Statistics& statistics, const Parameters& parameters, const DrawSlot& slot) {
  if (slot.basis == nullptr) return;
  const PackedData& data = family.data();
  const Index components = parameters.eigenvalues.cols();
  Eigen::Map<RowMatrix>(slot.basis, data.size, components) = basis.leftCols(components);
  Eigen::Map<RowMatrix>(slot.eigenvalues, data.count, components) =
      data.scale * parameters.eigenvalues;
  if (family.variance_count(components) > 0) {
    Eigen::Map<Array>(slot.noise_variance, data.count) =
        family.variance_unit() * parameters.noise_variance;
  }
  *slot.log_likelihood = family.log_likelihood(statistics, parameters);
}

}  // namespace bayesjd::internal
