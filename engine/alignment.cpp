#include "bayesjd/engine/alignment.hpp"

#include <algorithm>
#include <numeric>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/assignment.hpp"

namespace bayesjd::internal {

Aligner::Aligner(const Schema& schema, const Matrix& reference)
    : schema_(schema),
      reference_(reference),
      source_(reference.cols()),
      agreement_(reference.cols()),
      moved_(reference.cols()) {
  std::iota(source_.begin(), source_.end(), 0);
}

void Aligner::align(double* record) {
  schema_.has_filters() ? match_by_filters(record) : match_by_cosines(record);
  if (std::is_sorted(source_.begin(), source_.end()) && (agreement_.array() > 0).all()) return;
  for (const Field& field : schema_.stored()) {
    if (!field.has_axis("component")) continue;
    const bool flips = field.symmetry != Symmetry::none;
    const auto reorder = [&](auto values) {
      for (Index m = 0; m < moved_.size(); ++m)
        moved_[m] = flips && agreement_[m] < 0 ? -values[source_[m]] : values[source_[m]];
      values = moved_;
    };
    auto array = field.in(record);
    if (field.axes[0] == "component") {
      for (Index n = 0; n < field.columns; ++n) reorder(array.col(n));
    } else {
      for (Index n = 0; n < field.rows; ++n) reorder(array.row(n));
    }
  }
}

// Tries the previous draw's match first. Among orthonormal columns only one can have a cosine above
// 1 / sqrt(2) with a given vector, so a match whose cosines are all that large is optimal.
void Aligner::match_by_cosines(const double* record) {
  const auto draw = schema_.basis().in(record);
  const auto measure = [&] {
    for (Index m = 0; m < agreement_.size(); ++m)
      agreement_[m] = reference_.col(m).dot(draw.col(source_[m]));
  };
  measure();
  if ((agreement_.array().square() > 0.5).all()) return;
  source_ = best_assignment(reference_.transpose().lazyProduct(draw).cwiseAbs());
  measure();
}

// Matches each of the draw's filters to the reference column for which its gain is largest.
void Aligner::match_by_filters(const double* record) {
  const Matrix gain = product(schema_.filters().in(record), reference_).transpose();
  const std::vector<Index> places = scale_free_match(gain);
  for (Index m = 0; m < gain.cols(); ++m) {
    source_[places[m]] = m;
    agreement_[places[m]] = gain(places[m], m);
  }
}

}  // namespace bayesjd::internal
