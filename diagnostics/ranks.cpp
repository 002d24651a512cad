#include "bayesjd/diagnostics/ranks.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <numbers>

namespace bayesjd::internal {
namespace {

constexpr auto by_value = [](const RankedDraw& a, const RankedDraw& b) {
  return a.value < b.value;
};

}  // namespace

std::vector<RankedDraw> sort_draws(const Matrix& chains) {
  std::vector<RankedDraw> draws(chains.size());
  for (Index n = 0; n < chains.size(); ++n) draws[n] = {chains(n), n};
  boost::sort::pdqsort_branchless(draws.begin(), draws.end(), by_value);
  return draws;
}

std::vector<RankedDraw> fold_sorted(const std::vector<RankedDraw>& sorted, double centre) {
  std::vector<RankedDraw> distances = sorted;
  for (RankedDraw& draw : distances) draw.value = std::abs(draw.value - centre);
  const auto above = distances.begin() + (std::lower_bound(sorted.begin(), sorted.end(),
                                                           RankedDraw{centre, 0}, by_value) -
                                          sorted.begin());
  std::vector<RankedDraw> folded(sorted.size());
  std::merge(std::make_reverse_iterator(above), distances.rend(), above, distances.end(),
             folded.begin(), by_value);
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
