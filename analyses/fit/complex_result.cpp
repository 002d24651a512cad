#include "bayesjd/analyses/fit/complex_result.hpp"

#include "bayesjd/core/algebra.hpp"
#include "bayesjd/engine/estimates.hpp"

namespace bayesjd::internal {
namespace {

const Algebra& algebra_in(NumberField field) {
  return field == NumberField::complex ? complex_numbers : real_numbers;
}

// Conjugation exchanges the ends of the imaginary part's interval.
ComplexMatrix end_of_adjoint(const ComplexMatrix& own, const ComplexMatrix& opposite) {
  ComplexMatrix end = own.transpose();
  end.imag() = -opposite.imag().transpose();
  return end;
}

}  // namespace

ComplexEstimate complex_columns(const Estimate& stacked, NumberField field) {
  const Algebra& algebra = algebra_in(field);
  return {algebra.as_complex(stacked.mode),
          algebra.as_complex(stacked.mean),
          algebra.moduli(stacked.sd),
          algebra.as_complex(stacked.lower),
          algebra.as_complex(stacked.upper),
          algebra.moduli(stacked.robust_sd),
          algebra.as_complex(stacked.robust_lower),
          algebra.as_complex(stacked.robust_upper)};
}

ComplexEstimate complex_filters(const Estimate& rows, NumberField field) {
  const ComplexEstimate columns = complex_columns(transposed(rows), field);
  return {columns.mode.adjoint(),
          columns.mean.adjoint(),
          columns.sd.transpose(),
          end_of_adjoint(columns.lower, columns.upper),
          end_of_adjoint(columns.upper, columns.lower),
          columns.robust_sd.transpose(),
          end_of_adjoint(columns.robust_lower, columns.robust_upper),
          end_of_adjoint(columns.robust_upper, columns.robust_lower)};
}

ComplexResult complex_result(const Result& result) {
  const NumberField field = result.field.value();
  return {result,
          complex_columns(result.B, field),
          algebra_in(field).moduli(result.B_mcse),
          complex_filters(result.filters, field),
          {result.draws, field},
          {result.resamples, field}};
}

}  // namespace bayesjd::internal
