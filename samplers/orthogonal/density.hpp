// The posterior density of an orthonormal B, as the evidence integrates it.
#pragma once

#include "bayesjd/samplers/orthogonal/chart.hpp"
#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

// The unnormalised posterior density of a point: the chart's coordinates, and then the family's
// scale if it has one. It integrates to the evidence. An instance serves one thread.
class FrameDensity {
 public:
  FrameDensity(const Family& family, const State& mode);

  // The lengths of the runs of coordinates that may be strongly correlated.
  std::vector<Index> blocks() const;

  // Of an aligned draw. The noise variances are in the units of the packed data.
  Vector point_of(const Matrix& basis, const Array& noise_variance, Rng& rng) const;

  double log_density(const Vector& point);

 private:
  const Family& family_;
  Index components_;
  Chart chart_;
  std::unique_ptr<Marginal> marginal_;
  Frame frame_;
  Statistics statistics_;
};

}  // namespace bayesjd::internal
