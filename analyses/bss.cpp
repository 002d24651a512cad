// Blind source separation (SOBI): the lagged covariances of a whitened recording.
#include <algorithm>
#include <numeric>

#include "bayesjd/analyses/common/recording_analysis.hpp"
#include "bayesjd/analyses/common/stretches.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/signals/covariance.hpp"

namespace bayesjd::internal {
namespace {

class Bss final : public RecordingAnalysis {
 public:
  Bss()
      : RecordingAnalysis(
            {.name = "bss",
             .features = {Feature::columns, Feature::transpose, Feature::lags, Feature::band},
             .kinds = {&orthogonal_kind(), &nonorthogonal_kind()},
             .space = Space::whitened,
             .projected = Projected::sources,
             .has_even_noise = true}) {}

  // Lagged covariances are no Wishart matrices, even if they happen to be positive definite.
  Options options(const Request& request, const Dataset& dataset) const override {
    if (is_orthonormal(request)) return RecordingAnalysis::options(request, dataset);
    Options options = request.options;
    if (!request.components_given) options.model.components = {dataset.whitening.rank()};
    if (!options.model.likelihood) options.model.likelihood = Likelihood::symmetric;
    options.model.whiten = false;  // the recording is whitened already
    return options;
  }

  Units units(const Request& request, const Dataset& dataset) const override {
    return stretch_units(dataset, request.bss.lags.values);
  }

 private:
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
      refuse("its longest unbroken part has ", longest, " samples of ", samples.cols(),
             " channels, too few for lag ", greatest,
             "; lower bss.lags, or set data.transpose if its rows are the channels");
    }
    if (lengths.size() > 1) {
      observations.notes.push_back(
          text("The recording has ", lengths.size(),
               " separate parts, from files, epochs, gaps, cuts or dropped "
               "rows. No lag reaches across them."));
    }
    dataset.matrices = lagged_covariances(whiten_recording(dataset), observations.starts, lags);
    dataset.matrix_name = "lag (samples)";
    dataset.lags = lags;
  }
};

}  // namespace

const Analysis& bss_analysis() {
  static const Bss analysis;
  return analysis;
}

}  // namespace bayesjd::internal
