#include "bayesjd/samplers/orthogonal/mode.hpp"

namespace bayesjd::internal {
namespace {

// A noise variance under this fraction of its typical value is taken to be collapsing to zero.
constexpr double collapse_ratio = 0.1;
constexpr int max_parameter_steps = 200;

// Returns the largest squared relative change, capped so that a few slow matrices cause no delay.
double squared_change(const Array& before, const Array& after) {
  const Array squares = (after / before - 1).square();
  return std::min(squares.maxCoeff(), 100 * squares.mean());
}

// Maximises over all parameters except the frame. Returns false if a noise variance collapses.
bool settle(const Family& family, const Statistics& statistics, const Array& typical_noise,
            NoiseRule rule, double tolerance, Parameters& parameters) {
  Array variance;
  Array ratio;
  for (int step = 0; step < max_parameter_steps; ++step) {
    variance = parameters.noise_variance;
    ratio = parameters.signal_ratio;
    family.maximise(statistics, parameters, rule);
    if ((parameters.noise_variance < collapse_ratio * typical_noise).any()) return false;
    const double change = squared_change(variance, parameters.noise_variance) +
                          squared_change(ratio, parameters.signal_ratio);
    if (change < 1e-3 * tolerance) break;
  }
  return true;
}

std::optional<FrameMode> climb(const Family& family, const State& start, const Array& typical_noise,
                               NoiseRule rule, const Effort& effort) {
  const PackedData& data = family.data();
  const Index components = start.components();
  const auto pairs = static_cast<double>(free_angles(data.size, components));
  Frame frame(data);
  Statistics statistics(data.count, components);
  FrameWeights weights(data.count, components);
  Parameters parameters(data.count, components);

  frame.reset(start.basis);
  family.observe(frame, statistics);
  family.initialise(statistics, parameters, Start::peak);
  if (rule == NoiseRule::held) parameters.noise_variance = typical_noise;
  bool arrived = false;
  double gain = 0;
  for (Index sweep = 0;; ++sweep) {
    if (!settle(family, statistics, typical_noise, rule, effort.tolerance, parameters)) return {};
    if (arrived || sweep == effort.max_sweeps) break;
    family.weigh(parameters, weights);
    gain = frame.rotate_all(weights, nullptr);
    arrived = gain <= effort.tolerance * pairs;
    family.observe(frame, statistics);
  }
  const double log_likelihood = family.log_likelihood(statistics, parameters);
  return FrameMode{{frame.basis(), parameters},
                   log_likelihood,
                   log_likelihood + family.log_prior(parameters),
                   rule == NoiseRule::free,
                   gain};
}

}  // namespace

FrameMode find_mode(const Family& family, const State& start, const Array& typical_noise,
                    const Effort& effort) {
  if (auto mode = climb(family, start, typical_noise, NoiseRule::free, effort)) return *mode;
  return climb(family, start, typical_noise, NoiseRule::held, effort).value();
}

std::optional<FrameMode> find_peak(const Family& family, const State& start, const Effort& effort) {
  const Array& noise = start.parameters.noise_variance;
  auto mode = climb(family, start, noise, NoiseRule::free, effort);
  return mode && (mode->state.parameters.noise_variance >= noise / 2).all() ? mode : std::nullopt;
}

Parameters follow_mode(const Family& family, Frame& frame, const FrameMode& mode,
                       const Array& weights) {
  constexpr int max_sweeps = 30;
  constexpr double small_step = 0.02;
  constexpr double lost = 0.6;  // after a move this large, the column is undetermined anyway
  const Index components = mode.state.components();
  Statistics statistics(family.data().count, components);
  FrameWeights frame_weights(family.data().count, components);
  Parameters parameters = mode.state.parameters;
  const Array least_noise = collapse_ratio * parameters.noise_variance;
  const auto settle_roughly = [&] {
    family.observe(frame, statistics);
    for (int pass = 0; pass < 2; ++pass) {
      family.maximise(statistics, parameters, mode.interior ? NoiseRule::free : NoiseRule::held);
      parameters.noise_variance = parameters.noise_variance.max(least_noise);
    }
  };
  const auto distance_from = [&](const Matrix& other) -> Array {
    return (frame.basis() - other).leftCols(components).colwise().norm();
  };
  settle_roughly();
  for (int sweep = 0; sweep < max_sweeps; ++sweep) {
    const Matrix before = frame.basis();
    family.weigh(parameters, frame_weights);
    frame_weights.quadratic[0] *= weights;
    for (Index m = 0; m < components; ++m) frame_weights.linear[m] *= weights;
    frame.rotate_all(frame_weights, nullptr);
    settle_roughly();
    const Array moved = distance_from(mode.state.basis);
    if ((distance_from(before) <= small_step * moved + 1e-14 || moved > lost).all()) break;
  }
  return parameters;
}

std::optional<FrameMode> exact_mode(const Family& family, const State& start) {
  auto mode = climb(family, start, Array::Zero(family.data().count), NoiseRule::free, {1, 0});
  return mode && fits_exactly(mode->state.parameters.noise_variance) ? mode : std::nullopt;
}

}  // namespace bayesjd::internal
