#include "bayesjd/diagnostics/ess.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <unsupported/Eigen/FFT>
#include <vector>

#include "bayesjd/diagnostics/rhat.hpp"

namespace bayesjd::internal {
namespace {

// The autocovariance, averaged over the chains. Chains that mix well need only a few lags, which
// are summed directly. If a later lag is requested, one FFT computes them all.
class Autocovariance {
 public:
  explicit Autocovariance(const Matrix& chains)
      : centred_(chains.rowwise() - chains.colwise().mean()) {}

  double operator()(Index lag) {
    constexpr Index direct_lags = 128;
    const auto draws = static_cast<double>(centred_.size());
    if (lag >= direct_lags) return all_lags()[lag] / draws;
    const Index overlap = centred_.rows() - lag;
    double sum = 0;
    for (Index chain = 0; chain < centred_.cols(); ++chain) {
      sum += centred_.col(chain).head(overlap).dot(centred_.col(chain).tail(overlap));
    }
    return sum / draws;
  }

 private:
  const std::vector<double>& all_lags() {
    if (!sums_.empty()) return sums_;
    Eigen::FFT<double> fft;
    std::vector<double> padded(std::bit_ceil(static_cast<std::size_t>(2 * centred_.rows())));
    std::vector<std::complex<double>> spectrum;
    std::vector<std::complex<double>> power(padded.size());
    for (Index chain = 0; chain < centred_.cols(); ++chain) {
      std::copy_n(centred_.col(chain).data(), centred_.rows(), padded.begin());
      fft.fwd(spectrum, padded);
      for (std::size_t n = 0; n < power.size(); ++n) power[n] += std::norm(spectrum[n]);
    }
    fft.inv(sums_, power);
    return sums_;
  }

  Matrix centred_;
  std::vector<double> sums_;
};

}  // namespace

double ess_basic(const Matrix& chains) {
  if (chains.rows() < 3 || !has_spread(chains)) return undefined;
  const auto length = static_cast<double>(chains.rows());
  Autocovariance autocovariance(chains);
  const double variance = autocovariance(0);
  const double within = variance * length / (length - 1);
  const double pooled =
      variance + (chains.cols() > 1 ? sample_variance(chains.colwise().mean().transpose()) : 0);
  const auto correlation = [&](Index lag) { return 1 - (within - autocovariance(lag)) / pooled; };

  // Geyer's initial monotone sequence: sum pairs of lags while positive, each capped by the last.
  double even = 1;
  double pair = 1 + correlation(1);
  double ceiling = pair;
  double sum = 0;
  Index lag = 0;
  while (lag < chains.rows() - 5 && pair > 0) {
    ceiling = std::min(ceiling, pair);
    sum += ceiling;
    lag += 2;
    even = correlation(lag);
    pair = even + correlation(lag + 1);
  }
  if (lag == 0) sum = 1;  // as the R package posterior does when no pair is summed
  const double time = 2 * sum - 1 + (pair >= 0 ? even : std::max(even, 0.0));
  const auto draws = static_cast<double>(chains.size());
  return draws / std::max(time, 1 / std::log10(draws));
}

double mcse_mean(const Matrix& chains) {
  return std::sqrt(sample_variance(chains.reshaped()) / ess_basic(split_chains(chains)));
}

}  // namespace bayesjd::internal
