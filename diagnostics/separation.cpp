#include "bayesjd/diagnostics/separation.hpp"

#include <algorithm>
#include <numeric>

namespace bayesjd::internal {
namespace {

// If two components share their eigenvalues, p = (T_ii - T_jj) / 2 and q = T_ij are noise of one
// variance, and the mode merely turns the pair until p holds the larger share. The posterior can
// then look sharp, so this tests the gap between the two sums of squares instead. In units of noise
// it is chi-squared with 2 degrees of freedom for K = 1, and its square 4K times that for large K.
bool separable(const Frame& frame, const Array& precision, Index i, Index j) {
  constexpr double critical = 13.8;  // the 0.1% point
  const double p = (precision * (frame.entry(i, i) - frame.entry(j, j)).square()).sum() / 4;
  const double q = (precision * frame.entry(i, j).square()).sum();
  const double noise =
      std::max(q, static_cast<double>(precision.size()));  // more if the fit is poor
  return (p - q) * (p - q) > critical * (critical + 4 * noise);
}

}  // namespace

std::vector<std::vector<Index>> inseparable_groups(const Family& family, const State& mode) {
  Frame frame(family.data());
  frame.reset(mode.basis);
  std::vector<Index> label(mode.components());
  std::iota(label.begin(), label.end(), 0);
  for (Index i = 0; i < mode.components(); ++i) {
    for (Index j = i + 1; j < mode.components(); ++j) {
      if (separable(frame, family.cross_precision(mode.parameters, i, j), i, j)) continue;
      const auto [kept, merged] = std::minmax({label[i], label[j]});
      std::replace(label.begin(), label.end(), merged, kept);
    }
  }
  std::vector<std::vector<Index>> groups(label.size());
  for (Index m = 0; m < mode.components(); ++m) groups[label[m]].push_back(m);
  std::erase_if(groups, [](const auto& group) { return group.size() < 2; });
  return groups;
}

}  // namespace bayesjd::internal
