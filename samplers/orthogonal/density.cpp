#include "bayesjd/samplers/orthogonal/density.hpp"

#include <cmath>

#include "bayesjd/diagnostics/tails.hpp"

namespace bayesjd::internal {

FrameDensity::FrameDensity(const Family& family, const State& mode)
    : family_(family),
      components_(mode.components()),
      chart_(mode.basis, components_),
      marginal_(family.marginal(components_)),
      frame_(family.data()),
      statistics_(family.data().count, components_) {}

std::vector<Index> FrameDensity::blocks() const {
  std::vector<Index> lengths;
  for (Index m = 0; m < std::min(components_, family_.data().size - 1); ++m)
    lengths.push_back(family_.data().size - m - 1);
  if (marginal_->has_scale()) lengths.push_back(1);
  return lengths;
}

Vector FrameDensity::point_of(const Matrix& basis, const Array& noise_variance, Rng& rng) const {
  Vector point = chart_.coordinates(basis);
  if (!marginal_->has_scale()) return point;
  point.conservativeResize(point.size() + 1);
  point[point.size() - 1] = marginal_->draw_scale(noise_variance, rng);
  return point;
}

// The density is multiplied by M!, since the aligned region covers only one order of the columns.
double FrameDensity::log_density(const Vector& point) {
  const Index angles = free_angles(family_.data().size, components_);
  Matrix basis;
  const double log_prior = chart_.place(point.head(angles), basis);
  if (!std::isfinite(log_prior)) return log_prior;
  frame_.reset(basis);
  family_.observe(frame_, statistics_);
  return log_gamma(static_cast<double>(components_ + 1)) + log_prior +
         marginal_->log_density(statistics_, marginal_->has_scale() ? point[angles] : 0);
}

}  // namespace bayesjd::internal
