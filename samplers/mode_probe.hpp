// The interface that a model implements so that its fit can be checked and resampled.
#pragma once

#include "bayesjd/core/random.hpp"
#include "bayesjd/diagnostics/likelihood_ratio.hpp"
#include "bayesjd/samplers/common/diagonalised.hpp"

namespace bayesjd::internal {

// One matrix's part of the log-likelihood at a mode. It may leave out what all candidates share.
struct MatrixTerm {
  double log_likelihood = 0;
  Matrix slope;  // its derivative by the entries of the matrix
};

struct Refit {
  Vector record;     // the new mode, aligned to the old
  PairSpread noise;  // computed from the change in the matrices, if it was asked for
};

// The selected model at its mode. Any number of threads may call it at once.
class ModeProbe {
 public:
  virtual ~ModeProbe() = default;

  // The pairs of components that the likelihood itself cannot tell apart.
  virtual PairFlags alike() const = 0;

  // Returns how far each pair's eigenvalues differ, as M x M, on the scale of `Refit::noise`.
  virtual Matrix gaps() const = 0;

  virtual PairScores scores(const double* draw) const = 0;

  // Tests the model against unrelated covariances, if the likelihood allows that test.
  virtual std::optional<LikelihoodRatio> test() const = 0;

  // Returns the map to the coordinates in which B's angles are measured. Empty means the identity.
  virtual Matrix sphering() const { return {}; }

  // Finds the mode for new matrices, with their log-likelihoods multiplied by `weights`. If
  // `matrices` is empty, the original matrices are used. Only new ones can be asked for their
  // noise.
  virtual Refit refit(const Matrices& matrices, const Array& weights, bool with_noise) const = 0;

  // A refit moves the eigenvalues of an unchanged matrix only through B. This adds to a refit's
  // record the noise that the model expects of them, with each matrix's variance times its share.
  virtual void add_own_noise(const Array& shares, Rng& rng, double* record) const = 0;
};

// Multiplies each row's variances by the noise of sample variances on its degrees of freedom.
inline void add_variance_noise(const Array& freedom, Rng& rng, Eigen::Map<RowMatrix> variances) {
  for (Index k = 0; k < variances.rows(); ++k) {
    for (double& variance : variances.row(k))
      variance *= 2 * rng.gamma(freedom[k] / 2) / freedom[k];
  }
}

}  // namespace bayesjd::internal
