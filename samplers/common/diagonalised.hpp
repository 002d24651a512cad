// The checks of a fit that need only the matrices in a basis that diagonalises them: how they
// scatter around B, and which components they cannot tell apart.
#pragma once

#include <functional>
#include <vector>

#include "bayesjd/samplers/common/congruence.hpp"

namespace bayesjd::internal {

// The matrices in a basis of all N directions, of which the first M are the components.
struct Diagonalised {
  const Congruence& matrices;
  Index components;

  // These return, for each k, the model's mean of T_k[j,j] and the inverse variance of T_k[i,j], or
  // of each of its parts.
  std::function<Array(Index j)> expected;
  std::function<Array(Index i, Index j)> precision;
};

// What one draw shows about the angle of each component i with each later column j, as M x N.
struct PairScores {
  PairScores() = default;
  PairScores(Index count, Index components, Index directions);

  // `weights` are each matrix's share of the information on the angle, and sum to 1.
  void add(Index i, Index j, const Array& weights, const Array& squared_residuals,
           double angle_variance);

  Matrix squares;        // the weighted mean square of the standardised residuals
  Matrix concentration;  // the sum of the squares of those weights
  Matrix variance;       // the posterior's, of the angle; 0 if the matrices say nothing about it
  Matrix information;    // K x M: how much each matrix says about each component's direction
};

// It costs about one sweep.
PairScores pair_scores(const Diagonalised& draw);

struct ScoreScatter {
  Vector sd_ratio;  // for each component, the sd implied by the scatter / the posterior sd
  bool as_expected = true;
  double worst_pair = 1;  // the largest such ratio among the pairs that differ significantly
};

// Tests whether the matrices scatter around B as much as the likelihood expects. If they do,
// resampling would only reproduce the posterior. The test is made on the mean over the draws.
ScoreScatter score_scatter(const std::vector<PairScores>& draws);

// An M x M array, of which only the entries above the diagonal are used.
using PairFlags = Eigen::ArrayXX<bool>;

// Whether the matrices spread further along p than along q, by more than noise would explain.
bool separable(const Array& p, const Array& squared_q, const Array& precision,
               const Algebra& algebra = real_numbers);

// Flags the pairs whose eigenvalues differ by no more than noise. The noise level is the model's,
// or that of the residuals if it is larger.
PairFlags alike_pairs(const Diagonalised& mode);

// Statistics of each pair's 2 x 2 blocks of T, in units of the noise variance.
struct PairSpread {
  PairSpread() = default;
  explicit PairSpread(Index components) : gap(Matrix::Zero(components, components)), cross(gap) {}

  // `p` is half the difference of each block's diagonal, and `q` its off-diagonal entry.
  void set(Index i, Index j, const Array& p, const Array& q, const Array& precision);

  Matrix gap;    // how far the blocks are from multiples of the identity, on their best common axes
  Matrix cross;  // the sum of the squares of their off-diagonal entries
};

// It needs real matrices. If `origin` is given, the statistics are computed from the difference
// between T and its T.
PairSpread pair_spread(const Diagonalised& mode, const Congruence* origin = nullptr);

// Returns the connected groups of two or more components (counted from 0) that the pairs form.
std::vector<std::vector<Index>> linked_groups(const PairFlags& pairs);

}  // namespace bayesjd::internal
