#include "bayesjd/data/signals/cosine_transform.hpp"

#include <complex>
#include <numbers>
#include <unsupported/Eigen/FFT>

#include "bayesjd/core/platform/interrupt.hpp"

namespace bayesjd::internal {
namespace {

using Complex = std::complex<double>;

// Makhoul (1980): the even samples and then the odd ones, backwards, have a Fourier transform that
// these factors take to the cosine transform.
Index folded_place(Index sample, Index length) {
  return sample % 2 == 0 ? sample / 2 : length - 1 - sample / 2;
}

std::vector<Complex> quarter_shifts(Index length) {
  std::vector<Complex> shifts(length);
  const auto n = static_cast<double>(length);
  for (Index k = 0; k < length; ++k)
    shifts[k] = std::polar(std::sqrt((k == 0 ? 1 : 2) / n),
                           -std::numbers::pi * static_cast<double>(k) / (2 * n));
  return shifts;
}

}  // namespace

struct CosineTransform::Fourier : Eigen::FFT<double> {};

CosineTransform::CosineTransform() : fourier_(std::make_unique<Fourier>()) {}
CosineTransform::~CosineTransform() = default;

Index fast_length(Index most) {
  for (Index length = most;; --length) {
    Index rest = length;
    for (const Index prime : {2, 3, 5, 7}) {
      while (rest > 1 && rest % prime == 0) rest /= prime;
    }
    if (rest <= 1) return length;
  }
}

void CosineTransform::forward(Eigen::Ref<Matrix> columns) {
  const Index length = columns.rows();
  if (length < 2) return;
  const std::vector<Complex> shifts = quarter_shifts(length);
  std::vector<double> folded(length);
  std::vector<Complex> spectrum(length);
  for (auto column : columns.colwise()) {
    poll_interrupt();
    for (Index t = 0; t < length; ++t) folded[folded_place(t, length)] = column[t];
    fourier_->fwd(spectrum.data(), folded.data(), length);
    for (Index k = 0; k < length; ++k) column[k] = (shifts[k] * spectrum[k]).real();
  }
}

void CosineTransform::backward(Eigen::Ref<Matrix> columns) {
  const Index length = columns.rows();
  if (length < 2) return;
  const std::vector<Complex> shifts = quarter_shifts(length);
  std::vector<double> folded(length);
  std::vector<Complex> spectrum(length);
  for (auto column : columns.colwise()) {
    poll_interrupt();
    for (Index k = 0; k < length; ++k)
      spectrum[k] = Complex(column[k], k == 0 ? 0 : -column[length - k]) * std::conj(shifts[k]) /
                    std::norm(shifts[k]);
    fourier_->inv(folded.data(), spectrum.data(), length);
    for (Index t = 0; t < length; ++t) column[t] = folded[folded_place(t, length)];
  }
}

}  // namespace bayesjd::internal
