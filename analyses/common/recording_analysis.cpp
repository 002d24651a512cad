#include "bayesjd/analyses/common/recording_analysis.hpp"

#include "bayesjd/analyses/common/replication.hpp"
#include "bayesjd/analyses/common/stretches.hpp"
#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/observations/recording.hpp"
#include "bayesjd/data/signals/covariance.hpp"

namespace bayesjd::internal {
namespace {

// Refuses fewer samples than channels, which usually means that the array is transposed. The check
// is skipped if the user chose the columns, or if a stored run is being resumed.
void check_orientation(const DataConfig& data, const Observations& observations) {
  const Matrix& samples = observations.samples;
  const bool is_meant = !data.columns.empty() || data.inherited.contains("data.transpose");
  if (is_meant || samples.rows() >= samples.cols()) return;
  refuse(data.paths[0].string(), ": has ", samples.rows(), " samples of ", samples.cols(),
         " channels, too few to separate sources; ",
         observations.epoch_shape ? "set data.layout (--layout) if its axes are in another order"
         : data.transpose         ? "leave data.transpose out if its columns are the channels"
                          : "set data.transpose (--transpose true) if its rows are the channels");
}

}  // namespace

Observations RecordingAnalysis::read(const Request& request, Use use) const {
  Observations observations = read_recording(request.data);
  if (use == Use::fit) check_orientation(request.data, observations);
  return observations;
}

void RecordingAnalysis::examine(const Request& request, const Dataset& dataset, const Units& units,
                                Findings& findings) const {
  examine_stretches(units, findings);
  Result& result = findings.result;
  result.check.replication =
      has_intervals(result) && units.are_enough()
          ? replication(product(findings.mapped.filters.value().mode, dataset.whitening.backward),
                        options(request, dataset), units)
          : Vector::Constant(result.components, undefined);
}

Matrix RecordingAnalysis::whiten_recording(Dataset& dataset) {
  const Matrix& samples = dataset.observations.samples;
  whiten_and_report(summed_products(samples, samples) / static_cast<double>(samples.rows()),
                    dataset);
  dataset.centre = Vector::Zero(samples.cols());
  return whitened_samples(dataset);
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
