// What the analyses of a continuous recording share.
#pragma once

#include "bayesjd/analyses/common/sample_analysis.hpp"

namespace bayesjd::internal {

class RecordingAnalysis : public SampleAnalysis {
 public:
  using SampleAnalysis::SampleAnalysis;

  Observations read(const Request& request, Use use) const final;

  // Warns of a stretch of the recording that dominates a source.
  void examine(const Request& request, const Dataset& dataset, const Units& units,
               Findings& findings) const override;

 protected:
  // Sets the dataset's whitening and centre, and returns the whitened samples.
  static Matrix whiten_recording(Dataset& dataset);

 private:
  SimulatedSamples simulate(const DataConfig& data) const final;
  Observations observe(const DataConfig& data, const SimulatedSamples& simulated) const final;
};

}  // namespace bayesjd::internal
