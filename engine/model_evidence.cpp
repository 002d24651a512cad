#include "bayesjd/engine/model_evidence.hpp"

#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/diagnostics/bridge.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {

Evidence estimate_evidence(const Model& model, const Mode& mode, std::uint64_t seed,
                           const DrawStore& store) {
  constexpr Index most_shaping_points = 4096;
  const EvidenceSource& source = *model.evidence_source();
  const Index half = store.draws() / 2;
  const auto stream = [&](Index chain, Index part) {
    return Rng({seed, model.candidate.key, chain, 2 * store.draws() + part, Purpose::evidence});
  };

  const auto shape = source.evidence_target(mode);
  const Index stride = 1 + half * store.chains() / most_shaping_points;
  const Index each = (half + stride - 1) / stride;
  Rng first_stream = stream(-1, 0);
  Matrix points(each * store.chains(), shape->point_of(store.record(0, 0), first_stream).size());
  parallel_each(store.chains(), [&](Index chain) {
    Rng rng = stream(chain, 0);
    for (Index n = 0; n < each; ++n)
      points.row(chain * each + n) = shape->point_of(store.record(chain, n * stride), rng);
  });
  const NormalProposal proposal(points, shape->blocks());

  Matrix at_posterior(store.draws() - half, store.chains());
  Matrix at_proposal(at_posterior.rows(), at_posterior.cols());
  parallel_each(store.chains(), [&](Index chain) {
    const auto target = source.evidence_target(mode);
    Rng rng = stream(chain, 1);
    const auto log_ratio = [&](const Vector& point) {
      return target->log_density(point) - proposal.log_density(point);
    };
    for (Index n = 0; n < at_posterior.rows(); ++n) {
      poll_interrupt();
      at_posterior(n, chain) = log_ratio(target->point_of(store.record(chain, half + n), rng));
      at_proposal(n, chain) = log_ratio(proposal.draw(rng));
    }
  });
  const BridgeEstimate estimate = bridge(at_posterior, at_proposal);
  return {estimate.log_evidence, estimate.standard_error};
}

double wanted_evidence_error(Index dimension) {
  return 0.015 + 0.003 * static_cast<double>(dimension);
}

}  // namespace bayesjd::internal
