// The non-orthogonal log posterior as a function of the filters, maximised over the variances.
#pragma once

#include "bayesjd/samplers/mixing/problem.hpp"

namespace bayesjd::internal {

// `emphasis` weights each matrix's term. With floats, the value has about five correct digits.
template <typename Real>
class Profile {
 public:
  Profile(const MixingProblem& problem, const Array& emphasis, Index components);

  // Evaluates the profile at these filters, scaled to unit length.
  void move_to(const Matrix& filters);

  // Evaluates it from known T_k[m,m], given as K x N. `gradient` is not valid after this call.
  void settle(const Matrix& filters, const Matrix& powers);

  const Algebra& algebra() const { return problem_.data.algebra; }
  double value() const { return value_; }
  double total_freedom() const { return total_freedom_; }
  const Matrix& filters() const { return filters_; }
  const Matrix& powers() const { return powers_; }
  const Rows& weights() const { return weights_; }  // nu_k / lambda_km
  MixingState state() const { return {filters_, variances_.leftCols(components_)}; }
  double log_likelihood() const;

  // Entry (j, m) of each is a derivative for adding some of filter j to filter m, divided by nu.
  // A complex gradient is stacked, and its two parts have the same curvature.
  Matrix gradient() const;
  Matrix curvatures() const;

 private:
  double settle_source(Index m, Array& data);
  double best_level(const Array& data, double level) const;

  const MixingProblem& problem_;
  Index components_;
  double total_emphasis_;
  Array freedom_;
  double total_freedom_ = freedom_.sum();
  Array shapes_;          // of the variances' conditionals, times the emphasis
  Array inverse_shapes_;  // without the emphasis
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
