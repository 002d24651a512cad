#include "bayesjd/signals/band_pass.hpp"
#include "bayesjd/core/interrupt.hpp"

#include <array>
#include <complex>
#include <numbers>

namespace bayesjd::internal {
namespace {

constexpr int order = 4;

// gain (1 - z^-2) / (1 + a1 z^-1 + a2 z^-2).
struct Section {
  double gain;
  double a1;
  double a2;
};

// Each pole p of the low-pass prototype becomes the two roots of s^2 - p width s + centre^2, and
// the bilinear transform takes each, with its conjugate, to one section.
std::array<Section, order> design(double low, double high) {
  const double lower = std::tan(std::numbers::pi * low);
  const double upper = std::tan(std::numbers::pi * high);
  std::array<Section, order> sections{};
  for (int n = 0; n < order; ++n) {
    const int pair = n / 2;
    const auto half =
        std::polar((upper - lower) / 2, std::numbers::pi * (2 * pair + 1 + order) / (2 * order));
    const auto pole = half + (n % 2 == 0 ? 1.0 : -1.0) * std::sqrt(half * half - lower * upper);
    const auto digital = (1.0 + pole) / (1.0 - pole);
    sections[n] = {(upper - lower) / std::norm(1.0 - pole), -2 * digital.real(),
                   std::norm(digital)};
  }
  return sections;
}

// As if the signal had always had its first value, which passes as zero.
void filter_forwards(const std::array<Section, order>& sections, Vector& signal) {
  const double level = signal[0];
  std::array<std::array<double, 2>, order> states{};
  for (double& value : signal) {
    value -= level;
    for (int n = 0; n < order; ++n) {
      const double input = sections[n].gain * value;
      value = input + states[n][0];
      states[n] = {states[n][1] - sections[n].a1 * value, -input - sections[n].a2 * value};
    }
  }
}

}  // namespace

Matrix band_pass(const Matrix& samples, double low, double high) {
  const auto sections = design(low, high);
  const Index length = samples.rows();
  // The ends are continued by point reflection, for about as long as the filter rings.
  const auto pad =
      static_cast<Index>(std::min(static_cast<double>(length - 1), 6 / std::min(low, high - low)));
  Matrix filtered(length, samples.cols());
  Vector signal(length + 2 * pad);
  for (Index c = 0; c < samples.cols(); ++c) {
    poll_interrupt();
    const auto column = samples.col(c).array();
    signal.head(pad) = 2 * column[0] - column.segment(1, pad).reverse();
    signal.segment(pad, length) = column;
    signal.tail(pad) = 2 * column[length - 1] - column.segment(length - 1 - pad, pad).reverse();
    for (int pass = 0; pass < 2; ++pass) {
      filter_forwards(sections, signal);
      signal.reverseInPlace();
    }
    filtered.col(c) = signal.segment(pad, length);
  }
  return filtered;
}

}  // namespace bayesjd::internal
