#include "bayesjd/data/signals/overlap.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "bayesjd/core/platform/interrupt.hpp"

namespace bayesjd::internal {
namespace {

// An overlap must be this long, since fewer samples could agree by chance in coarse data.
constexpr Index fewest_shared = 16;

// Equal samples may differ by this share of a typical step, which allows for single precision.
constexpr double tolerated_share = 1e-4;

// Summarises the next samples by one number, which does not change if a baseline is subtracted.
double shape_at(const Vector& trace, Index n) {
  return 0.5 * (trace[n + 1] - trace[n]) + 0.3 * (trace[n + 2] - trace[n]) +
         0.2 * (trace[n + 3] - trace[n]);
}

// Sets of traces whose places are known relative to each other.
class Placement {
 public:
  explicit Placement(Index count) : anchor_(count), offset_(count), members_(count) {
    std::iota(anchor_.begin(), anchor_.end(), 0);
    for (Index n = 0; n < count; ++n) members_[n] = {n};
  }

  bool are_linked(Index one, Index other) const { return anchor_[one] == anchor_[other]; }

  // `later` starts `shift` samples after `earlier`. The smaller set is shifted to fit.
  void link(Index earlier, Index later, Index shift) {
    if (members_[anchor_[earlier]].size() < members_[anchor_[later]].size())
      return link(later, earlier, -shift);
    const Index move = offset_[earlier] + shift - offset_[later];
    for (const Index n : std::exchange(members_[anchor_[later]], {})) {
      anchor_[n] = anchor_[earlier];
      offset_[n] += move;
      members_[anchor_[n]].push_back(n);
    }
  }

  // Returns each trace's start, with the sets laid end to end so that they do not overlap.
  std::vector<Index> firsts(const std::vector<Vector>& traces) const {
    std::vector<Index> all(traces.size());
    Index end = 0;
    for (const std::vector<Index>& set : members_) {
      Index origin = end;
      for (const Index n : set) origin = std::max(origin, end - offset_[n]);
      for (const Index n : set) all[n] = origin + offset_[n];
      for (const Index n : set) end = std::max(end, all[n] + traces[n].size());
    }
    return all;
  }

 private:
  std::vector<Index> anchor_;
  std::vector<Index> offset_;
  std::vector<std::vector<Index>> members_;
};

// This filter rejects most shapes with one lookup, where a binary search would need about ten.
class ShapeSieve {
 public:
  explicit ShapeSieve(double tolerance) : scale_(0.5 / tolerance), marks_(1 << 16) {}

  void add(double shape) {
    for (const std::size_t step : {-1, 0, 1}) marks_[(bin(shape) + step) % (1 << 16)] = 1;
  }
  bool may_hold(double shape) const { return marks_[bin(shape) % (1 << 16)] != 0; }

 private:
  std::size_t bin(double shape) const {
    return std::abs(shape * scale_) < 1e18 ? static_cast<std::int64_t>(shape * scale_) : 0;
  }

  double scale_;
  std::vector<char> marks_;
};

bool continues(const Vector& earlier, Index shift, const Vector& later, double tolerance) {
  const double baseline = earlier[shift] - later[0];
  for (Index n = 1; n < std::min(earlier.size() - shift, later.size()); ++n) {
    if (!(std::abs(earlier[shift + n] - later[n] - baseline) <= tolerance)) return false;
  }
  return true;
}

}  // namespace

bool TrialSpan::overlaps(const TrialSpan& other) const {
  return 10 * (std::min(end(), other.end()) - std::max(first, other.first)) >
         std::min(length, other.length);
}

Vector trace_weights(Index channels) {
  Vector weights = Vector::Zero(channels);
  for (Index n = 0; n < 3; ++n)
    weights[n * (channels - 1) / 2] = std::sqrt(2.0 + static_cast<double>(n));
  return weights;
}

// Each trace's start is sought in all the others, by its shape.
std::vector<Index> place_traces(const std::vector<Vector>& traces) {
  const Index count = std::ssize(traces);
  std::vector<std::pair<double, Index>> starts;
  std::vector<double> sizes;
  for (Index n = 0; n < count; ++n) {
    const double shape = traces[n].size() < fewest_shared ? 0 : shape_at(traces[n], 0);
    if (!std::isnormal(shape)) continue;  // a flat start would be found everywhere
    starts.emplace_back(shape, n);
    sizes.push_back(std::abs(shape));
  }
  std::sort(starts.begin(), starts.end());
  std::sort(sizes.begin(), sizes.end());
  Placement placement(count);
  const double tolerance = sizes.empty() ? 1 : tolerated_share * sizes[sizes.size() / 2];
  ShapeSieve sieve(tolerance);
  for (const auto& start : starts) sieve.add(start.first);
  for (Index n = 0; n < count; ++n) {
    poll_interrupt();
    for (Index shift = 0; shift + fewest_shared <= traces[n].size(); ++shift) {
      const double shape = shape_at(traces[n], shift);
      if (!sieve.may_hold(shape)) continue;
      for (auto start = std::lower_bound(starts.begin(), starts.end(),
                                         std::pair(shape - tolerance, Index{0}));
           start != starts.end() && start->first <= shape + tolerance; ++start) {
        if (!placement.are_linked(n, start->second) &&
            continues(traces[n], shift, traces[start->second], tolerance))
          placement.link(n, start->second, shift);
      }
    }
  }
  return placement.firsts(traces);
}

}  // namespace bayesjd::internal
