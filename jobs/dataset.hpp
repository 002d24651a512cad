// The matrices that a config stands for, and what is needed to map their eigenvectors back.
#pragma once

#include "bayesjd/fit/arena_fit.hpp"
#include "bayesjd/io/array.hpp"
#include "bayesjd/jobs/observations.hpp"

namespace bayesjd::internal {

struct Dataset {
  Analysis analysis = Analysis::matrices;
  Matrices matrices;
  std::optional<Truth> truth;  // B is in the coordinates of the result's B

  // Of cpca, bss and csp.
  Observations observations;
  Whitening whitening;
  Vector centre;  // taken off samples before they are projected
  std::vector<std::string> groups;
  std::vector<Index> group_of;  // for each unit of the observations
  std::vector<double> sample_sizes;
  Matrix embedding;  // cpca at less than full rank: the orthonormal axes of `matrices`
  Matrix true_patterns;
  Matrix true_sources;
};

// Without a layout: by the shape, and by symmetry when K = N. Two axes hold matrices one under
// another.
Matrices to_matrices(const NumericArray& array, std::optional<Layout> layout);

// For the analysis "matrices". Errors name the data file.
Dataset load_matrices(const DataConfig& data);

Observations read_observations(const Config& config, Use use);

Dataset prepare_dataset(const Config& config, Observations observations);

// Reads or simulates, and prepares. Errors name the data file, if there is one.
Dataset load_dataset(const Config& config);

// The config's options, with the defaults that its analysis implies.
Options options_for(const Config& config, const Dataset& dataset);

// Runs in the caller's arena.
Result fit_dataset(const Config& config, const Dataset& dataset, const Hooks& hooks,
                   const Workplace& workplace = {});

}  // namespace bayesjd::internal
