// What one draw of a model consists of. The stop rule, alignment, checkpoints, summaries, result
// files, exports and Python all read this description, so none of them lists a model's fields.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bayesjd/core/algebra.hpp"

namespace bayesjd::internal {

enum class Role {
  stored,     // The kernel writes it, and users get its draws and its summary.
  monitored,  // It is stored, and must also converge before the chains stop.
  derived,    // It must converge too, but is computed from the aligned draw and never stored.
};

// How a component's part of a quantity can change while the model stays the same. The order of the
// components is always free.
enum class Symmetry {
  none,
  sign,   // It has unit length, and only its sign, or its phase if it is complex, is free.
  scale,  // Any factor is free. The kernel fixes the factor's size, and alignment fixes its sign or
          // phase.
};

// An array of at most two axes. The fit gives a meaning to the axes "component", "matrix", "row"
// (of B) and "channel". A model may add its own.
struct Quantity {
  bool has_axis(const std::string& axis) const;

  std::string name;
  std::vector<std::string> axes;
  Role role = Role::stored;
  Symmetry symmetry = Symmetry::none;
};

// The quantities that mean the same in every model. Each draw also has its log-likelihood.
Quantity basis_quantity(Symmetry symmetry);
Quantity eigenvalue_quantity();

// A model whose B is not orthonormal also records the filters. If M <= N, filters * B = I.
Quantity filter_quantity();

// A quantity with its place in a record, which is one draw as a run of doubles. It is row-major.
//
// If B is complex, so is each field with the axis "row" or "channel", and that axis is twice as
// long. The field then holds stacked columns (core/algebra.hpp). If the axis is its second, it
// holds their transpose, and stands for their adjoint.
struct Field : Quantity {
  Index size() const { return rows * columns; }
  Index end() const { return first + size(); }

  // Users get the field as an array of this shape, in which a complex entry is two neighbours.
  std::vector<Index> shape() const;
  void copy_to_array(const double* record, double* array) const;
  void copy_from_array(const double* array, double* record) const;

  bool is_complex() const { return stacked_axis.has_value(); }

  Eigen::Map<const RowMatrix> in(const double* record) const {
    return {record + first, rows, columns};
  }
  Eigen::Map<RowMatrix> in(double* record) const { return {record + first, rows, columns}; }

  Index first = 0;
  Index rows = 0;
  Index columns = 1;
  Index component_step = 0;  // from one component's value to the next's; 0 without that axis
  std::optional<Index> stacked_axis{};
};

class Schema {
 public:
  using Lengths = std::map<std::string, Index>;

  // `lengths` has an entry for "component", and for every other axis that a quantity uses.
  Schema(std::vector<Quantity> quantities, Lengths lengths, const Algebra& algebra = real_numbers);

  Schema with_length(const std::string& axis, Index length) const;

  // The log-likelihood leads each record, and the rest of what must converge follows it.
  static constexpr Index log_likelihood = 0;
  Index monitored() const { return monitored_; }
  Index length() const { return fields_.back().end(); }
  Index components() const { return lengths_.at("component"); }
  const Algebra& algebra() const { return algebra_; }

  // Each of these has size 0 if the model does not have it.
  Field field(const std::string& name) const;
  const Field& basis() const { return basis_; }
  const Field& eigenvalues() const { return eigenvalues_; }
  const Field& filters() const { return filters_; }

  // The first stored field whose only axis is "matrix".
  const Field& matrix_variance() const { return matrix_variance_; }

  bool has_filters() const { return !filters_.name.empty(); }

  // The M x N rows that project data onto the components: the filters, or else B transposed.
  Matrix filters_in(const double* record) const;

  // Whether any linear map of the channels leaves the model the same, as it has no `metric`.
  bool is_equivariant() const { return has_filters() && !metric; }

  // The M x N rows whose products with another B show which of its columns match these components.
  // They are the filters, or with a metric the columns themselves. Each has the gain 1 for its own.
  Matrix probes_in(const double* record) const;

  // The products of those rows with `columns`, stacked if they are complex.
  Matrix gains(const double* record, const Matrix& columns) const;

  // The component that a position in the record belongs to, if it belongs to one.
  std::optional<Index> component_at(Index position) const;

  // What results and checkpoints keep, in the model's order and with the log-likelihood last.
  const std::vector<Field>& stored() const { return stored_; }

  // A model sets this if its columns need not be independent, so that its filters may be wild. It
  // maps B's rows to the coordinates in which the model measures its errors and angles.
  std::optional<Matrix> metric;

 private:
  std::vector<Quantity> quantities_;
  Lengths lengths_;
  Algebra algebra_;
  std::vector<Field> fields_;  // in the order of the record
  std::vector<Field> stored_;
  Index monitored_ = 0;
  Field basis_;
  Field eigenvalues_;
  Field filters_;
  Field matrix_variance_;
};

// The quantities that users get, in the order of `Schema::stored`.
std::vector<Quantity> stored_among(std::vector<Quantity> quantities);

}  // namespace bayesjd::internal
