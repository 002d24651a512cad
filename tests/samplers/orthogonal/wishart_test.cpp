// The Wishart likelihood, against quadrature and its formulas.
#include <numbers>

#include "bayesjd/analyses/common/analysis.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/amari.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "wishart_exact.hpp"

namespace bayesjd::test {
namespace {

Matrix model_covariance(const Matrix& basis, const Vector& eigenvalues, double rest) {
  return product(basis * (eigenvalues.array() - rest).matrix().asDiagonal(), basis.transpose()) +
         rest * Matrix::Identity(basis.rows(), basis.rows());
}

}  // namespace

TEST_CASE("the Wishart posterior matches quadrature for M = 1, 2 and 3 of 3") {
  for (const Index components : {1, 2, 3}) {
    WishartCase exact = wishart_case(components);
    exact.options.stop.draws = 8000;
    const Result result = fit(exact.matrices, exact.options);
    REQUIRE(result.likelihood == Likelihood::wishart);
    const Draws& draws = result.draws;
    for (Index k = 0; k < 2; ++k) {
      Matrices covariances;
      for (Index n = 0; n < 4 * 8000; ++n) {
        const double rest = components < 3 ? draws.noise_variance(n / 8000, n % 8000)[k] : 0;
        covariances.push_back(model_covariance(draws.B(n / 8000, n % 8000),
                                               draws.eigenvalues(n / 8000, n % 8000).row(k), rest));
      }
      for (const Index entry : {0, 1, 2, 4, 5, 8}) {
        INFO("M = ", components, ", matrix ", k, ", entry ", entry);
        const auto value = [&](Index chain, Index draw) {
          return covariances[chain * 8000 + draw](entry);
        };
        CHECK(errors_from(draws, value, exact.covariance_mean[k](entry)) < max_standard_errors);
      }
    }
  }
}

TEST_CASE("the Wishart BIC follows its formula") {
  const WishartCase exact = wishart_case(1);
  const Result result = fit(exact.matrices, exact.options);
  double deviance = 0;
  for (Index k = 0; k < 2; ++k) {
    const Matrix covariance = model_covariance(result.B.mode, result.eigenvalues.mode.row(k),
                                               result.noise_variance.mode(k));
    deviance += (exact.options.sample_sizes[k] - 1) *
                (3 * std::log(2 * std::numbers::pi) +
                 symmetric_eigen(covariance).values.array().log().sum() +
                 product(pseudo_inverse(covariance), exact.matrices[k]).trace());
  }
  CHECK(result.selected().bic ==
        doctest::Approx(deviance + (2 + 2 + 2) * std::log(16)).epsilon(1e-10));
}

TEST_CASE("the Wishart BIC finds M, and takes N for its twin N - 1") {
  for (const auto& [variances, components] :
       {std::pair("[[9, 4, 1, 1, 1], [5, 12, 2, 2, 2]]", 2),
        std::pair("[[9, 4, 2, 1, 0.3], [5, 12, 1, 3, 0.4]]", 5)}) {
    const Config config = parse_config(
        parse_json(text(R"({"analysis": "cpca", "model": {"components": "all"}, "data": {"simulate":
        {"size": 5, "count": 2, "samples": 2000, "variances": )",
                        variances, "}}}")),
        "");
    const Result result = fit_dataset(config, load_dataset(config), {}).result;
    CHECK(result.components == components);
    CHECK(result.converged);
    CHECK(result.models[3].bic == doctest::Approx(result.models[4].bic).epsilon(1e-5));
  }
}

TEST_CASE(
    "the least Wishart variance is that of its scores, however the variables' scales differ") {
  constexpr Index samples = 200;
  Rng rng({});
  Matrix mixing(3, 3);
  mixing << 1, 0, 0, 0.5, 1, 0, 0.7, 0.7, 0.07;
  for (const double ratio : {1e3, 1e7, 1e10}) {
    for (const bool single : {false, true}) {
      INFO("ratio ", ratio, single ? " in single precision" : "");
      const Matrix scaled = Eigen::Vector3d(ratio, std::sqrt(ratio), 1).asDiagonal() * mixing;
      Matrices groups;
      Matrices covariances;
      for (const double sd : {1, 2}) {
        const Matrix& rows =
            groups.emplace_back(sd * product(normal_matrix(samples, 3, rng), scaled.transpose()));
        Matrix& covariance = covariances.emplace_back(inner_products(rows, rows) / samples);
        if (single) covariance = covariance.cast<float>().cast<double>();
      }
      Options options = options_for(3);
      options.sample_sizes = {samples + 1};
      options.stop.draws = 0;
      const Result result = fit(covariances, options);
      for (Index k = 0; k < 2; ++k) {
        const double scores = product(groups[k], result.B.mode.col(2)).squaredNorm() / samples;
        CHECK(result.eigenvalues.mode(k, 2) / scores == doctest::Approx(1).epsilon(1e-3));
        CHECK(scores < 0.01 * (1 + 3 * k));  // near 0.07^2, the variance that the others leave
      }
    }
  }
}

TEST_CASE("the Wishart likelihood refuses what it cannot use") {
  Options options;
  options.model.likelihood = Likelihood::wishart;
  Matrices matrices(3, Matrix::Identity(2, 2));
  CHECK_REFUSED(fit(matrices, options), "data.sample_sizes (--sample-sizes) has 0 numbers");
  options.sample_sizes = {20};
  matrices[1](1, 1) = -1;
  CHECK_REFUSED(fit(matrices, options),
                "matrix 2 has eigenvalues from -1 to 1, so it is no covariance");
  options.sampler.kernel = KernelKind::paper;
  CHECK_REFUSED(fit(matrices, options), "neither the paper's kernel");
}

}  // namespace bayesjd::test
