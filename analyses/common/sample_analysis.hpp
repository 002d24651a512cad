// What the analyses that start from samples or trials share.
#pragma once

#include "bayesjd/analyses/common/analysis.hpp"

namespace bayesjd::internal {

class SampleAnalysis : public Analysis {
 public:
  using Analysis::Analysis;

  Dataset load(const Request& request) const final;

  // M is the rank, unless it is given. Matrices that have sample sizes get the Wishart likelihood.
  Options options(const Request& request, const Dataset& dataset) const override;

  Observations read(const Request& request, Use use) const override = 0;
  Units units(const Request& request, const Dataset& dataset) const override = 0;

 protected:
  // Turns simulated data into observations. By default they are single samples in equal groups.
  virtual Observations observe(const DataConfig& data, const SimulatedSamples& simulated) const;

 private:
  virtual SimulatedSamples simulate(const DataConfig& data) const = 0;

  // Fills the dataset from its observations.
  virtual void prepare(const Request& request, Dataset& dataset) const = 0;

  Dataset prepared(const Request& request, Dataset dataset) const;
};

// Returns observations numbered from 1 and labelled as `groups` equal groups, or unlabelled for 0.
Observations simulated_units(Index units, Index groups);

// If one unit dominates a component, this warns and fails the check. `power` is units x M.
void examine_power(const Matrix& power, const std::vector<std::vector<Index>>& members,
                   const std::function<std::string(Index unit)>& name, Result& result);

// Sets the dataset's whitening, and notes any lost rank.
void whiten_and_report(const Matrix& pooled, Dataset& dataset);

}  // namespace bayesjd::internal
