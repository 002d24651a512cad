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
Index most_slices(const Matrix& white, Index limit) {
  return std::clamp<Index>(white.rows() / std::max<Index>(2 * white.cols(), 32), 2, limit);
}

Slices chosen_bands(const Request& request, const Observations& observations, const Matrix& white) {
  if (request.ica.bands == 0) return {};
  const double rate = observations.rate.value_or(1);
  const Band range = {request.data.band.lowest(rate), request.data.band.highest(rate)};
  Slices bands = frequency_bands(white, observations.starts,
                                 request.ica.bands.value_or(most_slices(white, 16)), range);
  if (request.ica.bands > std::ssize(bands.bands)) {
    refuse("ica.bands is ", *request.ica.bands, ", but its unbroken parts resolve only ",
           bands.bands.size(), " frequencies with power; ask for fewer");
  }
  return bands;
}

Slices chosen_blocks(const Request& request, const Slices& bands, const Matrix& white) {
  if (request.ica.blocks > white.rows() / 2)
    refuse("ica.blocks is ", *request.ica.blocks, ", but it has ", white.rows(),
           " samples; ask for at most half as many");
  if (request.ica.blocks) return time_blocks(white, *request.ica.blocks);
  const Index most = most_slices(white, 256);
  return time_blocks(white, bands.bands.size() < 2 ? most : useful_blocks(bands, most));
}

// Appends each slice's covariance as a sum over stretches, and sets each stretch's share of it.
void add_sums(const Slices& slices, std::vector<UnitSum>& sums, Matrix& shares) {
  const Index first_slice = std::ssize(sums);
  sums.resize(sums.size() + slices.members.size(), UnitSum(0, 0, 0));
  parallel_each(std::ssize(slices.members), [&](Index k) {
    std::vector<std::vector<Index>> parts(shares.cols());
    for (const Index row : slices.members[k])
      parts[stretch_at(slices.times[row], shares.cols(), slices.rows.rows())].push_back(row);
    const auto is_filled = [](const std::vector<Index>& part) { return !part.empty(); };
    const Index first = std::find_if(parts.begin(), parts.end(), is_filled) - parts.begin();
    const Index end = parts.rend() - std::find_if(parts.rbegin(), parts.rend(), is_filled);
    const auto size = static_cast<double>(slices.members[k].size());
    UnitSum& sum = sums[first_slice + k] = UnitSum(slices.rows.cols(), first, end - first);
    for (Index n = first; n < end; ++n) {
      const Matrix part = slices.rows(parts[n], Eigen::all);
      sum.set(n - first, shrunk(inner_products(part, part) / size, slice_shrinkage));
      shares(first_slice + k, n) = static_cast<double>(part.rows()) / size;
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
  for (Index n = 0; n < shares.rows(); ++n)
    shares.row(n) = draws.B(n % draws.chains(), n / draws.chains()).colwise().squaredNorm() / total;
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
  void prepare(const Request& request, Dataset& dataset) const override {
    const Observations& observations = dataset.observations;
    const Matrix white = whiten_recording(dataset);
    const Slices bands = chosen_bands(request, observations, white);
    const Slices blocks = chosen_blocks(request, bands, white);
    const Index count = std::ssize(bands.members) + std::ssize(blocks.members);
    if (count < 2)
      refuse(
          "it gives under two bands and blocks, which separate nothing; raise ica.bands or "
          "ica.blocks, or give a longer recording");

    const Matrix lagged = lagged_products(white, observations.starts, 1, 0, white.rows()).sum /
                          static_cast<double>(white.rows());
    const Index stretches = stretch_count(white, lagged, 1);
    const auto sums = std::make_shared<std::vector<UnitSum>>();
    Matrix shares = Matrix::Zero(count, stretches);
    for (const Slices* slices : {&bands, &blocks}) add_sums(*slices, *sums, shares);
    for (const UnitSum& sum : *sums)
      dataset.matrices.push_back(sum.weighted(Array::Ones(stretches)));
    dataset.sliced = {bands.bands,
                      std::ssize(blocks.members),
                      {.plural = "segments of the recording",
                       .whole = "recording",
                       .group_sizes = {stretches},
                       .sums = [sums] { return *sums; },
                       .shares = shares}};

    dataset.matrix_name = blocks.members.empty() ? "band"
                          : bands.bands.empty()  ? "block"
                                                 : text(bands.bands.size(), " bands, then blocks");

    Array sizes(count);
    sizes << bands.sizes(), blocks.sizes();
    // The pooled covariance is taken from the blocks if any, since bands may omit frequencies.
    dataset.pooling = sizes / static_cast<double>(white.rows());
    if (!blocks.members.empty()) dataset.pooling.head(std::ssize(bands.members)) = 0;
    for (const double freedom :
         balanced_freedom(dataset.matrices, sizes, std::ssize(bands.members)))
      dataset.sample_sizes.push_back(freedom + 1);
  }
};

}  // namespace

const Analysis& ica_analysis() {
  static const Ica analysis;
  return analysis;
}

}  // namespace bayesjd::internal
