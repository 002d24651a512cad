// The levels of Flury's hierarchy, and what each says about the groups' covariances.
#pragma once

#include <string>

#include "bayesjd/engine/model.hpp"
#include "bayesjd/samplers/partial/groups.hpp"

namespace bayesjd::internal {

// Each is a special case of the next.
enum class Structure { equal, proportional, common, partial, unrelated };

// The word that results use.
std::string structure_name(Structure structure);

struct Level {
  // Returns the level with that many common vectors. All but one imply the last.
  static Level sharing(Index vectors, Index size);

  bool is_pooled() const { return structure <= Structure::proportional; }

  // The parameters that `count` unrelated covariances have, and this level has not.
  Index freedom(Index size, Index count) const;

  // Returns BIC less that of unrelated covariances, given the chi^2 against them.
  double bic(double statistic, const Covariances& covariances) const;

  // Such as "all common" or "2 common".
  std::string label() const;

  Structure structure;
  Index common;  // the number of common vectors
};

// Where a chain or a mode stands.
struct LevelState {
  static LevelState unpack(const Arrays& arrays) {
    return {arrays.at("basis"), arrays.at("eigenvalues")};
  }
  Arrays pack() const { return {{"basis", frame}, {"eigenvalues", eigenvalues}}; }

  Index common() const { return eigenvalues.cols(); }
  Matrix rest() const { return frame.rightCols(frame.cols() - common()); }

  // Returns the fit to group k, in the coordinates of the frame. The rest is as in its covariance.
  Matrix fitted(Index k, const Matrix& covariance) const;

  Matrix frame;        // N x N, with the common vectors first
  Matrix eigenvalues;  // K x M
};

// Returns the variances along the first `common` columns, as K x M.
Matrix variances_along(const Matrices& matrices, const Matrix& frame, Index common);

// Returns the maximum likelihood fit that a climb from `frame` reaches. A pooled level has only
// one.
LevelState fit_level(const Level& level, const Covariances& covariances, const Matrix& frame,
                     double least_gain);

// The log density of `freedom` centred normal samples with this covariance, if `fitted` is true.
double normal_log_likelihood(const Matrix& covariance, double freedom, const Matrix& fitted);

// Writes a draw or a mode. `rests` holds each group's covariance in the rest of the frame.
void record_state(const Schema& schema, const Covariances& covariances, const LevelState& state,
                  const Matrices& rests, double* record);

std::vector<Quantity> level_quantities(bool has_rest);

}  // namespace bayesjd::internal
