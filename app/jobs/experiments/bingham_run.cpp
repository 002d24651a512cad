#include "bayesjd/app/jobs/experiments/bingham_run.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/random.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/common/bingham.hpp"

namespace bayesjd::internal {

BinghamRun run_bingham(const Matrices& matrices, const Options& options) {
  if (matrices.size() != 1)
    refuse("analysis \"bingham\" takes one matrix, not ", matrices.size(),
           "; give just its exponent");
  if (!options.stop.draws) refuse("analysis \"bingham\" does not stop by itself; set stop.draws");
  const Matrix exponent = symmetric_part(matrices[0]);
  const Vector spectrum = symmetric_eigen(exponent).values;
  const Matrix blank(*options.stop.draws, options.sampler.chains);
  BinghamRun run{Matrices(exponent.rows(), blank), blank,
                 Eigen::Vector2d(spectrum.minCoeff(), spectrum.maxCoeff())};
  for (Index chain = 0; chain < blank.cols(); ++chain) {
    BinghamSampler sampler(exponent, options.sampler.bingham,
                           Rng({.seed = options.sampler.seed, .chain = chain}).bits());
    for (Index draw = -options.sampler.warmup.value_or(100); draw < blank.rows(); ++draw) {
      poll_interrupt();
      const Vector x = sampler.next();
      if (draw < 0) continue;
      for (Index i = 0; i < x.size(); ++i) run.coordinates[i](draw, chain) = x[i];
      run.log_density(draw, chain) = x.dot(exponent.lazyProduct(x));
    }
  }
  return run;
}

}  // namespace bayesjd::internal
