// Eigenvalues and variances are too many to test singly. So the stop rule tests each component's
// root mean square eigenvalue, and the arithmetic and harmonic means of the variances.
#pragma once

#include "bayesjd/engine/schema.hpp"

namespace bayesjd::internal {

class Summaries {
 public:
  // A schema with variances needs the axis "mean", of length 2.
  static std::vector<Quantity> quantities(bool has_variances) {
    std::vector<Quantity> all = {{"strength", {"component"}, Role::derived}};
    if (has_variances) all.push_back({"means", {"mean"}, Role::derived});
    return all;
  }

  // The values are divided by their units first, so that their squares cannot overflow.
  Summaries(const Schema& schema, double eigenvalue_unit, double variance_unit)
      : schema_(schema), eigenvalue_unit_(eigenvalue_unit), variance_unit_(variance_unit) {}

  void derive(double* record) const {
    const auto count = static_cast<double>(schema_.eigenvalues().rows);
    Eigen::Map<RowMatrix>(record + strength_.first, 1, strength_.rows) =
        schema_.eigenvalues().in(record).colwise().norm() / (eigenvalue_unit_ * std::sqrt(count));
    if (means_.size() == 0) return;
    const Field& field = schema_.matrix_variance();
    const Eigen::Map<const Array> variance(record + field.first, field.rows);
    means_.in(record) << variance.mean() / variance_unit_,
        count / (variance_unit_ / variance).sum();
  }

 private:
  const Schema& schema_;
  double eigenvalue_unit_;
  double variance_unit_;
  Field strength_ = schema_.field("strength");
  Field means_ = schema_.field("means");
};

}  // namespace bayesjd::internal
