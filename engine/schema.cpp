#include "bayesjd/engine/schema.hpp"

#include <algorithm>
#include <stdexcept>

#include "bayesjd/core/linear_algebra.hpp"

namespace bayesjd::internal {
namespace {

Quantity log_likelihood_quantity() {
  return {"log_likelihood", {}, Role::monitored};
}

}  // namespace

bool Quantity::has_axis(const std::string& axis) const {
  return std::find(axes.begin(), axes.end(), axis) != axes.end();
}

Quantity basis_quantity(Symmetry symmetry) {
  return {"B", {"row", "component"}, Role::monitored, symmetry};
}

Quantity eigenvalue_quantity() {
  return {"eigenvalues", {"matrix", "component"}};
}

Quantity filter_quantity() {
  return {"filters", {"component", "channel"}, Role::stored, Symmetry::scale};
}

std::vector<Index> Field::shape() const {
  std::vector<Index> lengths = {rows, columns};
  lengths.resize(axes.size());
  return lengths;
}

Schema::Schema(std::vector<Quantity> quantities, Lengths lengths)
    : quantities_(quantities), lengths_(std::move(lengths)) {
  quantities.insert(quantities.begin(), log_likelihood_quantity());
  std::stable_partition(quantities.begin(), quantities.end(),
                        [](const Quantity& quantity) { return quantity.role != Role::stored; });
  for (const Quantity& quantity : quantities) {
    const std::vector<std::string>& axes = quantity.axes;
    if (axes.size() > 2) throw std::logic_error(quantity.name + " has more than two axes");
    const auto along = [&](std::size_t n) { return n < axes.size() ? lengths_.at(axes[n]) : 1; };
    const Index step = !quantity.has_axis("component") ? 0 : axes[0] == "component" ? along(1) : 1;
    fields_.push_back({quantity, fields_.empty() ? 0 : length(), along(0), along(1), step});
    if (quantity.role != Role::stored) monitored_ = length();
  }
  for (const Quantity& quantity : stored_among(quantities_)) {
    stored_.push_back(field(quantity.name));
    if (matrix_variance_.name.empty() && quantity.axes == std::vector<std::string>{"matrix"})
      matrix_variance_ = stored_.back();
  }
  basis_ = field(basis_quantity({}).name);
  eigenvalues_ = field(eigenvalue_quantity().name);
  filters_ = field(filter_quantity().name);
}

Schema Schema::with_length(const std::string& axis, Index length) const {
  Lengths lengths = lengths_;
  lengths[axis] = length;
  Schema other(quantities_, lengths);
  other.metric = metric;
  return other;
}

Field Schema::field(const std::string& name) const {
  const auto found = std::find_if(fields_.begin(), fields_.end(),
                                  [&](const Field& other) { return other.name == name; });
  return found == fields_.end() ? Field() : *found;
}

Matrix Schema::filters_in(const double* record) const {
  if (has_filters()) return filters_.in(record);
  return basis_.in(record).transpose();
}

Matrix Schema::probes_in(const double* record) const {
  if (!metric) return filters_in(record);
  const Matrix columns = product(*metric, basis_.in(record));
  return inner_products(columns * columns.colwise().squaredNorm().cwiseInverse().asDiagonal(),
                        *metric);
}

std::optional<Index> Schema::component_at(Index position) const {
  const Field& at = *std::find_if(fields_.begin(), fields_.end(),
                                  [&](const Field& other) { return position < other.end(); });
  if (at.component_step == 0) return {};
  return (position - at.first) / at.component_step % components();
}

std::vector<Quantity> stored_among(std::vector<Quantity> quantities) {
  std::erase_if(quantities,
                [](const Quantity& quantity) { return quantity.role == Role::derived; });
  quantities.push_back(log_likelihood_quantity());
  return quantities;
}

}  // namespace bayesjd::internal
