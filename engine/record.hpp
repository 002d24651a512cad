// Where each quantity of one draw lies in its record of doubles.
#pragma once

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
  RecordLayout(Index size, Index count, Index components, std::string variances);

  Index monitored() const { return basis.end(); }
  Index length() const { return noise_variance.end(); }

  // What results and checkpoints keep. The other fields follow from these.
  std::vector<StoredField> stored() const;

  Field log_likelihood;
  Field strength;  // each component's root mean square eigenvalue
  Field noise;     // the arithmetic and the harmonic mean of the variances
  Field basis;
  Field eigenvalues;
  Field noise_variance;
  std::string variance_name;

  // N x M, with dual' B = I: its columns project data onto the components. It starts as `basis`
  // itself, which is right only for an orthonormal B.
  Field dual;
};

}  // namespace bayesjd::internal
