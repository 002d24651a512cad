#include "bayesjd/app/output/report/polar.hpp"

#include <numbers>

#include "bayesjd/analyses/fit/robust.hpp"
#include "bayesjd/app/output/report/svg.hpp"
#include "bayesjd/core/algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {
namespace {

constexpr double degrees_in_radian = 180 / std::numbers::pi;

ChannelValues around(ChannelValues values, const Vector& mode, const Vector& sd) {
  Estimate estimate{.mode = mode};
  set_robust(sd, estimate);
  values.mode = mode;
  values.sd = sd;
  values.lower = estimate.robust_lower;
  values.upper = estimate.robust_upper;
  return values;
}

}  // namespace

Matrix phases_in_degrees(const Matrix& columns) {
  return degrees_in_radian * complex_numbers.as_complex(columns).array().arg();
}

Polar polar_form(const Result& result, Index component, const ChannelValues& described) {
  constexpr Index most_draws = 1000;
  const Eigen::ArrayXcd mode = complex_numbers.as_complex(result.B.mode.col(component));
  Index strongest = 0;
  mode.abs().maxCoeff(&strongest);

  const DrawStore& store = (result.check.resamples > 0 ? result.resamples : result.draws).store();
  const Index all = store.chains() * store.draws();
  const Index count = std::min(all, most_draws);
  Eigen::ArrayXXd sizes(mode.size(), count);
  Eigen::ArrayXXd phases(mode.size(), count);
  for (Index n = 0; n < count; ++n) {
    const Index place = n * all / count;
    const double* record = store.record(place / store.draws(), place % store.draws());
    const Eigen::ArrayXcd draw =
        complex_numbers.as_complex(store.schema().basis().in(record).col(component));
    sizes.col(n) = draw.abs() - mode.abs();
    phases.col(n) = (draw * std::conj(phase_of(draw[strongest])) * mode.conjugate()).arg();
  }
  const auto spread = [&](const Eigen::ArrayXXd& deviations) -> Vector {
    return (deviations.square().rowwise().sum() / static_cast<double>(count)).sqrt();
  };

  Polar polar{around(described, mode.abs(), spread(sizes)),
              around(described, phases_in_degrees(result.B.mode.col(component)),
                     degrees_in_radian * spread(phases))};
  polar.size.title = "size";
  polar.size.lower = polar.size.lower.cwiseMax(0);
  polar.size.is_size = true;
  polar.phase.title = "phase against " + shortened(described.names[strongest], 12);
  polar.phase.unit = "degrees";
  return polar;
}

}  // namespace bayesjd::internal
