#include "bayesjd/data/signals/resolution.hpp"

#include <algorithm>
#include <cmath>

#include "bayesjd/core/precision.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

// The step of the grid that the values lie on, or 0.
double grid_step(Vector values) {
  if (!std::is_sorted(values.begin(), values.end())) std::sort(values.begin(), values.end());
  const Array gaps = values.tail(values.size() - 1) - values.head(values.size() - 1);
  const double rounding = 1e-13 * values.cwiseAbs().maxCoeff();
  if (!(gaps > rounding).any()) return 0;
  const double step = (gaps > rounding).select(gaps, HUGE_VAL).minCoeff();
  const Array steps = gaps / step;
  return (steps - steps.round()).abs().maxCoeff() < 0.05 ? step : 0;
}

}  // namespace

Vector rounding_variances(const Matrix& samples) {
  constexpr Index most_samples = 8192;
  const Index stride = samples.rows() / most_samples + 1;
  Vector variances = Vector::Zero(samples.cols());
  if (samples.rows() < 2) return variances;
  parallel_items(samples.cols(), pass_cost(16 * samples.rows() / stride), [&](Index c) {
    const Vector values = samples(Eigen::seq(0, Eigen::indexing::last, stride), c);
    // Arithmetic at the stored precision, such as taking off an average, rounds several times.
    const double binary = std::min(8 * stored_precision({values}), 1e-3) * values.norm() /
                          std::sqrt(static_cast<double>(values.size()));
    const double step = std::max({binary, decimal_step(values), grid_step(values)});
    variances[c] = step * step / 12;
  });
  return variances;
}

}  // namespace bayesjd::internal
