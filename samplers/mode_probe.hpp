// What checking a fit asks of its model.
#pragma once

#include "bayesjd/diagnostics/likelihood_ratio.hpp"
#include "bayesjd/samplers/common/score_scatter.hpp"
#include "bayesjd/samplers/common/separation.hpp"

namespace bayesjd::internal {

struct Refit {
  Vector record;     // the new mode, aligned to the old
  PairSpread noise;  // for new matrices: of their change alone
};

// The selected model at its mode. Any number of threads may call it at once.
class ModeProbe {
 public:
  virtual ~ModeProbe() = default;

  // The pairs of components that the likelihood itself cannot tell apart.
  virtual PairFlags alike() const = 0;

  // M x M: how far each pair's eigenvalues differ, on any scale that `Refit::noise` shares.
  virtual Matrix gaps() const = 0;

  virtual ScoreScatter scatter(const double* draw) const = 0;

  // Against unrelated covariances, if the likelihood allows that test.
  virtual std::optional<LikelihoodRatio> test() const = 0;

  // Takes B to the coordinates in which its angles are measured. Empty if it lies in them.
  virtual Matrix sphering() const { return {}; }

  // The mode for new matrices, whose log-likelihoods `weights` multiply. No matrices stand for the
  // old ones.
  virtual Refit refit(const Matrices& matrices, const Array& weights) const = 0;
};

}  // namespace bayesjd::internal
