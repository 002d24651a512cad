// Two columns within the plane that they span.
#pragma once

#include "bayesjd/samplers/oblique/regression.hpp"

namespace bayesjd::internal {

// A symmetric 2 x 2 block is a point (r_0, r_1, r_2) in orthonormal coordinates: its trace, the
// difference of its diagonal, and twice its corner, each over sqrt(2). The term of a column at the
// angle theta is then (1, cos 2 theta, sin 2 theta) / sqrt(2).
struct Plane {
  Eigen::Matrix2d axes;    // of the plane, as mixes of the two columns; the first bisects them
  Eigen::ArrayX3d blocks;  // of each matrix, less the terms of all other columns
  double cosine;           // between the two columns
};

// Keeps C_k b_m for every matrix and column, so that a plane costs only O(K (N + M)).
class Planes {
 public:
  Planes(const PackedData& data, State state);

  const State& state() const { return state_; }

  // Returns b_m' E_k b_l for each matrix.
  Array residual(Index m, Index l) const;

  // Returns nothing if the columns are too nearly parallel to span a plane.
  std::optional<Plane> of(Index m, Index l) const;

  // A Metropolis step of both columns within their plane, with their eigenvalues integrated out.
  // If it moves them, it draws those anew.
  void move(Index m, Index l, Rng& rng);

 private:
  Eigen::Map<const Matrix> images_of(Index m) const;

  State state_;
  Matrix cosines_;
  Matrix images_;  // column m holds C_k b_m, as K x N
};

}  // namespace bayesjd::internal
