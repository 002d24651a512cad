#include "bayesjd/core/random.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "bayesjd/core/vector_math.hpp"

namespace bayesjd::internal {
namespace {

std::uint64_t variant_of_streams = 0;

// The SplitMix64 finaliser: a bijection in which every input bit reaches every output bit.
std::uint64_t avalanche(std::uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// PCG streams with consecutive ids are measurably correlated, so state and stream are both hashed.
pcg64 engine_for(const StreamKey& key) {
  constexpr std::uint64_t golden = 0x9e3779b97f4a7c15;
  std::array<std::uint64_t, 4> words = {golden, 2 * golden, 3 * golden, 4 * golden};
  for (std::uint64_t& word : words) word ^= avalanche(variant_of_streams);  // avalanche(0) is 0
  for (const std::uint64_t field :
       {key.seed, static_cast<std::uint64_t>(key.candidate), static_cast<std::uint64_t>(key.chain),
        static_cast<std::uint64_t>(key.sweep), static_cast<std::uint64_t>(key.purpose)}) {
    for (std::uint64_t& word : words) word = avalanche(word ^ field) + golden;
  }
  const auto join = [](std::uint64_t high, std::uint64_t low) {
    return (pcg_extras::pcg128_t{high} << 64) | low;
  };
  return {join(words[0], words[1]), join(words[2], words[3])};
}

double bell(double x) {
  return std::exp(-0.5 * x * x);
}

// The ziggurat of Marsaglia and Tsang (2000): layers of equal area under exp(-x^2 / 2). Layer i
// spans [0, edge[i]], and lies wholly under the curve up to edge[i + 1]. Layer 0 holds the tail.
struct Ziggurat {
  static constexpr std::size_t layers = 256;
  static constexpr double tail_start = 3.6541528853610088;

  Ziggurat() noexcept {
    const double tail =
        std::sqrt(std::numbers::pi / 2) * std::erfc(tail_start / std::numbers::sqrt2);
    const double area = tail_start * bell(tail_start) + tail;
    edge[0] = area / bell(tail_start);
    edge[1] = tail_start;
    for (std::size_t i = 2; i < layers; ++i) {
      edge[i] = std::sqrt(-2 * std::log(area / edge[i - 1] + bell(edge[i - 1])));
    }
    for (std::size_t i = 0; i <= layers; ++i) height[i] = bell(edge[i]);
  }

  static std::size_t layer(std::uint64_t word) { return word % layers; }

  // The high 53 bits of `word` give a signed position, and the low 8 bits choose the layer.
  double position(std::uint64_t word) const {
    return static_cast<double>(static_cast<std::int64_t>(word) >> 11) * 0x1p-52 * edge[layer(word)];
  }

  bool in_core(std::uint64_t word, double x) const { return std::abs(x) < edge[layer(word) + 1]; }

  std::array<double, layers + 1> edge{};
  std::array<double, layers + 1> height{};
};

const Ziggurat& ziggurat() {
  static const Ziggurat table;
  return table;
}

// By Marsaglia and Tsang (2000), d (1 + t)^3 is Gamma(d + 1/3) if the density of t is that of N(0,
// 1 / (9 d)) times a factor of at most 1. This returns the logarithm of that factor.
double log_gamma_factor(double d, double t) {
  return 3 * d * (std::log1p(t) - t * (1 - t * (0.5 - t / 3)));
}

// Accepts without a logarithm, since log_gamma_factor(d, t) >= -3 d t^4 / (4 min(1, 1 + t)).
bool surely_under_gamma_factor(double d, double t, double u) {
  const double nearer = 1 + (t - std::abs(t)) / 2;  // min(1, 1 + t), without a branch
  return (1 - u) * nearer > 0.75 * d * (t * t) * (t * t);
}

}  // namespace

void set_stream_variant(std::uint64_t variant) {
  variant_of_streams = variant;
}

std::uint64_t stream_variant() {
  return variant_of_streams;
}

Rng::Rng(const StreamKey& key) : engine_(engine_for(key)) {}

double Rng::normal_outside_core(std::uint64_t word) {
  const Ziggurat& table = ziggurat();
  const std::size_t layer = Ziggurat::layer(word);
  const double x = table.position(word);
  if (layer == 0) {
    double excess = 0;
    do {
      excess = -std::log(uniform()) / Ziggurat::tail_start;
    } while (-2 * std::log(uniform()) < excess * excess);
    return std::copysign(Ziggurat::tail_start + excess, x);
  }
  const double y = std::lerp(table.height[layer], table.height[layer + 1], uniform());
  return y < bell(x) ? x : normal();
}

double Rng::normal() {
  const Ziggurat& table = ziggurat();
  const std::uint64_t word = bits();
  const double x = table.position(word);
  return table.in_core(word, x) ? x : normal_outside_core(word);
}

void Rng::fill_normal(std::span<double> values) {
  const Ziggurat& table = ziggurat();
  pcg64 engine = engine_;  // a local copy stays in registers
  for (double& value : values) {
    const std::uint64_t word = engine();
    value = table.position(word);
    if (!table.in_core(word, value)) [[unlikely]] {
      engine_ = engine;
      value = normal_outside_core(word);
      engine = engine_;
    }
  }
  engine_ = engine;
}

[[gnu::flatten]] double Rng::gamma(double shape) {
  double value = 0;
  fill_gamma(shape, {&value, 1});
  return value;
}

void Rng::fill_gamma(double shape, std::span<double> values) {
  if (!(shape > 0) || !std::isfinite(shape)) {
    std::fill(values.begin(), values.end(), std::numeric_limits<double>::quiet_NaN());
    return;
  }
  if (shape < 1) {
    fill_gamma(shape + 1, values);
    for (double& value : values)
      value = std::max(value * std::pow(uniform(), 1 / shape), std::numeric_limits<double>::min());
    return;
  }
  const double d = shape - 1.0 / 3;
  const double c = 1 / std::sqrt(9 * d);
  const auto accepted = [d](double t, double u) {
    if (surely_under_gamma_factor(d, t, u)) [[likely]]
      return true;
    return t > -1 && std::log(u) <= log_gamma_factor(d, t);
  };
  fill_normal(values);
  for (double& value : values) {
    double t = c * value;
    while (!accepted(t, uniform())) t = c * normal();
    value = d * (1 + t) * (1 + t) * (1 + t);
  }
}

// This is the over-relaxation step of Adler (1981).
double Rng::relax_normal(double current, double strength) {
  return std::sqrt(1 - strength * strength) * normal() - strength * current;
}

// Adler's step leaves the normal part of the density of t invariant, and a Metropolis test corrects
// for the remaining factor. That test accepts if an exponential variate exceeds minus the log of
// the ratio. Beyond a bound on that, the variate's excess is exponential again. So one variate,
// `clock`, serves for many values.
void Rng::relax_gammas(std::span<const double> shapes, std::span<double> values, double strength) {
  GammaProposals batch;
  double clock = -std::log(uniform());
  for (std::size_t first = 0; first < values.size(); first += GammaProposals::most) {
    const std::size_t count = std::min(GammaProposals::most, values.size() - first);
    fill_normal(std::span(batch.noise).first(count));
    batch.make(&shapes[first], &values[first], static_cast<std::ptrdiff_t>(count), strength);
    for (std::size_t n = 0; n < count; ++n) {
      double& value = values[first + n];
      if (clock > batch.hazard[n] && strength > 0) [[likely]] {
        clock -= batch.hazard[n];
        value = batch.proposal[n];
      } else if (!(shapes[first + n] >= 1 && strength > 0)) {
        value = gamma(shapes[first + n]);
      } else {
        const double d = shapes[first + n] - 1.0 / 3;
        const double from = std::cbrt(value / d) - 1;
        const double t =
            std::sqrt((1 - strength * strength) / (9 * d)) * batch.noise[n] - strength * from;
        if (t > -1 && clock >= log_gamma_factor(d, from) - log_gamma_factor(d, t))
          value = d * (1 + t) * (1 + t) * (1 + t);
        clock = -std::log(uniform());
      }
    }
  }
}

Matrix normal_matrix(Index rows, Index columns, Rng& rng) {
  Matrix matrix(rows, columns);
  rng.fill_normal(values_of(matrix));
  return matrix;
}

Matrix random_basis(Index size, Rng& rng, const Algebra& algebra) {
  Matrix basis = normal_matrix(algebra.parts * size, size, rng);
  algebra.orthonormalise(basis);
  algebra.orthonormalise(basis);  // the second pass removes what an ill-conditioned draw left
  return basis;
}

}  // namespace bayesjd::internal
