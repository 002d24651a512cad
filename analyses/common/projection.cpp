#include "bayesjd/analyses/common/projection.hpp"

#include <array>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/trial_moments.hpp"

namespace bayesjd::internal {

std::string name_of(Projected what) {
  constexpr std::array names = {"eigenvalues", "scores",     "sources",
                                "features",    "log_powers", "corrected_log_powers"};
  return names.at(static_cast<std::size_t>(what));
}

std::string name_of(Unit unit) {
  constexpr std::array names = {"matrix", "row", "trial"};
  return names.at(static_cast<std::size_t>(unit));
}

Vector Projection::column_in_place(Index column, double filler) const {
  if (dropped_rows == 0) return values.col(column);
  Vector all = Vector::Constant(values.rows() + dropped_rows, filler);
  for (Index n = 0; n < values.rows(); ++n) all[numbers[n] - 1] = values(n, column);
  return all;
}

Projection project(Projected what, const Observations& observations, const Matrix& filters,
                   const Vector& centre) {
  const bool trials = !observations.trials.empty();
  return {what,
          what == Projected::log_powers ? Unit::matrix
          : trials                      ? Unit::trial
                                        : Unit::row,
          trials ? log_variances(observations.trials, filters)
                 : mapped_rows(observations.samples, filters, centre),
          observations.numbers,
          observations.labels,
          observations.sound_rate};
}

std::optional<std::string> warning_of(const Projection& projection) {
  std::vector<Index> flat;
  for (Index n = 0; projection.unit == Unit::trial && n < projection.values.rows(); ++n) {
    if (!projection.values.row(n).allFinite()) flat.push_back(projection.numbers[n] - 1);
  }
  if (flat.empty()) return {};
  return text("Some features are -inf, since a component has no variance in ",
              numbered("trial", "trials", flat), ". Leave out the flat trials or channels.");
}

Projection project(const Matrices& matrices, const Matrix& filters) {
  Projection projection{.values = Matrix(std::ssize(matrices), filters.rows())};
  for (Index k = 0; k < std::ssize(matrices); ++k) {
    projection.values.row(k) = product(filters, matrices[k]).cwiseProduct(filters).rowwise().sum();
    projection.numbers.push_back(k + 1);
  }
  return projection;
}

}  // namespace bayesjd::internal
