#include "bayesjd/analyses/recording_analysis.hpp"

#include "bayesjd/analyses/stretches.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/datasets/recording.hpp"
#include "bayesjd/signals/covariance.hpp"

namespace bayesjd::internal {

Observations RecordingAnalysis::read(const Request& request, Use /*use*/) const {
  return read_recording(request.data);
}

void RecordingAnalysis::examine(const Request& /*request*/, const Dataset& /*dataset*/,
                                const Units& units, Findings& findings) const {
  examine_stretches(units, findings);
}

Matrix RecordingAnalysis::whiten_recording(Dataset& dataset) {
  const Matrix& samples = dataset.observations.samples;
  whiten_and_report(inner_products(samples, samples) / static_cast<double>(samples.rows()),
                    dataset);
  dataset.centre = Vector::Zero(samples.cols());
  return product(samples, dataset.whitening.forward.transpose());
}

SimulatedSamples RecordingAnalysis::simulate(const DataConfig& data) const {
  return simulate_recording(*data.simulate, data.simulate_samples);
}

Observations RecordingAnalysis::observe(const DataConfig& data,
                                        const SimulatedSamples& simulated) const {
  Observations observations = simulated_units(simulated.samples.rows(), 0);
  observations.samples = centred(simulated.samples);
  observations.rate = data.rate;
  filter_recording(data, observations);
  return observations;
}

}  // namespace bayesjd::internal
