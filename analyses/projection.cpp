#include "bayesjd/analyses/projection.hpp"

#include <array>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/signals/trial_moments.hpp"

namespace bayesjd::internal {

std::string name_of(Projected what) {
  constexpr std::array names = {"eigenvalues", "scores", "sources", "features"};
  return names.at(static_cast<std::size_t>(what));
}

std::string name_of(Unit unit) {
  constexpr std::array names = {"matrix", "row", "trial"};
  return names.at(static_cast<std::size_t>(unit));
}

Projection project(Projected what, const Observations& observations, const Matrix& filters,
                   const Vector& centre) {
  const bool trials = !observations.trials.empty();
  return {what,
          trials ? Unit::trial : Unit::row,
          trials
              ? log_variances(observations.trials, filters)
              : product(observations.samples.rowwise() - centre.transpose(), filters.transpose()),
          observations.numbers,
          observations.labels,
          observations.sound_rate};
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
