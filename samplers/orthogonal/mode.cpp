#include "bayesjd/samplers/orthogonal/mode.hpp"

#include "bayesjd/samplers/common/normal_errors.hpp"

namespace bayesjd::internal {
namespace {

constexpr int max_parameter_steps = 200;

// Returns the largest squared relative change, capped so that a few slow matrices cause no delay.
double squared_change(const Array& before, const Array& after) {
  const Array squares = (after / before - 1).square();
  return std::min(squares.maxCoeff(), 100 * squares.mean());
}

// Maximises over all parameters except the frame.
void settle(const Family& family, const Statistics& statistics, double tolerance,
            Parameters& parameters) {
  Array variance;
  Array ratio;
  for (int step = 0; step < max_parameter_steps; ++step) {
    variance = parameters.noise_variance;
    ratio = parameters.signal_ratio;
    family.maximise(statistics, parameters);
    const double change = squared_change(variance, parameters.noise_variance) +
                          squared_change(ratio, parameters.signal_ratio);
    if (change < 1e-3 * tolerance) break;
  }
}

// Coordinate ascent from one frame.
class Climber {
 public:
  Climber(const Family& family, const State& start, const Effort& effort)
      : family_(family),
        effort_(effort),
        frame_(family.data()),
        statistics_(family.data().count, start.components()),
        weights_(family.data().count, start.components()),
        parameters_(family.data().count, start.components()) {
    frame_.reset(start.basis);
    family_.observe(frame_, statistics_);
    family_.initialise(statistics_, parameters_, Start::peak);
  }

  // Climbs the joint density itself. Returns false if that heads for a spike.
  bool climb_freely() {
    constexpr Index sweeps_between_looks = 4;
    statistics_.pull = 0;
    bool arrived = false;
    for (Index sweep = 0;; ++sweep) {
      settle();
      const bool is_last = arrived || sweep == effort_.max_sweeps;
      if (is_last || sweep % sweeps_between_looks == 1) {
        if (is_restrained()) return false;
        statistics_.pull = 0;
      }
      if (is_last) return true;
      arrived = turn();
    }
  }

  // Near a spike the frame hardly moves until the noise has recovered, so both must come to rest.
  void climb_fairly() {
    bool arrived = false;
    for (Index sweep = 0; sweep < effort_.max_sweeps && !arrived; ++sweep) {
      const Array noise = parameters_.noise_variance;
      family_.gauge_pull(parameters_, statistics_);
      settle();
      arrived =
          turn() && squared_change(noise, parameters_.noise_variance) <= 10 * effort_.tolerance;
    }
    settle();
  }

  bool is_restrained() {
    family_.gauge_pull(parameters_, statistics_);
    return family_.is_restrained(statistics_, parameters_);
  }

  void settle() { internal::settle(family_, statistics_, effort_.tolerance, parameters_); }

  FrameMode mode(bool interior) const {
    const double log_likelihood = family_.log_likelihood(statistics_, parameters_);
    return {{frame_.basis(), parameters_},
            log_likelihood,
            log_likelihood + family_.log_prior(parameters_),
            interior};
  }

 private:
  // Makes one sweep, and returns whether it gained too little to go on.
  bool turn() {
    const auto pairs = static_cast<double>(free_angles(family_.data(), weights_.components()));
    family_.weigh(parameters_, weights_);
    const double gain = frame_.rotate_all(weights_, nullptr);
    family_.observe(frame_, statistics_);
    return gain <= effort_.tolerance * pairs;
  }

  const Family& family_;
  Effort effort_;
  Frame frame_;
  Statistics statistics_;
  FrameWeights weights_;
  Parameters parameters_;
};

}  // namespace

// A start may lie in a spike though a true peak is near. So the free climb gets a second try from
// where the fair one ends, and the result is the same from both sides.
FrameMode find_mode(const Family& family, const State& start, const Effort& effort) {
  Climber climber(family, start, effort);
  if (climber.climb_freely()) return climber.mode(true);
  climber.climb_fairly();
  FrameMode fair = climber.mode(false);
  return !climber.is_restrained() && climber.climb_freely() ? climber.mode(true) : fair;
}

double log_likelihood_at(const Family& family, const Frame& frame, Index components) {
  constexpr double loosely = 10;
  Statistics statistics(family.data().count, components);
  Parameters parameters(family.data().count, components);
  family.observe(frame, statistics);
  family.initialise(statistics, parameters, Start::peak);
  family.gauge_pull(parameters, statistics);
  if (!family.is_restrained(statistics, parameters)) statistics.pull = 0;
  settle(family, statistics, loosely, parameters);
  return family.log_likelihood(statistics, parameters);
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
  const Array least_noise = 0.1 * parameters.noise_variance;  // a resample may have a spike
  const auto settle_roughly = [&] {
    family.observe(frame, statistics);
    if (!mode.interior) family.gauge_pull(parameters, statistics);
    for (int pass = 0; pass < 2; ++pass) {
      family.maximise(statistics, parameters);
      parameters.noise_variance = parameters.noise_variance.max(least_noise);
    }
  };
  const auto distance_from = [&](const Matrix& other) -> Array {
    return (family.data().algebra.in_phase_with(frame.basis(), other) - other)
        .leftCols(components)
        .colwise()
        .norm();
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
  Climber climber(family, start, {1, 0});
  climber.settle();
  const FrameMode mode = climber.mode(true);
  return fits_exactly(mode.state.parameters.noise_variance) ? std::optional(mode) : std::nullopt;
}

}  // namespace bayesjd::internal
