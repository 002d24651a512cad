#include "bayesjd/data/signals/band_pass.hpp"
#include "bayesjd/core/platform/interrupt.hpp"

#include <array>
#include <complex>
#include <numbers>

namespace bayesjd::internal {
namespace {

constexpr int order = 4;

// The filter gain (1 + b1 z^-1 + b2 z^-2) / (1 + a1 z^-1 + a2 z^-2). The default changes nothing.
struct Section {
  double gain = 1;
  double b1 = 0;
  double b2 = 0;
  double a1 = 0;
  double a2 = 0;
};

using Sections = std::array<Section, order>;

// Returns the poles of the low-pass prototype, one from each conjugate pair.
std::complex<double> prototype_pole(int pair, double radius) {
  return std::polar(radius, std::numbers::pi * (2 * pair + 1 + order) / (2 * order));
}

// The bilinear transform takes an analogue pole, with its conjugate, to one section.
Section section_of(std::complex<double> pole, double gain, double b1, double b2) {
  const auto digital = (1.0 + pole) / (1.0 - pole);
  return {gain / std::norm(1.0 - pole), b1, b2, -2 * digital.real(), std::norm(digital)};
}

// For one edge, the prototype's poles are scaled to it. For two, each pole p becomes the two roots
// of s^2 - p width s + centre^2.
Sections design(double low, double high) {
  const double lower = std::tan(std::numbers::pi * low);
  const double upper = std::tan(std::numbers::pi * high);
  Sections sections;
  for (int pair = 0; pair < order / 2; ++pair) {
    if (high == 0.5) {
      sections[pair] = section_of(prototype_pole(pair, lower), 1, -2, 1);
    } else if (low == 0) {
      sections[pair] = section_of(prototype_pole(pair, upper), upper * upper, 2, 1);
    } else {
      const auto half = prototype_pole(pair, (upper - lower) / 2);
      const auto root = std::sqrt(half * half - lower * upper);
      sections[2 * pair] = section_of(half + root, upper - lower, 0, -1);
      sections[2 * pair + 1] = section_of(half - root, upper - lower, 0, -1);
    }
  }
  return sections;
}

// The filter starts as if the signal had always had its first value, which only a low-pass passes.
void filter_forwards(const Sections& sections, bool keeps_level, Vector& signal) {
  const double level = signal[0];
  std::array<std::array<double, 2>, order> states{};
  for (double& value : signal) {
    value -= level;
    for (int n = 0; n < order; ++n) {
      const Section& section = sections[n];
      const double input = section.gain * value;
      value = input + states[n][0];
      states[n] = {states[n][1] + section.b1 * input - section.a1 * value,
                   section.b2 * input - section.a2 * value};
    }
  }
  if (keeps_level) signal.array() += level;
}

}  // namespace

Matrix band_pass(const Matrix& samples, double low, double high) {
  const auto sections = design(low, high);
  const Index length = samples.rows();
  // The ends are continued by point reflection, for about as long as the filter rings.
  const auto pad = static_cast<Index>(
      std::min(static_cast<double>(length - 1), 6 / (low > 0 ? std::min(low, high - low) : high)));
  Matrix filtered(length, samples.cols());
  Vector signal(length + 2 * pad);
  for (Index c = 0; c < samples.cols(); ++c) {
    poll_interrupt();
    const auto column = samples.col(c).array();
    signal.head(pad) = 2 * column[0] - column.segment(1, pad).reverse();
    signal.segment(pad, length) = column;
    signal.tail(pad) = 2 * column[length - 1] - column.segment(length - 1 - pad, pad).reverse();
    for (int pass = 0; pass < 2; ++pass) {
      filter_forwards(sections, low == 0, signal);
      signal.reverseInPlace();
    }
    filtered.col(c) = signal.segment(pad, length);
  }
  return filtered;
}

}  // namespace bayesjd::internal
