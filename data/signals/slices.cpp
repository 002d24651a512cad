#include "bayesjd/data/signals/slices.hpp"

#include <algorithm>
#include <numeric>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/cosine_transform.hpp"
#include "bayesjd/data/signals/covariance.hpp"

namespace bayesjd::internal {
namespace {

constexpr Index no_band = -1;

struct Span {
  Index first;
  Index length;
};

// Cuts the recording into pieces of nearly equal lengths that transform quickly, and a short rest.
void add_fast_pieces(Span span, std::vector<Span>& pieces) {
  constexpr Index longest = 1 << 14;
  while (span.length > 0) {
    const Index length = fast_length(span.length / ((span.length + longest - 1) / longest));
    pieces.push_back({span.first, length});
    span = {span.first + length, span.length - length};
  }
}

// Transforms each of the spans in place. Columns go eight at a time, which share the set-up.
void transform_spans(const std::vector<Span>& spans,
                     void (CosineTransform::*direction)(Eigen::Ref<Matrix>), Matrix& rows) {
  constexpr Index together = 8;
  parallel_each(std::ssize(spans), [&](Index n) {
    const Index start = spans[n].first;
    const Index length = spans[n].length;
    parallel_ranges(
        0, (rows.cols() + together - 1) / together, pass_cost(together * length) / 4,
        [&](Index first, Index end) {
          const Index width = std::min(end * together, rows.cols()) - first * together;
          (CosineTransform().*direction)(rows.block(start, first * together, length, width));
        });
  });
}

// The cosine transforms of a recording's pieces, with their frequencies in equal bins.
class BinnedSpectrum {
 public:
  BinnedSpectrum(Matrix white, const std::vector<Index>& starts, Index most_bins)
      : rows(std::move(white)) {
    for (std::size_t n = 0; n < starts.size(); ++n)
      add_fast_pieces(
          {starts[n], (n + 1 < starts.size() ? starts[n + 1] : rows.rows()) - starts[n]}, pieces);
    transform_spans(pieces, &CosineTransform::forward, rows);
    for (const Span& piece : pieces) bins = std::min(std::max(bins, piece.length), most_bins);
    power = counts = Array::Zero(bins);
    Array row_power = Array::Zero(rows.rows());
    for (const auto column : rows.colwise()) row_power += column.array().square();
    for (const Span& piece : pieces) {
      for (Index k = 0; k < piece.length; ++k) {
        power[bin_of(piece, k)] += row_power[piece.first + k];
        ++counts[bin_of(piece, k)];
      }
    }
  }

  Index bin_of(const Span& piece, Index k) const { return (2 * k + 1) * bins / (2 * piece.length); }
  double edge(Index bin) const { return static_cast<double>(bin) / static_cast<double>(2 * bins); }

  Matrix rows;
  std::vector<Span> pieces;
  Index bins = 1;
  Array power;
  Array counts;
};

// The edges give each band an equal sum of its share of the width and its share of the power.
std::vector<Index> share_out_bins(const BinnedSpectrum& spectrum, Index count, const Band& range,
                                  std::vector<Band>& bands) {
  constexpr double faint = 1e-4;
  const double mean_power = spectrum.power.sum() / spectrum.counts.sum();
  std::vector<Index> live;
  for (Index bin = 0; bin < spectrum.bins; ++bin) {
    if (spectrum.edge(bin + 1) > range[0] && spectrum.edge(bin) < range[1] &&
        spectrum.power[bin] > faint * mean_power * spectrum.counts[bin])
      live.push_back(bin);
  }
  const Array measure = spectrum.counts(live) / spectrum.counts(live).sum() +
                        spectrum.power(live) / spectrum.power(live).sum();
  std::vector<Index> band_of(spectrum.bins, no_band);
  Index next = 0;
  for (Index left = std::min(count, measure.size()); left > 0; --left) {
    const double wanted = measure.tail(measure.size() - next).sum() / static_cast<double>(left);
    const Index first = next;
    double taken = measure[next++];
    while (next <= measure.size() - left && (left == 1 || taken + measure[next] / 2 < wanted))
      taken += measure[next++];
    for (Index n = first; n < next; ++n) band_of[live[n]] = std::ssize(bands);
    bands.push_back({spectrum.edge(live[first]), spectrum.edge(live[next - 1] + 1)});
  }
  return band_of;
}

Index block_start(Index block, Index count, Index samples) {
  return block * samples / count;
}

// Whitens each band, and sorts the rows of all bands into time blocks. Empty blocks are left out.
Slices flattened_blocks(Slices bands, Index count) {
  const Matrices spectra = bands.covariances();
  Slices blocks{.rows = std::move(bands.rows), .members = std::vector<std::vector<Index>>(count)};
  parallel_each(std::ssize(spectra), [&](Index b) {
    const Spectrum spectrum = symmetric_eigen(spectra[b]);
    const Vector gains =
        spectrum.values.cwiseMax(1e-6 * spectrum.values.mean()).cwiseSqrt().cwiseInverse();
    const Matrix whitening = transformed(spectrum.vectors, gains.asDiagonal());
    const std::span<const Index> members = bands.members[b];
    by_row_blocks(std::ssize(members), blocks.rows.cols(), [&](Index first, Index length) {
      auto some = blocks.rows(members.subspan(first, length), Eigen::indexing::all);
      some = product(some, whitening);
    });
  });
  for (const std::vector<Index>& members : bands.members) {
    for (const Index row : members)
      blocks.members[bands.times[row] * count / blocks.rows.rows()].push_back(row);
  }
  std::erase_if(blocks.members, [](const std::vector<Index>& rows) { return rows.empty(); });
  return blocks;
}

}  // namespace

Matrix Slices::squares_of(std::span<const Index> some) const {
  return by_row_blocks(std::ssize(some), rows.cols(), [&](Index first, Index count) {
    const Matrix part = rows(some.subspan(first, count), Eigen::indexing::all);
    return inner_products(part, part);
  });
}

Matrices Slices::covariances() const {
  Matrices each(members.size());
  parallel_each(std::ssize(each), [&](Index k) {
    each[k] = squares_of(members[k]) / static_cast<double>(members[k].size());
  });
  return each;
}

Array Slices::sizes() const {
  return Array::NullaryExpr(std::ssize(members),
                            [&](Index k) { return static_cast<double>(members[k].size()); });
}

// Transforming a band's coefficients back alone leaves its covariance as it is, and gives the
// band's own signal at a lower rate. So each row has a time.
Slices frequency_bands(Matrix white, const std::vector<Index>& starts, Index count,
                       const Band& range) {
  BinnedSpectrum spectrum(std::move(white), starts, std::max<Index>(1024, count));
  Slices slices{.times = std::vector<Index>(spectrum.rows.rows())};
  std::vector<Span> all_runs;
  const std::vector<Index> band_of = share_out_bins(spectrum, count, range, slices.bands);
  slices.members.resize(slices.bands.size());
  for (const Span& piece : spectrum.pieces) {
    for (Index first = 0, end = 0; first < piece.length; first = end) {
      const Index band = band_of[spectrum.bin_of(piece, first)];
      while (end < piece.length && band_of[spectrum.bin_of(piece, end)] == band) ++end;
      if (band == no_band) continue;
      std::vector<Span> runs;
      add_fast_pieces({piece.first + first, end - first}, runs);
      for (const Span& run : runs) {
        all_runs.push_back(run);
        for (Index n = 0; n < run.length; ++n) {
          slices.members[band].push_back(run.first + n);
          slices.times[run.first + n] = piece.first + (2 * n + 1) * piece.length / (2 * run.length);
        }
      }
    }
  }
  transform_spans(all_runs, &CosineTransform::backward, spectrum.rows);
  slices.rows = std::move(spectrum.rows);
  return slices;
}

Slices time_blocks(Matrix white, Index count) {
  constexpr double still = 1e-8;
  const Index samples = white.rows();
  Slices slices{std::move(white), std::vector<Index>(samples),
                std::vector<std::vector<Index>>(count)};
  std::iota(slices.times.begin(), slices.times.end(), 0);
  parallel_each(count, [&](Index block) {
    const Index first = block_start(block, count, samples);
    const Index end = block_start(block + 1, count, samples);
    double squares = 0;
    const auto rows = slices.rows.middleRows(first, end - first);
    for (const auto column : rows.colwise())
      squares += (column.array() - column.mean()).square().mean();
    if (squares > still * static_cast<double>(slices.rows.cols()))
      slices.members[block].assign(slices.times.begin() + first, slices.times.begin() + end);
  });
  std::erase_if(slices.members, [](const std::vector<Index>& rows) { return rows.empty(); });
  return slices;
}

// Whitening each band by its own covariance keeps the sources' axes. A stationary recording then
// has independent standard normal rows, and a block of n has E |C - I|^2 = N (N + 1) / n. If real
// changes lie on the sources' diagonal and are x times the noise there, K blocks inform an angle by
// K x^2 / (1 + x). Longer blocks are tried by doubling.
Index useful_blocks(Slices bands, Index most) {
  constexpr double standard_errors = 4;
  const auto size = static_cast<double>(bands.rows.cols());
  const Matrix identity = Matrix::Identity(bands.rows.cols(), bands.rows.cols());
  const Slices finest = flattened_blocks(std::move(bands), most);
  const Matrices blocks = finest.covariances();
  const Array lengths = finest.sizes();
  std::vector<std::pair<Index, double>> information;
  for (Index joined = 1; joined < lengths.size(); joined *= 2) {
    const Index count = (lengths.size() + joined - 1) / joined;
    const auto scatter_in = [&](Index n) {
      const Index first = n * joined;
      const Index end = std::min(first + joined, lengths.size());
      const double length = lengths.segment(first, end - first).sum();
      Matrix change = -length * identity;
      for (Index k = first; k < end; ++k) change += lengths[k] * blocks[k];
      return change.squaredNorm() / length;
    };
    Array scatters(count);
    parallel_items(count, pass_cost(joined * identity.size()),
                   [&](Index n) { scatters[n] = scatter_in(n); });
    const auto freedom = static_cast<double>(count - 1);
    const double expected = freedom * size * (size + 1);
    const double excess = scatters.sum() / expected - 1;
    if (!(excess > standard_errors * std::sqrt(4 / expected))) continue;
    const double x = excess * (size + 1) / 2;
    information.emplace_back(joined == 1 ? most : count, freedom * x * x / (1 + x));
  }
  // The strong sources dominate this score, but weak ones may change faster. So shorter blocks are
  // favoured.
  double best = 0;
  for (const auto& option : information) best = std::max(best, option.second);
  for (const auto& [count, value] : information) {
    if (value >= best / 2) return count;
  }
  return 0;
}

}  // namespace bayesjd::internal
