#include "bayesjd/data/signals/spectrum.hpp"

#include <algorithm>
#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/cosine_transform.hpp"

namespace bayesjd::internal {

// The square of each cosine coefficient of a tapered piece estimates the density at its frequency.
// Two neighbours together have the variance of one Fourier coefficient.
PowerSpectrum power_spectrum(const Eigen::Ref<const Vector>& signal,
                             const std::vector<Index>& starts, Index length) {
  constexpr Index most_pieces = 256;
  const auto end_of = [&](std::size_t n) {
    return n + 1 < starts.size() ? starts[n + 1] : signal.size();
  };
  Index longest = 0;
  for (std::size_t n = 0; n < starts.size(); ++n)
    longest = std::max(longest, end_of(n) - starts[n]);
  if (longest < 8) return {};
  const Index half = fast_length(std::clamp<Index>(length, 8, longest) / 2);
  length = 2 * half;
  std::vector<Index> firsts;
  for (std::size_t n = 0; n < starts.size(); ++n) {
    for (Index first = starts[n]; first + length <= end_of(n); first += half)
      firsts.push_back(first);
  }

  const auto samples = static_cast<double>(length);
  const Array taper =
      ((counting_from_one(length).array() - 0.5) * std::numbers::pi / samples).sin().square();
  Matrix pieces(length, std::min(std::ssize(firsts), most_pieces));
  for (Index n = 0; n < pieces.cols(); ++n) {
    const auto piece = signal.segment(firsts[n * std::ssize(firsts) / pieces.cols()], length);
    pieces.col(n) = (piece.array() - piece.mean()) * taper;
  }
  CosineTransform().forward(pieces);
  const Vector squares = pieces.cwiseAbs2().rowwise().mean() / taper.square().mean();
  return {(2 * counting_from_one(half).array() - 1.5) / (2 * samples),
          squares.reshaped(2, half).colwise().sum()};
}

}  // namespace bayesjd::internal
