// The general and symmetric likelihoods: Gaussian errors around B diag(lambda_k) B'.
#pragma once

#include "bayesjd/samplers/common/normal_errors.hpp"
#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

class GaussianFamily final : public Family {
 public:
  explicit GaussianFamily(NormalErrors errors)
      : Family(errors.data()), errors_(std::move(errors)) {}
  GaussianFamily(const PackedData& data, Likelihood likelihood, Noise noise, const Prior& prior)
      : GaussianFamily(NormalErrors(data, likelihood, noise, prior)) {}

  const NormalErrors& errors() const { return errors_; }

  void observe(const FrameSums& frame, Statistics& statistics) const override;
  void initialise(const Statistics& statistics, Parameters& parameters, Start start) const override;
  void draw(const Statistics& statistics, Parameters& parameters, Rng& rng) const override;
  void maximise(const Statistics& statistics, Parameters& parameters) const override;
  void gauge_pull(const Parameters& parameters, Statistics& statistics) const override;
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
  bool tolerates_floats(const Parameters& parameters) const override;
  double variance_unit() const override { return data().scale * data().scale; }
  double observation_count() const override;
  Index variance_count(Index components) const override;

  // The first Gibbs blocks of `draw`, in its order. Two of them integrate the eigenvalues out.
  void draw_noise_variance(const Statistics& statistics, Parameters& parameters, Rng& rng) const;
  void shift_noise_level(const Statistics& statistics, Parameters& parameters, Rng& rng) const;
  static void draw_eigenvalues(const Statistics& statistics, Parameters& parameters, Rng& rng);

  // The paper's kernel uses this in place of the first block.
  void draw_noise_variance_given_eigenvalues(const Statistics& statistics, Parameters& parameters,
                                             Rng& rng) const;

 private:
  void maximise_given_noise(const Statistics& statistics, Parameters& parameters) const;

  NormalErrors errors_;
};

}  // namespace bayesjd::internal
