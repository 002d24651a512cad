#include "bayesjd/diagnostics/ranks.hpp"

#include <algorithm>
#include <bit>
#include <boost/math/special_functions/erf.hpp>
#include <memory>
#include <numbers>
#include <numeric>

namespace bayesjd::internal {
namespace {

constexpr auto by_value = [](const RankedDraw& a, const RankedDraw& b) {
  return a.value < b.value;
};

}  // namespace

// Two passes of a radix sort order the draws by their quantised values. That leaves only short runs
// for std::sort, which on the whole array would spend most of its time on mispredicted branches.
std::vector<RankedDraw> sort_draws(const Matrix& chains) {
  const auto count = static_cast<std::size_t>(chains.size());
  const int bits = std::min(static_cast<int>(std::bit_width(count)) / 2 + 3, 12);
  const std::size_t digits = std::size_t{1} << bits;
  const double least = chains.minCoeff();
  const double stretch = static_cast<double>(digits * digits - 1) / (chains.maxCoeff() - least);
  const double scale = std::isfinite(stretch) ? stretch : 0;
  const auto key = [&](double value) {
    return static_cast<std::size_t>(static_cast<int>((value - least) * scale));
  };

  std::vector<Index> starts(2 * digits);
  for (const double value : chains.reshaped()) {
    ++starts[key(value) & (digits - 1)];
    ++starts[digits + (key(value) >> bits)];
  }
  for (const auto half : {starts.begin(), starts.begin() + static_cast<Index>(digits)})
    std::exclusive_scan(half, half + static_cast<Index>(digits), half, Index{0});
  const auto by_low = std::make_unique_for_overwrite<RankedDraw[]>(count);
  for (Index n = 0; n < chains.size(); ++n)
    by_low[starts[key(chains(n)) & (digits - 1)]++] = {chains(n), n};
  std::vector<RankedDraw> draws(count);
  for (std::size_t n = 0; n < count; ++n)
    draws[starts[digits + (key(by_low[n].value) >> bits)]++] = by_low[n];

  for (auto next = draws.begin();
       (next = std::is_sorted_until(next, draws.end(), by_value)) != draws.end();) {
    const auto other = [&, run = key(next->value)](const RankedDraw& draw) {
      return key(draw.value) != run;
    };
    const auto first = std::find_if(std::make_reverse_iterator(next), draws.rend(), other).base();
    next = std::find_if(next, draws.end(), other);
    std::sort(first, next, by_value);
  }
  return draws;
}

// Merges from the two ends inwards, so that the farther draw can be chosen without a branch.
std::vector<RankedDraw> fold_sorted(const std::vector<RankedDraw>& sorted, double centre) {
  std::vector<RankedDraw> folded(sorted.size());
  const RankedDraw* low = sorted.data();
  const RankedDraw* high = low + sorted.size() - 1;
  for (auto next = folded.rbegin(); next != folded.rend(); ++next) {
    const double below = centre - low->value;
    const double above = high->value - centre;
    const Index lower = below > above ? 1 : 0;
    *next = {std::max(below, above), high->position + lower * (low->position - high->position)};
    low += lower;
    high -= low < high ? 1 - lower : 0;
  }
  return folded;
}

NormalScores::NormalScores(Index draws) : whole_ranks_(draws) {
  for (Index n = 0; n < draws; ++n) whole_ranks_[n] = score(static_cast<double>(n + 1));
}

double NormalScores::score(double rank) const {
  using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const double share = (rank - 0.375) / (static_cast<double>(whole_ranks_.size()) + 0.25);
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * share, Policy());
}

Matrix NormalScores::normalise(const std::vector<RankedDraw>& sorted, Index rows) const {
  const Index draws = std::ssize(sorted);
  Matrix scores(rows, draws / rows);
  for (Index first = 0; first < draws;) {
    Index end = first + 1;
    while (end < draws && sorted[end].value == sorted[first].value) ++end;
    const double value =
        end == first + 1 ? whole_ranks_[first] : score(static_cast<double>(first + end + 1) / 2);
    for (; first < end; ++first) scores(sorted[first].position) = value;
  }
  return scores;
}

}  // namespace bayesjd::internal
