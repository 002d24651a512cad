// From B back to the users' channels: filters, patterns, explained shares, and projected data.
#pragma once

#include "bayesjd/jobs/dataset.hpp"

namespace bayesjd::internal {

struct Mapped {
  std::optional<Estimate> filters;    // bss and csp: M x channels
  std::optional<Estimate> patterns;   // bss and csp: channels x M
  std::optional<Estimate> explained;  // cpca: K x M, each component's share of its group's variance
};

Mapped map_back(const Dataset& dataset, const Result& result);

// Scores, sources, or log-variance features: one row a unit, one column a component.
struct Projection {
  std::string name;
  std::string unit;  // "row" or "trial"
  Matrix values;
  std::vector<Index> numbers;
  std::vector<std::string> labels;
  std::optional<double> sound_rate;
};

Projection project(Analysis analysis, const Observations& observations, const Matrix& filters,
                   const Vector& centre);

// With the mode.
Projection project(const Dataset& dataset, const Result& result, const Mapped& mapped);

class ResultFolder;
void write_projection(const Projection& projection, const ResultFolder& folder);

std::string projection_csv(const Projection& projection);

}  // namespace bayesjd::internal
