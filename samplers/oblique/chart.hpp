// Coordinates for B around a mode, in which the posterior is nearly standard normal.
#pragma once

#include "bayesjd/samplers/oblique/regression.hpp"

namespace bayesjd::internal {

// Each column has N - 1 stereographic coordinates around the mode's column, which cover the whole
// sphere but one point. A column's sign is free, so only the near half counts. The coordinates are
// then whitened by the posterior's curvature at the mode.
class ObliqueChart {
 public:
  // The curvature is a dense matrix. With more coordinates than this it costs more than it gains.
  static bool can_whiten(Index size, Index components) { return components * (size - 1) <= 600; }

  // `mode` is a state at or near a mode.
  ObliqueChart(const NormalErrors& errors, const State& mode);

  Index dimension() const { return tangents_.cols(); }

  Vector coordinates(const Matrix& basis) const;

  struct Place {
    Matrix basis;
    Matrix offsets;      // (N - 1) x M: the coordinates before their whitening
    double log_density;  // of uniform columns, in the coordinates
    bool is_near;        // whether every column lies in the near half of its sphere
  };
  Place place(const Vector& coordinates) const;

  // Takes a gradient by B to the coordinates, and adds that of the place's log density.
  Vector pull_back(const Place& place, const Matrix& gradient) const;

 private:
  auto tangents_of(Index m) const {
    return tangents_.middleCols(m * (centre_.rows() - 1), centre_.rows() - 1);
  }

  Matrix curvature(const NormalErrors& errors, const Parameters& parameters) const;

  Matrix centre_;
  Matrix tangents_;  // for each column in turn, an orthonormal basis of the directions across it
  Matrix factor_;    // the curvature's Cholesky factor, or empty if it is too large
  double log_constant_;
};

}  // namespace bayesjd::internal
