// The model nu_k C_k ~ Wishart(nu_k, A diag(lambda_k) A'), for any invertible A. W = A^-1 has the
// prior |det W|^-N dW, which no mixing of the channels changes. The variances of M sources are
// InvGamma(a, a), and those of the other sources are 1.
//
// A filter's scale trades against its variances. So filters are kept at any scale, and a source's
// `level` says what 1 has become: its variances are InvGamma(a, a level), or else equal to it.
#pragma once

#include <memory>
#include <mutex>
#include <tuple>

#include "bayesjd/samplers/mixing/unmixing.hpp"

namespace bayesjd::internal {

// The matrices side by side, as N x NK, for matrix products. All threads share one copy in each
// precision, which is made when it is first asked for.
class Stacks {
 public:
  template <typename Real>
  const Eigen::MatrixX<Real>& of(const PackedData& data);

 private:
  std::mutex mutex_;
  std::tuple<Eigen::MatrixXf, Matrix> made_;
};

// The matrices are positive definite, and their sum is well conditioned.
struct MixingProblem {
  // Matrices are `round` if none has an eigenvalue under 1e-4 of its mean one.
  MixingProblem(const Matrices& matrices, Array degrees, double prior_shape, bool round = false);

  PackedData data;
  Array freedom;          // nu_k
  double shape;           // a
  bool tolerates_floats;  // they would keep three digits of any variance, and save time
  std::shared_ptr<Stacks> stacks = std::make_shared<Stacks>();
};

// The log density of a pair is a difference of sums of size nu, so floats round it by 1e-7 nu.
inline bool can_sample_in_floats(const MixingProblem& problem) {
  return problem.tolerates_floats && problem.freedom.sum() <= 2e5;
}

// With so many steady sources, most of a pass would go to mixing them with one another, which
// changes no filter or pattern of the others.
inline bool has_many_steady(Index size, Index components) {
  return size - components >= 16;
}

struct MixingState {
  Index components() const { return variances.cols(); }

  Matrix filters;    // N x N, a filter a column
  Matrix variances;  // K x M
};

// Of nu_k centred normal samples, from the filters' `log_volume`, and from T_k[m,m] and the
// variance of each source, as K x N. Where sources are left out, so are their terms.
double mixing_log_likelihood(const MixingProblem& problem, double log_volume, const Matrix& powers,
                             const Eigen::Ref<const Matrix>& variances);

}  // namespace bayesjd::internal
