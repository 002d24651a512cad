// The model nu_k C_k ~ Wishart(nu_k, A diag(lambda_k) A'), for any invertible A. W = A^-1 has the
// prior |det W|^-N dW, which is invariant under linear maps of the channels. The variances of M
// sources are InvGamma(a, a). The other sources, called steady, have variance 1 in every matrix.
//
// Rescaling a filter only rescales its variances, so filters are kept at any scale. A source's
// `level` is that scale: its variances are InvGamma(a, a * level), or equal the level if steady.
//
// For complex matrices A is complex, and the prior is |det W|^-2N dW. Here nu_k counts real degrees
// of freedom, two for each sample, and the conditionals are then those of real matrices.
#pragma once

#include <memory>
#include <mutex>
#include <tuple>

#include "bayesjd/data/signals/whitening.hpp"
#include "bayesjd/diagnostics/convention.hpp"
#include "bayesjd/samplers/mixing/unmixing.hpp"

namespace bayesjd::internal {

// The matrices side by side, in their real form, for matrix products. All threads share one copy in
// each precision, which is made when it is first asked for.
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
  // `round` says that no matrix has an eigenvalue under 1e-4 of its mean eigenvalue.
  MixingProblem(const Matrices& matrices, Array degrees, double prior_shape, bool round = false,
                const Algebra& algebra = real_numbers);

  PackedData data;
  Array freedom;          // nu_k
  double shape;           // a
  bool tolerates_floats;  // floats would save time, and keep three digits of every variance
  std::shared_ptr<Stacks> stacks = std::make_shared<Stacks>();
};

// The log density of a pair is a difference of sums of size nu, so floats round it by 1e-7 nu.
inline bool can_sample_in_floats(const MixingProblem& problem) {
  return problem.tolerates_floats && problem.freedom.sum() <= 2e5;
}

// With this many steady sources, updating pairs of them would take most of a pass, although it
// changes no other source's filter or pattern.
inline bool has_many_steady(Index size, Index components) {
  return size - components >= 16;
}

struct MixingState {
  Index components() const { return variances.cols(); }

  Matrix filters;    // N x N, with a filter in each column
  Matrix variances;  // K x M
};

// Returns the log-likelihood of nu_k centred normal samples per matrix. `log_volume` is the log of
// |det W|, and `powers` holds T_k[m,m] as K x N. Only the sources in `variances` add their terms.
double mixing_log_likelihood(const MixingProblem& problem, double log_volume, const Matrix& powers,
                             const Eigen::Ref<const Matrix>& variances);

// What every M of one data set shares.
struct MixingSetup {
  MixingProblem problem;  // in sphered coordinates
  Whitening fitted;       // maps the input matrices' coordinates to the sphered ones
  Whitening channels;     // maps the channels to the sphered coordinates
  Array pooling;          // the matrices' weights in the pooled covariance
  double log_jacobian;    // what sphering adds to a log density
  Order order;
};

}  // namespace bayesjd::internal
