#include "bayesjd/analyses/study/departure.hpp"

#include <numbers>

#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/summary.hpp"

namespace bayesjd::internal {

Matrix departures(const Matrices& matrices, const Levels& units, const Whitening& whitening,
                  const Matrix& filters, const Matrix& patterns) {
  Matrices sums(units.names.size(), Matrix::Zero(patterns.rows(), patterns.rows()));
  for (std::size_t k = 0; k < matrices.size(); ++k) sums[units.of_row[k]] += matrices[k];
  const Matrix shared = unit_directions(whitening.forward, patterns);
  Matrix degrees(std::ssize(sums), patterns.cols());
  for (Index unit = 0; unit < degrees.rows(); ++unit) {
    const Matrix own = unit_directions(whitening.forward, product(sums[unit], filters.transpose()));
    degrees.row(unit) = own.cwiseProduct(shared).colwise().sum().array().abs().min(1).acos() * 180 /
                        std::numbers::pi;
  }
  return degrees;
}

// The rule is that of a box plot's far outliers. Where all units are alike, even one of those may
// be near, so it must also be half as far again as the median.
std::vector<Index> far_units(const Vector& degrees) {
  Vector sorted = degrees;
  const auto at = [&](double share) { return quantile(values_of(sorted), share); };
  const double bound = std::max(at(0.75) + 3 * (at(0.75) - at(0.25)), 1.5 * at(0.5));
  std::vector<Index> units = falling_order(degrees);
  units.resize((degrees.array() > bound).count());
  return units;
}

}  // namespace bayesjd::internal
