#include "bayesjd/engine/model_evidence.hpp"

#include "bayesjd/core/interrupt.hpp"
#include "bayesjd/diagnostics/evidence.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {

Evidence estimate_evidence(const Task& task, const State& mode, const DrawStore& store) {
  constexpr Index most_shaping_points = 4096;
  const RecordLayout& layout = store.layout();
  const Index half = store.draws() / 2;
  const auto stream = [&](Index chain, Index part) {
    return Rng({task.options.sampler.seed, mode.components(), chain, 2 * store.draws() + part,
                Purpose::evidence});
  };
  const auto point_at = [&](const EvidenceTarget& target, Index chain, Index draw, Rng& rng) {
    const double* record = store.record(chain, draw);
    return target.point_of(layout.basis.in(record),
                           layout.noise_variance.in(record).array() / task.family.variance_unit(),
                           rng);
  };

  const EvidenceTarget shape(task.family, mode);
  const Index stride = 1 + half * store.chains() / most_shaping_points;
  const Index each = (half + stride - 1) / stride;
  Rng first_stream = stream(-1, 0);
  Matrix points(each * store.chains(), point_at(shape, 0, 0, first_stream).size());
  parallel_each(store.chains(), [&](Index chain) {
    Rng rng = stream(chain, 0);
    for (Index n = 0; n < each; ++n)
      points.row(chain * each + n) = point_at(shape, chain, n * stride, rng);
  });
  const NormalProposal proposal(points, shape.blocks());

  Matrix at_posterior(store.draws() - half, store.chains());
  Matrix at_proposal(at_posterior.rows(), at_posterior.cols());
  parallel_each(store.chains(), [&](Index chain) {
    EvidenceTarget target(task.family, mode);
    Rng rng = stream(chain, 1);
    const auto log_ratio = [&](const Vector& point) {
      return target.log_density(point) - proposal.log_density(point);
    };
    for (Index n = 0; n < at_posterior.rows(); ++n) {
      poll_interrupt();
      at_posterior(n, chain) = log_ratio(point_at(target, chain, half + n, rng));
      at_proposal(n, chain) = log_ratio(proposal.draw(rng));
    }
  });
  const BridgeEstimate estimate = bridge(at_posterior, at_proposal);
  return {estimate.log_evidence, estimate.standard_error};
}

double wanted_evidence_error(Index size, Index components) {
  return 0.015 + 0.003 * static_cast<double>(free_angles(size, components));
}

}  // namespace bayesjd::internal
