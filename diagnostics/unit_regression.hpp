// Least squares for rows that belong to independent units, such as subjects with their recordings.
#pragma once

#include <cstdint>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// A term that varies within some unit is estimated from the differences within units alone, so no
// unit's own level enters it. The other terms are estimated from the units' means, less those.
class UnitRegression {
 public:
  // `terms` is rows x terms, without a constant. The units are numbered from 0, without gaps.
  UnitRegression(const Matrix& terms, std::vector<Index> unit_of);

  Index units() const { return sizes_.size(); }
  bool is_within(Index term) const;

  // How many units show anything of the term: those in which it varies, if it does in any, and
  // otherwise those that do not have its commonest value.
  Index informative_units(Index term) const;

  // The first terms that cannot be told apart, or none. The last is a sum of multiples of the rest.
  std::vector<Index> confounded() const;

  // Terms x rows: the map from responses to coefficients, with a weight for each unit.
  Matrix estimator(const Array& weights) const;

  // Terms x responses: the share of permutations in which the greatest |t| of a term's family, over
  // all responses, reaches this one's. Rows change places within their units, or whole units do.
  Matrix family_wise_p(const Matrix& responses, const std::vector<Index>& family_of,
                       std::uint64_t seed) const;

 private:
  // The comparisons within units, or those between them. Its rows are the rows, or the units.
  struct Stratum {
    std::vector<Index> terms;
    Matrix columns;                          // one for each term, centred within each block
    std::vector<Index> unit_of;              // for each of its rows
    std::vector<std::vector<Index>> blocks;  // rows that may change places
  };

  Matrix unit_means(const Matrix& values) const;

  std::vector<Index> unit_of_;
  Array sizes_;   // of the units
  Matrix means_;  // units x terms
  Stratum within_;
  Stratum between_;
};

// Returns the multiple of a coefficient's resampled sd that is half the width of its 90% interval.
// `estimator` is its row of the plain estimator, and `moves` has a row for each resample, with the
// change in that. Resamples vary too little if few units decide the coefficient, and their sd is
// then uncertain too. This corrects for both, as Bell and McCaffrey (2002) do for a sandwich.
double interval_reach(const Vector& estimator, const Matrix& moves);

}  // namespace bayesjd::internal
