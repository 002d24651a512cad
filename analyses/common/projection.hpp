// Data projected onto the components.
#pragma once

#include "bayesjd/analyses/common/dataset.hpp"

namespace bayesjd::internal {

// The name of the projected data, which is also the name of its files.
enum class Projected { eigenvalues, scores, sources, features, log_powers, corrected_log_powers };

// What one row of the projected data stands for.
enum class Unit { matrix, row, trial };

std::string name_of(Projected what);
std::string name_of(Unit unit);

// `values` has a row for each unit and a column for each component.
struct Projection {
  // Returns a column of the values, with `filler` inserted for each dropped row.
  Vector column_in_place(Index column, double filler) const;

  Projected what = Projected::eigenvalues;
  Unit unit = Unit::matrix;
  Matrix values;
  std::vector<Index> numbers;
  std::vector<std::string> labels;
  std::optional<double> sound_rate;
  Index dropped_rows = 0;        // the dropped rows that are filled in when it is written
  std::optional<Design> design;  // a study's, whose rows are written beside the values
};

// Centres and filters samples. For trials, it returns the log variance of each filter's output.
Projection project(Projected what, const Observations& observations, const Matrix& filters,
                   const Vector& centre);

// Returns a warning that names the trials with a feature of minus infinity, if there are any.
std::optional<std::string> warning_of(const Projection& projection);

// The diagonal of filters * matrix * filters', for each matrix.
Projection project(const Matrices& matrices, const Matrix& filters);

}  // namespace bayesjd::internal
