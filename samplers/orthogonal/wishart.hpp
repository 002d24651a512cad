// Flury's model: nu_k C_k ~ Wishart(nu_k, B diag(lambda_k) B' + tau_k (I - B B')). The directions
// outside B share the variance tau_k, which is stored in `Parameters::noise_variance`.
#pragma once

#include "bayesjd/samplers/model.hpp"
#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

class WishartFamily final : public Family {
 public:
  // `prior_scale` is the scale of the inverse gamma prior of lambda_km and tau_k, in data units.
  // `least` comes from `least_variances`. It is needed only to find the mode of singular matrices.
  WishartFamily(const PackedData& data, Array freedom, double prior_shape, const Array& prior_scale,
                const Array& least = {});

  void observe(const FrameSums& frame, Statistics& statistics) const override;
  void initialise(const Statistics& statistics, Parameters& parameters, Start start) const override;
  void draw(const Statistics& statistics, Parameters& parameters, Rng& rng) const override;
  void maximise(const Statistics& statistics, Parameters& parameters) const override;
  bool is_restrained(const Statistics& statistics, const Parameters& parameters) const override;
  Array headroom(const Parameters& parameters, const Matrix& spectra) const override;
  void weigh(const Parameters& parameters, FrameWeights& weights) const override;
  double log_likelihood(const Statistics& statistics, const Parameters& parameters) const override;
  MatrixTerm term(const State& state, Index k, const Matrix& matrix) const override;
  double log_prior(const Parameters& parameters) const override;
  std::unique_ptr<Marginal> marginal(Index components) const override;
  ColumnTerms column_terms(const FrameSums& frame) const override;
  double column_score(const Array& inside, const Array& outside, Index components) const override;
  Array expected_diagonal(const Parameters& parameters, Index j) const override;
  std::unique_ptr<Family> for_data(const PackedData& other) const override;
  Array cross_precision(const Parameters& parameters, Index i, Index j) const override;
  double variance_unit() const override { return data().scale; }
  double observation_count() const override { return freedom_.sum(); }
  Index variance_count(Index components) const override {
    return components < data().size ? data().count : 0;
  }
  bool repeats_next(Index components) const override { return components == data().size - 1; }

 private:
  double outside_count(const Parameters& parameters) const {
    return static_cast<double>(data().size - parameters.eigenvalues.cols());
  }

  Array freedom_;  // nu_k, or twice that for complex samples
  double shape_;
  Array scale_;
  Array floor_;  // under the variances at the mode
};

// Returns each matrix's smallest nonzero eigenvalue. Refuses all but covariances.
Array least_variances(const Matrices& matrices, const Algebra& algebra = real_numbers);

// The default scale is `variance_shape` times the least variance, so the prior has little effect.
Array wishart_prior_scale(const Array& least, const Prior& prior);

}  // namespace bayesjd::internal
