#include "bayesjd/analyses/study/departure.hpp"

#include <numbers>

#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/summary.hpp"

namespace bayesjd::internal {

Matrix departures(const Matrices& matrices, const Levels& units, const Whitening& whitening,
                  const Matrix& filters, const Matrix& patterns) {
  const Matrices means = units.means_of(matrices);
  const Matrix shared = unit_directions(whitening.forward, patterns);
  Matrix degrees(std::ssize(means), patterns.cols());
  for (Index unit = 0; unit < degrees.rows(); ++unit) {
    const Matrix own =
        unit_directions(whitening.forward, product(means[unit], filters.transpose()));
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

std::string far_units_in_words(const Vector& degrees, const Levels& units) {
  std::vector<std::string> names;
  for (const Index unit : far_units(degrees)) {
    names.push_back(
        text(in_quotes(units.names[unit]), " (", with_decimals(degrees[unit], 0), " degrees)"));
  }
  return names.empty() ? "" : listed(names, "and");
}

}  // namespace bayesjd::internal
