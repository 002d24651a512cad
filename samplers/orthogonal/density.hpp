// The posterior density of an orthonormal B, for bridge sampling.
#pragma once

#include "bayesjd/samplers/orthogonal/chart.hpp"
#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

// An unnormalised density whose integral is the evidence. A point holds the chart's coordinates,
// and then the family's log scale if it has one. Each thread needs its own instance.
class FrameDensity {
 public:
  FrameDensity(const Family& family, const State& mode);

  // Returns the sizes of the blocks of consecutive coordinates that may be strongly correlated.
  std::vector<Index> blocks() const;

  // Converts an aligned draw to a point. The noise variances are in the units of the packed data.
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
