// Independent component analysis: fits a mixing to a recording's bands and time blocks (slices).
#include <algorithm>

#include "bayesjd/analyses/common/recording_analysis.hpp"
#include "bayesjd/analyses/common/stretches.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/trial_moments.hpp"
#include "bayesjd/engine/estimates.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/samplers/mixing/pilot.hpp"
#include "bayesjd/samplers/mixing/sphering.hpp"

namespace bayesjd::internal {
namespace {

// Each slice is shrunk by this much towards the recording's covariance. The sources diagonalise
// that too, so this adds no bias. It limits what a filter can gain by cancelling one slice.
constexpr double slice_shrinkage = 1e-3;

// When blocks are used too, the bands' sample sizes are multiplied by this. On EEG it gives sources
// that are more nearly independent in new data, and it separates sounds almost as well as 1 does.
constexpr double band_weight = 1.0 / 3;

// Returns how many slices can each have at least 32 samples, and at least twice the rank.
Index most_slices(const Dataset& dataset, Index limit) {
  const Index least = std::max<Index>(2 * dataset.whitening.rank(), 32);
  return std::clamp<Index>(dataset.observations.samples.rows() / least, 2, limit);
}

Slices chosen_bands(const Request& request, const Dataset& dataset, Matrix white) {
  if (request.ica.bands == 0) return {};
  const double rate = dataset.observations.rate.value_or(1);
  const Band range = {request.data.band.lowest(rate), request.data.band.highest(rate)};
  Slices bands = frequency_bands(std::move(white), dataset.observations.starts,
                                 request.ica.bands.value_or(most_slices(dataset, 16)), range);
  if (request.ica.bands > std::ssize(bands.bands)) {
    refuse("ica.bands is ", *request.ica.bands, ", but its unbroken parts resolve only ",
           bands.bands.size(), " frequencies with power; ask for fewer");
  }
  return bands;
}

Index block_count(const Request& request, const Dataset& dataset, Slices bands) {
  const Index samples = dataset.observations.samples.rows();
  if (request.ica.blocks > samples / 2)
    refuse("ica.blocks is ", *request.ica.blocks, ", but it has ", samples,
           " samples; ask for at most half as many");
  if (request.ica.blocks) return *request.ica.blocks;
  const Index most = most_slices(dataset, 256);
  return bands.bands.size() < 2 ? most : useful_blocks(std::move(bands), most);
}

// Each slice's covariance as a sum over the stretches of the recording.
struct SliceSums {
  void add(const Slices& slices);

  Matrix shares;  // slices x stretches
  Array sizes{};
  std::vector<UnitSum> sums{};
};

void SliceSums::add(const Slices& slices) {
  const Index first_slice = shares.rows();
  const Index count = first_slice + std::ssize(slices.members);
  shares.conservativeResizeLike(Matrix::Zero(count, shares.cols()));
  sizes.conservativeResize(count);
  sizes.tail(count - first_slice) = slices.sizes();
  sums.resize(count, UnitSum(0, 0, 0));
  parallel_each(std::ssize(slices.members), [&](Index k) {
    std::vector<std::vector<Index>> parts(shares.cols());
    for (const Index row : slices.members[k])
      parts[stretch_at(slices.times[row], shares.cols(), slices.rows.rows())].push_back(row);
    const auto is_filled = [](const std::vector<Index>& part) { return !part.empty(); };
    const Index first = std::find_if(parts.begin(), parts.end(), is_filled) - parts.begin();
    const Index end = parts.rend() - std::find_if(parts.rbegin(), parts.rend(), is_filled);
    const double size = sizes[first_slice + k];
    UnitSum& sum = sums[first_slice + k] = UnitSum(slices.rows.cols(), first, end - first);
    for (Index n = first; n < end; ++n) {
      sum.set(n - first, shrunk(slices.squares_of(parts[n]) / size, slice_shrinkage));
      shares(first_slice + k, n) = static_cast<double>(parts[n].size()) / size;
    }
  });
}

// Neither neighbouring samples nor real sources are quite independent, so a pilot fit leaves more
// correlation than the sample sizes explain. Bands or blocks, whichever leave more, get less
// weight. Lowering both would only let the chains wander between modes, and resampling gives the
// true width of the intervals anyway.
Array balanced_freedom(const Matrices& matrices, Array freedom, Index bands) {
  const Index blocks = freedom.size() - bands;
  if (bands == 0 || blocks == 0 || bands + blocks < 3) return freedom;
  const Array excess = freedom * leftover_correlations(sphere(matrices, freedom, true), freedom);
  const double ratio =
      std::max(1.0, excess.head(bands).mean()) / std::max(1.0, excess.tail(blocks).mean());
  freedom.head(bands) *= band_weight / std::max(1.0, ratio);
  freedom.tail(blocks) /= std::max(1.0, 1 / ratio);

  return freedom;
}

// A source has unit variance, so it adds its pattern's squared length to the channels' total.
Estimate variance_shares(const Dataset& dataset, const Result& result) {
  const double total = dataset.whitening.backward.squaredNorm();
  const Draws& draws = result.draws;
  Estimate estimate = estimate_like(result.B.mode.colwise().squaredNorm() / total);
  Matrix shares(draws.chains() * draws.draws_per_chain(), result.components);
  const Index length = draws.draws_per_chain();
  parallel_items(shares.rows(), pass_cost(result.B.mode.size()), [&](Index n) {
    shares.row(n) = draws.B(n / length, n % length).colwise().squaredNorm() / total;
  });
  fill_row(estimate, 0, std::move(shares));
  return estimate;
}

class Ica final : public RecordingAnalysis {
 public:
  Ica()
      : RecordingAnalysis({.name = "ica",
                           .features = {Feature::columns, Feature::transpose, Feature::band,
                                        Feature::slices, Feature::wishart},
                           .kinds = {&nonorthogonal_kind()},
                           .space = Space::whitened,
                           .projected = Projected::sources,
                           .order = Order::variance,
                           .keeps_rows = true}) {}

  Units units(const Request& /*request*/, const Dataset& dataset) const override {
    return dataset.sliced.value().units;
  }

  Mapped map_back(const Dataset& dataset, const Fitted& fitted) const override {
    Mapped mapped = Analysis::map_back(dataset, fitted);
    mapped.explained = variance_shares(dataset, fitted.result);
    return mapped;
  }

  void examine(const Request& request, const Dataset& dataset, const Units& units,
               Findings& findings) const override {
    RecordingAnalysis::examine(request, dataset, units, findings);
    Result& result = findings.result;
    for (std::size_t n = 0; n < result.warnings.size(); ++n) {
      if (result.warning_codes[n] != concern::inseparable.code) continue;
      result.warnings[n] +=
          " ica cannot separate sources that differ in neither their spectrum nor the course of "
          "their power.";
    }
  }

 private:
  // The bands use up the whitened samples. Whitening again for the blocks is cheaper than a copy.
  void prepare(const Request& request, Dataset& dataset) const override {
    Matrix white = whiten_recording(dataset);
    const auto samples = static_cast<double>(white.rows());
    const Matrix lagged =
        lagged_products(white, dataset.observations.starts, 1, 0, white.rows()).sum / samples;
    const Index stretches = stretch_count(white, lagged, 1);
    SliceSums slices{Matrix(0, stretches)};
    Slices spectrum = chosen_bands(request, dataset, std::move(white));
    slices.add(spectrum);
    const std::vector<Band> bands = spectrum.bands;
    const Index wanted = block_count(request, dataset, std::move(spectrum));
    if (wanted > 0) slices.add(time_blocks(whitened_samples(dataset), wanted));
    const Index blocks = slices.sizes.size() - std::ssize(bands);
    if (slices.sizes.size() < 2)
      refuse(
          "it gives under two bands and blocks, which separate nothing; raise ica.bands or "
          "ica.blocks, or give a longer recording");

    const auto sums = std::make_shared<const std::vector<UnitSum>>(std::move(slices.sums));
    for (const UnitSum& sum : *sums)
      dataset.matrices.push_back(sum.weighted(Array::Ones(stretches)));
    dataset.sliced = {bands,
                      blocks,
                      {.plural = "segments of the recording",
                       .whole = "recording",
                       .group_sizes = {stretches},
                       .sums = [sums] { return *sums; },
                       .shares = slices.shares}};
    dataset.matrix_name = blocks == 0     ? "band"
                          : bands.empty() ? "block"
                                          : text(bands.size(), " bands, then blocks");

    // The pooled covariance is taken from the blocks if any, since bands may omit frequencies.
    dataset.pooling = slices.sizes / samples;
    if (blocks > 0) dataset.pooling.head(std::ssize(bands)) = 0;
    for (const double freedom : balanced_freedom(dataset.matrices, slices.sizes, std::ssize(bands)))
      dataset.sample_sizes.push_back(freedom + 1);
  }
};

}  // namespace

const Analysis& ica_analysis() {
  static const Ica analysis;
  return analysis;
}

}  // namespace bayesjd::internal
