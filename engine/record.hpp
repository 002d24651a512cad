// Where each quantity of one draw lies in its record of doubles.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// A row-major matrix inside a record.
struct Field {
  Index first;
  Index rows;
  Index columns;

  Index size() const { return rows * columns; }
  Index end() const { return first + size(); }
  Eigen::Map<const RowMatrix> in(const double* record) const {
    return {record + first, rows, columns};
  }
  Eigen::Map<RowMatrix> in(double* record) const { return {record + first, rows, columns}; }
};

// A field as users get it: an array with `axes` axes after those of the chain and the draw.
struct StoredField {
  std::string name;
  Field field;
  int axes;
};

// The quantities that the stop rule watches come first.
struct RecordLayout {
  // `variances` names the model's one variance for each matrix. Empty if it has none.
  // Without `own_filters`, the filters are the transpose of an orthonormal B.
  RecordLayout(Index size, Index count, Index components, std::string variances,
               bool own_filters = false);

  Index monitored() const { return basis.end(); }
  Index length() const { return filters.end(); }
  bool has_filters() const { return filters.columns > 0; }

  // M x N, with filters * B = I: its rows project data onto the components.
  Matrix filters_in(const double* record) const;

  // The component that a monitored position belongs to, if it belongs to one.
  std::optional<Index> component_at(Index position) const;

  // What results and checkpoints keep. The other fields follow from these.
  std::vector<StoredField> stored() const;

  Field log_likelihood;
  Field strength;  // each component's root mean square eigenvalue
  Field noise;     // the arithmetic and the harmonic mean of the variances
  Field basis;
  Field eigenvalues;
  Field noise_variance;
  Field filters;
  std::string variance_name;
};

}  // namespace bayesjd::internal
