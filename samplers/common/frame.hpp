// An orthogonal or unitary frame Q, whose first M columns are B, kept together with the matrices
// T_k = Q' sym(C_k) Q.
#pragma once

#include "bayesjd/samplers/common/angles.hpp"
#include "bayesjd/samplers/common/congruence.hpp"

namespace bayesjd::internal {

// The weights that define the frame's conditional log density, in a linear and a quadratic form.
struct FrameWeights {
  FrameWeights(Index count, Index components)
      : linear(components + 1, count), quadratic(1, count) {}

  Index components() const { return linear.count() - 1; }

  Rows linear;     // sum_km linear[m][k] T_k[m,m]; the last row, for columns outside B, is zero
  Rows quadratic;  // sum_km quadratic[0][k] T_k[m,m]^2, with the eigenvalues integrated out
  bool integrated = true;  // whether pairs within B use the quadratic form
};

// The sums over T that a likelihood needs, whether T is stored in floats or in doubles.
class FrameSums {
 public:
  virtual ~FrameSums() = default;

  // Sets diagonal(k, m) to T_k[m,m], for as many m as `diagonal` has columns.
  virtual void copy_diagonals(Matrix& diagonal) const = 0;

  // sum[0][k] = the squared norm of T_k without its first `components` diagonal entries. Summed
  // directly, since subtracting them from the total cancels at low noise.
  virtual void unexplained(Index components, Rows& sum) const = 0;

  // sum[0][k] = the sum of max(T_k[j,j], 0) over j >= components.
  virtual void trace_outside(Index components, Rows& sum) const = 0;
};

// Each `rotate_` method rotates each of its pairs of columns once, by an MCMC step for the angle.
// If `rng` is null, it rotates to the conditional mode instead and returns the gain in log density.
template <typename Real>
class FrameOf final : public CongruenceOf<Real>, public FrameSums {
 public:
  using CongruenceOf<Real>::CongruenceOf;

  // Makes `basis` orthonormal again and recomputes T, which clears the rounding of past rotations.
  void reset(const Matrix& basis);

  // Rotates the pairs that have one column in B and one outside it.
  double rotate_across(const FrameWeights& weights, Rng* rng);
  double rotate_within(const FrameWeights& weights, Rng* rng);

  // Calls `rotate_across`, then `rotate_within`, which leaves the eigenvalues out of date.
  double rotate_all(const FrameWeights& weights, Rng* rng);

  // One weighted Jacobi sweep over the columns from `first` on. Those from `end` on are not paired
  // with one another.
  double diagonalise(Index first, Index end, const Rows& weight);

  void copy_diagonals(Matrix& diagonal) const override;
  void unexplained(Index components, Rows& sum) const override;
  void trace_outside(Index components, Rows& sum) const override;

 private:
  using CongruenceOf<Real>::basis_;
  using CongruenceOf<Real>::data_;
  using CongruenceOf<Real>::entries_;
  using CongruenceOf<Real>::loops_;

  struct Move {
    VonMises density;
    bool quarter;  // the density is of four times the angle instead of twice
  };

  template <typename MoveOf>
  double rotate_tile(const simd::Tile& tile, const MoveOf& move_of, simd::TileTurns& turns,
                     Rng* rng);
  template <typename MoveOf>
  double rotate_range(Index first, Index last, const MoveOf& move_of, Rng* rng);
  template <typename MoveOf>
  double rotate_with_rest(Index first, Index last, const MoveOf& move_of, Rng* rng);
  template <typename MoveOf>
  double rotate_pairs(const simd::Tile& pairs, const MoveOf& move_of, Rng* rng);
  void add_squares(Index first, Index end, double factor, RowsOf<Real>& scratch, Rows& sum) const;

  auto linear_moves(const FrameWeights& weights);
  auto quadratic_moves(const Rows& weight);

  mutable RowsOf<Real> partial_sum_{1,
                                    data_.count};  // for floats alone, so threads may share a Frame
};

using Frame = FrameOf<double>;

// Returns the dimension of the N x M orthonormal matrices, which equals the rotations in a sweep.
inline Index free_angles(Index size, Index components) {
  return size * components - components * (components + 1) / 2;
}

// A complex pair has two angles. The phases of the columns do not count.
inline Index free_angles(const PackedData& data, Index components) {
  return data.algebra.parts * free_angles(data.size, components);
}

}  // namespace bayesjd::internal
