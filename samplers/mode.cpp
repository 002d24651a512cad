#include "bayesjd/samplers/mode.hpp"

#include <cmath>
#include <optional>

namespace bayesjd::internal {
namespace {

// A noise variance this far under its typical value is on its way to zero.
constexpr double collapse_ratio = 0.1;
constexpr int max_parameter_steps = 200;

// Maximises over all but the frame. False if a noise variance collapses.
bool settle(const Family& family, const Statistics& statistics, const Array& typical_noise,
            NoiseRule rule, double tolerance, Parameters& parameters) {
  Array variance;
  Array ratio;
  for (int step = 0; step < max_parameter_steps; ++step) {
    variance = parameters.noise_variance;
    ratio = parameters.signal_ratio;
    family.maximise(statistics, parameters, rule);
    if ((parameters.noise_variance < collapse_ratio * typical_noise).any()) return false;
    const double change = (parameters.noise_variance / variance - 1).square().maxCoeff() +
                          (parameters.signal_ratio / ratio - 1).square().maxCoeff();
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
  for (Index sweep = 0;; ++sweep) {
    if (!settle(family, statistics, typical_noise, rule, effort.tolerance, parameters)) return {};
    if (arrived || sweep == effort.max_sweeps) break;
    family.weigh(parameters, weights);
    arrived = frame.rotate_all(weights, nullptr) <= effort.tolerance * pairs;
    family.observe(frame, statistics);
  }
  const double log_likelihood = family.log_likelihood(statistics, parameters);
  return FrameMode{{frame.basis(), parameters},
                   log_likelihood,
                   log_likelihood + family.log_prior(parameters),
                   rule == NoiseRule::free};
}

}  // namespace

FrameMode find_mode(const Family& family, const State& start, const Array& typical_noise,
                    const Effort& effort) {
  if (auto mode = climb(family, start, typical_noise, NoiseRule::free, effort)) return *mode;
  return climb(family, start, typical_noise, NoiseRule::held, effort).value();
}

std::optional<FrameMode> exact_mode(const Family& family, const State& start) {
  auto mode = climb(family, start, Array::Zero(family.data().count), NoiseRule::free, {1, 0});
  return mode && fits_exactly(mode->state.parameters.noise_variance) ? mode : std::nullopt;
}

}  // namespace bayesjd::internal
