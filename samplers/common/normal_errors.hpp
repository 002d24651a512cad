// Normal errors around B diag(lambda_k) B', and the priors of samplers/model.hpp: all of the
// general and symmetric likelihoods that holds whether or not B is orthogonal.
#pragma once

#include "bayesjd/samplers/common/packed.hpp"
#include "bayesjd/samplers/common/parameters.hpp"
#include "bayesjd/samplers/mode_probe.hpp"
#include "bayesjd/samplers/model.hpp"

namespace bayesjd::internal {

// The field that holds each matrix's sigma_k^2.
inline constexpr const char* noise_variance_name = "noise_variance";

// Returns the sum of the logs. It multiplies several values before each, which is faster.
double sum_of_logs(const Array& values);

// Whether noise variances, in the units of the packed data, are all at the level of rounding.
inline bool fits_exactly(const Array& noise_variance) {
  return noise_variance.mean() < 1e-19;
}

// All values are in the units of the packed data, and all densities in the data's own.
class NormalErrors {
 public:
  // The data must outlive it.
  NormalErrors(const PackedData& data, Likelihood likelihood, Noise noise, const Prior& prior);

  // The same likelihood and prior for other data, which is packed in the same units.
  NormalErrors for_data(const PackedData& other) const;

  const PackedData& data() const { return data_; }
  double observations() const { return observations_; }  // n, of one matrix
  double count() const { return static_cast<double>(data_.count); }
  bool is_shared() const { return shared_; }
  Index noise_groups() const { return shared_ ? 1 : data_.count; }
  double group_size() const { return shared_ ? count() : 1; }
  const Prior& prior() const { return prior_; }

  // The part of each matrix's squared error that no B can remove.
  const Array& least_residual() const { return least_residual_; }

  // Draws the noise variances, given for each matrix a sum of `terms` squared errors.
  template <typename Squares>
  void draw_noise_variance(const Squares& squares, double terms, Parameters& parameters,
                           Rng& rng) const {
    const double shape = prior_.noise_shape + group_size() * terms / 2;
    Array& variance = parameters.noise_variance;
    if (shared_) {
      variance = (parameters.noise_scale + squares.sum() / 2) / rng.gamma(shape);
    } else {
      rng.fill_gamma(shape, values_of(variance));
      variance = (parameters.noise_scale + squares / 2) / variance;
    }
  }

  // If the eigenvalues leave each matrix only an observation or two, the posterior is wide along a
  // line on which the other blocks can only creep. With more, the shift costs more than it gains.
  bool needs_shift(Index components) const {
    return observations_ - static_cast<double>(components) <= 3;
  }

  // A Metropolis step along that line. It multiplies every sigma_k^2, and a learned b, by one
  // factor, and divides every v_k^2 by it. `misfit(factor)` is minus the log-likelihood after that,
  // with the eigenvalues integrated out, and without the term in log sigma_k^2.
  template <typename Misfit>
  void shift_noise_level(const Misfit& misfit, Parameters& parameters, Rng& rng) const {
    const double step = proposed_shift(parameters, rng);
    const double gain = shifted_prior(parameters, step) - misfit(std::exp(step)) -
                        (shifted_prior(parameters, 0) - misfit(1.0));
    if (std::log(rng.uniform()) < gain) shift(step, parameters);
  }

  void draw_signal_ratio(Parameters& parameters, Rng& rng) const;
  void draw_noise_scale(Parameters& parameters, Rng& rng) const;

  // The b that maximises the density on the log scale, where its prior is flat.
  double likeliest_noise_scale(const Parameters& parameters) const;

  // `misfit` is the sum of each matrix's squared error over its noise variance.
  double log_likelihood(double misfit, const Parameters& parameters) const;

  // Returns the term of matrix k, which is given in the units of the packed data.
  MatrixTerm term(const State& state, Index k, const Matrix& matrix) const;

  // This omits a constant that may depend on M.
  double log_prior(const Parameters& parameters) const;

  // One scale may couple the matrices, so that the evidence cannot integrate it out matrix by
  // matrix. It is sigma^2 if the noise is shared, and otherwise b. It is free unless b is given.
  bool has_free_scale() const { return shared_ || !prior_.noise_scale; }
  double scale_at(double log_scale) const;
  double scale_of(const Parameters& parameters) const {
    return shared_ ? parameters.noise_variance[0] : parameters.noise_scale;
  }

  // Draws the log scale from its conditional, given a posterior draw of the noise variances.
  double draw_log_scale(const Array& noise_variance, Rng& rng) const;
  double log_scale_prior(double log_scale) const;

  // With its noise variance integrated out, a matrix of squared error s has the density
  // exp(log_constant) times (scale + s / 2)^-power, or under shared noise exp(-s / (2 scale)).
  double log_constant(double scale) const;
  double power() const { return prior_.noise_shape + observations_ / 2; }

 private:
  double precision_sum(const Parameters& parameters) const;
  double proposed_shift(const Parameters& parameters, Rng& rng) const;
  double shifted_prior(const Parameters& parameters, double step) const;
  void shift(double step, Parameters& parameters) const;

  const PackedData& data_;
  Likelihood likelihood_;
  double observations_;
  bool shared_;
  Prior prior_;
  Array least_residual_;
};

}  // namespace bayesjd::internal
