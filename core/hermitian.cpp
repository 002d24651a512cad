#include "bayesjd/core/hermitian.hpp"

#include "bayesjd/core/checks.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/core/precision.hpp"

namespace bayesjd::internal {
namespace {

Matrix form_of(const Matrix& real, const Matrix& imaginary) {
  Matrix both(2 * real.rows(), real.cols());
  both << real, imaginary;
  return complex_numbers.real_form(both);
}

[[noreturn]] void refuse_not_hermitian(const Matrix& form, std::size_t number) {
  const Index size = form.cols() / 2;
  Index row = 0;
  Index column = 0;
  const double gap =
      complex_numbers.moduli((form - form.transpose()).leftCols(size)).maxCoeff(&row, &column);
  refuse("matrix ", number, " is complex and not Hermitian: row ", row + 1, ", column ", column + 1,
         row == column ? text(" has the imaginary part ", form(size + row, row))
                       : text(" differs from the conjugate of its mirror image by ", gap),
         "; check that it was formed with the conjugate transpose, or average it with that");
}

}  // namespace

void check_hermitian(const Matrices& real, const Matrices& imaginary) {
  check_matrices(real);
  check_matrices(imaginary);
  Matrices forms;
  for (std::size_t k = 0; k < real.size(); ++k) forms.push_back(form_of(real[k], imaginary[k]));
  const double precision = stored_precision(forms);
  for (std::size_t k = 0; k < forms.size(); ++k) {
    if (!is_symmetric(forms[k], precision)) refuse_not_hermitian(forms[k], k + 1);
  }
}

Matrices hermitian_forms(Matrices real, const Matrices& imaginary, const Algebra& algebra) {
  if (!algebra.is_complex()) return real;
  const Index size = real[0].rows();
  if (2 * size > max_size) {
    refuse("the matrices are ", size, " x ", size, ", over the limit of ", max_size / 2,
           " rows for a complex B; use fewer channels");
  }
  const Matrix zero = Matrix::Zero(size, size);
  for (std::size_t k = 0; k < real.size(); ++k)
    real[k] = form_of(real[k], imaginary.empty() ? zero : imaginary[k]);
  return real;
}

ComplexMatrix hermitian_matrix(const Matrix& form, const Algebra& algebra) {
  return algebra.as_complex(form.leftCols(algebra.size_of(form)));
}

}  // namespace bayesjd::internal
