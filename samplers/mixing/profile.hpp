// The non-orthogonal log posterior as a function of the filters alone, with the variances at their
// best.
#pragma once

#include "bayesjd/samplers/mixing/problem.hpp"

namespace bayesjd::internal {

// `emphasis` multiplies all that a matrix adds. A profile of floats keeps about five digits.
template <typename Real>
class Profile {
 public:
  Profile(const MixingProblem& problem, const Array& emphasis, Index components);

  // To these filters, at unit length.
  void move_to(const Matrix& filters);

  // To filters whose T_k[m,m] are known, as K x N. That leaves no gradient.
  void settle(const Matrix& filters, const Matrix& powers);

  double value() const { return value_; }
  double total_freedom() const { return freedom_.sum(); }
  const Matrix& filters() const { return filters_; }
  const Matrix& powers() const { return powers_; }
  const Rows& weights() const { return weights_; }  // nu_k / lambda_km
  MixingState state() const { return {filters_, variances_.leftCols(components_)}; }
  double log_likelihood() const;

  // Entry (j, m) of these two is for adding some of filter j to filter m. Both are over nu.
  Matrix gradient() const;
  Matrix curvatures() const;

 private:
  double best_level(Index m) const;

  const MixingProblem& problem_;
  Index components_;
  Array emphasis_;
  Array freedom_;
  Array shapes_;  // of the variances' conditionals, with their emphasis
  const Eigen::MatrixX<Real>& stack_;
  RowsOf<Real> images_;  // row kN + i: row i of C_k times the filters
  Matrix filters_;
  Matrix powers_;
  Array levels_;
  Matrix variances_;
  Rows weights_;
  double log_volume_ = 0;
  double value_ = 0;
};

}  // namespace bayesjd::internal
