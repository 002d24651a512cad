// A config: what to analyse, and how to run it.
#pragma once

#include "bayesjd/analyses/common/analysis.hpp"

namespace bayesjd::internal {

enum class FigureKind { measures, trace, criterion, scatter, eigenvalues };

// An item of `keep_draws`: 0 for "none", or else the number of a name in `draw_names`, from 1.
enum class Kept {};

// A config key or section, and the values that an experiment gives it, as JSON text.
struct Factor {
  std::string key;
  std::vector<std::string> levels;
};

struct ExperimentConfig {
  std::string title;
  std::vector<Factor> vary;
  Index replicates = 1;
  std::vector<std::string> table;  // measures; empty: a default
  std::vector<FigureKind> figures;
  std::vector<std::string> plot;  // the measures of FigureKind::measures; empty: those of the table
};

struct Config : Request {
  bool is_experiment() const { return experiment || !analysis->traits.is_fit; }

  std::optional<double> checkpoint_seconds;
  std::vector<Kept> keep_draws;  // empty: all
  std::optional<ExperimentConfig> experiment;
};

}  // namespace bayesjd::internal
