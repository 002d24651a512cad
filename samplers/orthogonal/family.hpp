// What a likelihood and its prior must provide to the kernels, the search and the mode.
#pragma once

#include "bayesjd/samplers/common/frame.hpp"
#include "bayesjd/samplers/common/parameters.hpp"
#include "bayesjd/samplers/mode_probe.hpp"

namespace bayesjd::internal {

// What the parameters' conditionals need to know of the data and the frame.
struct Statistics {
  Statistics(Index count, Index components)
      : diagonal(count, components),
        explained(count),
        residual(1, count),
        pull(Array::Zero(count)),
        scratch(count, 2) {}

  Matrix diagonal;  // d_km = T_k[m,m]
  Array explained;  // |d_k|^2
  Rows residual;    // R_k

  // Only the mode uses this. Fitting B takes the share pull / (pull + sigma_k^2) of the degrees of
  // freedom of R_k. That share is the matrix's leverage.
  Array pull;

  mutable Eigen::ArrayX2d scratch;  // so that a sweep need not allocate
};

// The terms that score a choice of the frame's columns as B. The score is a function of `inside`
// summed over the chosen columns, and of `base` plus `outside` summed over the others.
struct ColumnTerms {
  Matrix inside;   // K x N
  Matrix outside;  // K x N
  Array base;
};

// Whether first values should lie in the bulk of the posterior, or near its peak.
enum class Start { bulk, peak };

// The likelihood of a frame with all other parameters integrated out, except at most one log scale.
// Each thread needs its own instance.
class Marginal {
 public:
  virtual ~Marginal() = default;

  virtual bool has_scale() const { return false; }

  // Draws the log scale from its conditional, given a posterior draw of the noise variances.
  virtual double draw_scale(const Array& /*noise_variance*/, Rng& /*rng*/) const { return 0; }

  // The density includes all constants and the scale's prior, and is in the data's own units.
  virtual double log_density(const Statistics& statistics, double log_scale) = 0;

  // Returns each matrix's part of that density. They sum to it, but for the scale's prior.
  virtual Array log_densities(const Statistics& statistics, double log_scale) = 0;

  // Returns each matrix's part of that density at the scale of `parameters`.
  // It returns nothing if the parts differ from those of the likelihood by little but a constant.
  virtual Array by_matrix(const Statistics& /*statistics*/, const Parameters& /*parameters*/) {
    return {};
  }
};

// A family has no mutable state. The methods that a sweep calls do not allocate memory.
class Family {
 public:
  explicit Family(const PackedData& data) : data_(data) {}
  virtual ~Family() = default;

  const PackedData& data() const { return data_; }

  virtual void observe(const FrameSums& frame, Statistics& statistics) const = 0;

  // Sets starting values for the parameters, from the frame's statistics alone.
  virtual void initialise(const Statistics& statistics, Parameters& parameters,
                          Start start) const = 0;

  // `draw` makes one Gibbs update of every parameter, and `maximise` one step of coordinate ascent.
  virtual void draw(const Statistics& statistics, Parameters& parameters, Rng& rng) const = 0;
  virtual void maximise(const Statistics& statistics, Parameters& parameters) const = 0;

  // Sets `pull` for these parameters.
  virtual void gauge_pull(const Parameters& /*parameters*/, Statistics& /*statistics*/) const {}

  // Whether `maximise` kept a variance from collapsing, so that this is no peak of the density.
  virtual bool is_restrained(const Statistics& statistics, const Parameters& parameters) const = 0;

  // Ranks the matrices by how much better their own eigenvectors would fit them than B does.
  // `spectra` holds each matrix's eigenvalues in a row.
  virtual Array headroom(const Parameters& parameters, const Matrix& spectra) const = 0;

  virtual void weigh(const Parameters& parameters, FrameWeights& weights) const = 0;

  // This is the density of the data in its own units, not of the packed data.
  virtual double log_likelihood(const Statistics& statistics,
                                const Parameters& parameters) const = 0;

  // Returns the term of matrix k, which is given in the units of the packed data.
  virtual MatrixTerm term(const State& state, Index k, const Matrix& matrix) const = 0;

  // This omits a constant that may depend on M.
  virtual double log_prior(const Parameters& parameters) const = 0;

  virtual std::unique_ptr<Marginal> marginal(Index components) const = 0;

  virtual ColumnTerms column_terms(const FrameSums& frame) const = 0;
  virtual double column_score(const Array& inside, const Array& outside,
                              Index components) const = 0;

  // What the model expects T_k[j,j] to be, for k = 1..K. Column j may lie outside B.
  virtual Array expected_diagonal(const Parameters& parameters, Index j) const = 0;

  // The inverse sampling variance of T_k[i,j], for k = 1..K.
  virtual Array cross_precision(const Parameters& parameters, Index i, Index j) const = 0;

  // Whether storing T in floats would add far less error than the noise, near these parameters.
  virtual bool tolerates_floats(const Parameters& /*parameters*/) const { return false; }

  // Returns the factor that converts `noise_variance` to the data's units.
  virtual double variance_unit() const = 0;

  // The same likelihood and prior for other data in the same units.
  virtual std::unique_ptr<Family> for_data(const PackedData& other) const = 0;

  // BIC's penalty needs these two counts.
  virtual double observation_count() const = 0;
  virtual Index variance_count(Index components) const = 0;

  // Whether this M is the same model as M + 1.
  virtual bool repeats_next(Index /*components*/) const { return false; }

 private:
  const PackedData& data_;
};

}  // namespace bayesjd::internal
