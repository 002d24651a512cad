// If more vectors are common than a level holds, each subset of them is a mode of its posterior.
// The atlas gives each such mode a page, with coordinates in which it is near a standard normal.
// Chains jump between pages at the same coordinates, and the evidence adds the pages up. This is
// the Warp-U transformation of Wang, Jones and Meng (2022).
#pragma once

#include "bayesjd/core/random.hpp"
#include "bayesjd/samplers/common/chart.hpp"
#include "bayesjd/samplers/partial/ladder.hpp"

namespace bayesjd::internal {

class Atlas {
 public:
  // Lists `best` and the modes near it that have weight, as far as `affordable_climbs` allows.
  Atlas(const Groups& groups, const SharedFrame& best);

  // Common vectors belong to the page whose mode is nearest to them.
  const Matrix& nearest_mode(const Matrix& basis) const {
    return pages_[page_of(basis)].mode.frame;
  }

  // The approximate share of the posterior that lies on the page of these vectors.
  double share_of(const Matrix& basis) const;

  // Returns the coordinates of the common vectors on their own page.
  Vector coordinates(const Matrix& basis) const { return locate(basis).point; }

  // Returns the log of a density of the coordinates whose integral is the mean of `density`.
  double log_density(const FrameDensity& density, const Vector& point) const;

  // Proposes the same coordinates on another page. It leaves `density` invariant.
  void jump(const FrameDensity& density, Matrix& frame, Rng& rng) const;

 private:
  struct Page {
    SharedFrame mode;
    Chart chart;
    Matrices roots;     // for each common vector, from standard coordinates to the chart's
    Matrices inverses;  // of the roots
    double log_stretch = 0;
    double log_weight = 0;  // by Laplace's approximation, up to a constant
  };

  struct Place {
    Index page;
    Vector point;
    std::vector<Index> columns;  // of the vectors that match the mode's, in the mode's order
  };

  Page page_at(const Covariances& covariances, const FrameDensity& density, SharedFrame mode) const;
  bool lists(const SharedFrame& shared) const;
  Index page_of(const Matrix& basis) const;
  Place locate(const Matrix& basis) const;
  double log_density_on(Index page, const FrameDensity& density, const Vector& point,
                        Matrix& frame) const;

  Index common_;
  std::vector<Page> pages_;
};

}  // namespace bayesjd::internal
