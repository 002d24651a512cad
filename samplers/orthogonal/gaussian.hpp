// The general and symmetric likelihoods: Gaussian errors around B diag(lambda_k) B'.
#pragma once

#include "bayesjd/samplers/model.hpp"
#include "bayesjd/samplers/orthogonal/family.hpp"

namespace bayesjd::internal {

class GaussianFamily final : public Family {
 public:
  GaussianFamily(const PackedData& data, Likelihood likelihood, Noise noise, const Prior& prior);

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

  // The Gibbs blocks of `draw`, in its order. The first two integrate the eigenvalues out.
  void draw_noise_variance(const Statistics& statistics, Parameters& parameters, Rng& rng) const;
  void shift_noise_level(const Statistics& statistics, Parameters& parameters, Rng& rng) const;
  static void draw_eigenvalues(const Statistics& statistics, Parameters& parameters, Rng& rng);
  void draw_signal_ratio(Parameters& parameters, Rng& rng) const;
  void draw_noise_scale(Parameters& parameters, Rng& rng) const;

  // The paper's kernel uses this in place of the first block.
  void draw_noise_variance_given_eigenvalues(const Statistics& statistics, Parameters& parameters,
                                             Rng& rng) const;

  // The part of the residual R_k that does not depend on the frame.
  const Array& least_residual() const { return least_residual_; }

 private:
  // Draws the noise variances, given for each matrix a sum of `terms` squared errors.
  template <typename Squares>
  void draw_from_squares(const Squares& squares, double terms, Parameters& parameters,
                         Rng& rng) const;

  void maximise_given_noise(const Statistics& statistics, Parameters& parameters) const;

  Index noise_groups() const { return shared_ ? 1 : data().count; }
  double group_size() const { return shared_ ? static_cast<double>(data().count) : 1; }
  double precision_sum(const Parameters& parameters) const;

  Likelihood likelihood_;
  double observations_;  // n, of one matrix
  bool shared_;
  Prior prior_;  // in the units of the packed data
  Array least_residual_;
};

}  // namespace bayesjd::internal
