#include "bayesjd/engine/schema.hpp"

#include <algorithm>
#include <stdexcept>

#include "bayesjd/core/linear_algebra.hpp"

namespace bayesjd::internal {
namespace {

Quantity log_likelihood_quantity() {
  return {"log_likelihood", {}, Role::monitored};
}

// Calls visit(place in the record, place in the array, sign) for both parts of a complex field.
template <typename Visit>
void for_each_part(const Field& field, const Visit& visit) {
  const bool is_adjoint = field.stacked_axis == 1;
  const Index run = is_adjoint ? field.columns / 2 : field.size() / 2;
  for (Index start = 0; start < field.size(); start += 2 * run) {
    for (Index n = 0; n < run; ++n) {
      visit(field.first + start + n, start + 2 * n, 1);
      visit(field.first + start + run + n, start + 2 * n + 1, is_adjoint ? -1 : 1);
    }
  }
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
  if (stacked_axis) lengths[*stacked_axis] /= 2;
  return lengths;
}

void Field::copy_to_array(const double* record, double* array) const {
  if (!stacked_axis) return void(std::copy_n(record + first, size(), array));
  for_each_part(*this, [&](Index in_record, Index in_array, double sign) {
    array[in_array] = sign * record[in_record];
  });
}

void Field::copy_from_array(const double* array, double* record) const {
  if (!stacked_axis) return void(std::copy_n(array, size(), record + first));
  for_each_part(*this, [&](Index in_record, Index in_array, double sign) {
    record[in_record] = sign * array[in_array];
  });
}

Schema::Schema(std::vector<Quantity> quantities, Lengths lengths, const Algebra& algebra)
    : quantities_(quantities), lengths_(std::move(lengths)), algebra_(algebra) {
  quantities.insert(quantities.begin(), log_likelihood_quantity());
  std::stable_partition(quantities.begin(), quantities.end(),
                        [](const Quantity& quantity) { return quantity.role != Role::stored; });
  for (const Quantity& quantity : quantities) {
    const std::vector<std::string>& axes = quantity.axes;
    if (axes.size() > 2) throw std::logic_error(quantity.name + " has more than two axes");
    std::optional<Index> stacked;
    for (Index n = 0; n < std::ssize(axes) && algebra.is_complex(); ++n) {
      if (axes[n] == "row" || axes[n] == "channel") stacked = n;
    }
    const auto along = [&](Index n) {
      return n < std::ssize(axes) ? (stacked == n ? 2 : 1) * lengths_.at(axes[n]) : 1;
    };
    const Index step = !quantity.has_axis("component") ? 0 : axes[0] == "component" ? along(1) : 1;
    fields_.push_back(
        {quantity, fields_.empty() ? 0 : length(), along(0), along(1), step, stacked});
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
  Schema other(quantities_, lengths, algebra_);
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

Matrix Schema::gains(const double* record, const Matrix& columns) const {
  if (!algebra_.is_complex()) return product(probes_in(record), columns);
  return algebra_.inner_products(probes_in(record).transpose(), columns);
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
