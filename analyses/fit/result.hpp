// What a fit found, in the data's units. Public.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bayesjd/engine/draws.hpp"
#include "bayesjd/engine/model_result.hpp"
#include "bayesjd/samplers/baselines/point_estimate.hpp"
#include "bayesjd/samplers/model.hpp"

namespace bayesjd {

// Whether the model describes the data well enough to trust its posterior.
struct Check {
  std::optional<bool> fits;  // empty if it could not be checked
  std::string verdict;       // the outcome in words, and which intervals to report
  Index resamples = 0;
  Vector sd_ratio;      // for each component, the robust sd of its direction over the posterior's
  Vector direction_sd;  // that robust sd in degrees; NaN if the direction is unknown
  std::vector<std::vector<Index>> inseparable;  // components, from 1, that cannot be told apart

  // For covariances with sample sizes: the likelihood ratio test against unrelated covariances.
  std::optional<double> statistic;
  std::optional<Index> freedom;
  std::optional<double> p_value;

  Vector spread;  // as `direction_sd`, but also where the direction is unknown

  // Only for a recording: each source's least correlation with its match in fits of the two halves.
  Vector replication;

  // The fields below are internal, and may change.
  Vector posterior_sines;                    // the posterior's sd of each direction, as a sine
  std::optional<bool> scatters_as_expected;  // empty if that could not be tested
  bool rejected = false;                     // by the test, after a correction for small samples
  std::vector<std::string> faults;           // the warnings that fail the check
  std::string assurance;                     // the part of the verdict that is no warning
};

struct Result {
  Index components = 0;  // the selected M, which all fields after `models` describe
  Likelihood likelihood = Likelihood::general;
  bool converged = false;
  std::vector<std::string> warnings;
  std::vector<ModelResult> models;  // by rising M

  Estimate B;               // N x M
  Estimate eigenvalues;     // K x M
  Estimate noise_variance;  // K x 1. Wishart: the variance outside B, or 0 x 1 when M = N
  Matrix B_mcse;            // the Monte Carlo standard error of B.mean
  Draws draws;
  std::vector<PointEstimate> point_estimates;  // those of Options::compare
  Check check;

  std::string basis = "orthogonal";  // as in the options

  // Only a non-orthogonal fit sets these. The sources of covariances have unit pooled variance.
  Estimate filters;     // M x N, with filters.mode * B.mode = I if M <= N
  Vector sample_sizes;  // K: as given, or else as learned from the matrices
  Index rank = 0;

  // Under model.basis "partial", the selected level: "equal", "proportional", "common", "partial"
  // or "unrelated". `models` then lists the levels in that order. Otherwise it is empty.
  std::string structure;

  std::vector<std::string> warning_codes;  // a stable word for each of `warnings`

  // One chain of `check.resamples` fits to reweighted data, in the mode's order and with its signs.
  // They have B, the eigenvalues and the filters. Where there are any, use them and not `draws` for
  // the interval of a derived quantity.
  Draws resamples;

  std::optional<NumberField> field;  // as in the options; empty if the matrices were real

  const ModelResult& selected() const;
};

}  // namespace bayesjd
