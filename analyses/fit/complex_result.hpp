// What a fit of complex matrices found. Public.
#pragma once

#include "bayesjd/analyses/fit/result.hpp"

namespace bayesjd {

// As `Estimate`. An sd is the root mean square modulus of the deviation. The real parts of `lower`
// and `upper` are the interval of the real part, and likewise for the imaginary parts.
struct ComplexEstimate {
  ComplexMatrix mode;
  ComplexMatrix mean;
  Matrix sd;
  ComplexMatrix lower;
  ComplexMatrix upper;
  Matrix robust_sd;
  ComplexMatrix robust_lower;
  ComplexMatrix robust_upper;
};

// As `Draws`, with a complex B and complex filters.
class ComplexDraws : private Draws {
 public:
  ComplexDraws() = default;
  ComplexDraws(Draws parts, NumberField field) : Draws(std::move(parts)), field_(field) {}

  using Draws::chains;
  using Draws::draws_per_chain;
  using Draws::eigenvalues;
  using Draws::log_likelihood;
  using Draws::noise_variance;

  // NOLINTNEXTLINE(readability-identifier-naming)
  ComplexMatrix B(Index chain, Index draw) const { return joined(Draws::B(chain, draw)); }
  ComplexMatrix filters(Index chain, Index draw) const {
    return joined(Draws::filters(chain, draw).transpose()).adjoint();
  }

 private:
  ComplexMatrix joined(const Matrix& parts) const {
    if (field_ == NumberField::real) return parts;
    ComplexMatrix numbers = parts.topRows(parts.rows() / 2);
    numbers.imag() = parts.bottomRows(numbers.rows());
    return numbers;
  }

  NumberField field_ = NumberField::complex;
};

// These fields take the place of those in `Result`, whose contents are then internal.
struct ComplexResult : Result {
  ComplexEstimate B;
  Matrix B_mcse;
  ComplexEstimate filters;  // filters.mode * C * filters.mode.adjoint() is nearly diagonal
  ComplexDraws draws;
  ComplexDraws resamples;
};

namespace internal {

// These convert estimates that the engine holds as in engine/schema.hpp.
ComplexEstimate complex_columns(const Estimate& stacked, NumberField field = NumberField::complex);
ComplexEstimate complex_filters(const Estimate& rows, NumberField field = NumberField::complex);
ComplexResult complex_result(const Result& result);

}  // namespace internal
}  // namespace bayesjd
