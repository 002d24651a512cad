// Blind source separation (SOBI): the lagged covariances of a whitened recording.
#include <algorithm>
#include <numeric>

#include "bayesjd/analyses/sample_analysis.hpp"
#include "bayesjd/analyses/stretches.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/signals/covariance.hpp"

namespace bayesjd::internal {
namespace {

class Bss final : public SampleAnalysis {
 public:
  Bss()
      : SampleAnalysis({.name = "bss",
                        .features = {Feature::columns, Feature::transpose, Feature::lags},
                        .space = Space::whitened,
                        .projected = Projected::sources}) {}

  Observations read(const Request& request, Use /*use*/) const override {
    return read_recording(request.data);
  }

  Units units(const Request& request, const Dataset& dataset) const override {
    return stretch_units(dataset, request.bss.lags.values);
  }

  void examine(const Request& /*request*/, const Dataset& /*dataset*/, const Units& units,
               Findings& findings) const override {
    examine_stretches(units, findings);
  }

 private:
  SimulatedSamples simulate(const DataConfig& data) const override {
    return simulate_recording(*data.simulate, data.simulate_samples);
  }

  Observations observe(const DataConfig& /*data*/,
                       const SimulatedSamples& simulated) const override {
    Observations observations = simulated_units(simulated.samples.rows(), 0);
    observations.samples = centred(simulated.samples);
    return observations;
  }

  void prepare(const Request& request, Dataset& dataset) const override {
    Observations& observations = dataset.observations;
    const Matrix& samples = observations.samples;
    std::vector<Index> lengths(observations.starts.begin() + 1, observations.starts.end());
    lengths.push_back(samples.rows());
    std::adjacent_difference(lengths.begin(), lengths.end(), lengths.begin());
    const Index longest = *std::max_element(lengths.begin(), lengths.end());
    const std::vector<Index>& lags = request.bss.lags.values;
    const Index greatest = *std::max_element(lags.begin(), lags.end());
    if (greatest >= longest) {
      refuse("its longest unbroken stretch has ", longest, " samples of ", samples.cols(),
             " channels, too few for lag ", greatest,
             "; lower bss.lags, or set data.transpose if its rows are the channels");
    }
    if (lengths.size() > 1) {
      observations.notes.push_back(text("The recording has ", lengths.size(),
                                        " separate stretches, from files, gaps, cuts or dropped "
                                        "rows. No lag reaches across them."));
    }
    whiten_and_report(inner_products(samples, samples) / static_cast<double>(samples.rows()),
                      dataset);
    dataset.matrices = lagged_covariances(product(samples, dataset.whitening.forward.transpose()),
                                          observations.starts, lags);
    dataset.centre = Vector::Zero(samples.cols());
  }
};

}  // namespace

const Analysis& bss_analysis() {
  static const Bss analysis;
  return analysis;
}

}  // namespace bayesjd::internal
