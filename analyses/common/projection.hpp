// Data projected onto the components.
#pragma once

#include "bayesjd/analyses/common/dataset.hpp"

namespace bayesjd::internal {

// What the projected data is called, and so its files.
enum class Projected { eigenvalues, scores, sources, features };

// What one row of it stands for.
enum class Unit { matrix, row, trial };

std::string name_of(Projected what);
std::string name_of(Unit unit);

// One row a unit, one column a component.
struct Projection {
  // The values, with `filler` in the places of the dropped rows.
  Matrix in_place(double filler) const;

  Projected what = Projected::eigenvalues;
  Unit unit = Unit::matrix;
  Matrix values;
  std::vector<Index> numbers;
  std::vector<std::string> labels;
  std::optional<double> sound_rate;
  Index dropped_rows = 0;  // those that keep their place
};

// Samples are centred and filtered. Trials give the log variance behind each filter.
Projection project(Projected what, const Observations& observations, const Matrix& filters,
                   const Vector& centre);

// Names the trials with a feature of minus infinity, if there are any.
std::optional<std::string> warning_of(const Projection& projection);

// The diagonal of filters * matrix * filters', for each matrix.
Projection project(const Matrices& matrices, const Matrix& filters);

}  // namespace bayesjd::internal
