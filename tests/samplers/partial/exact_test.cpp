// The hierarchy's evidence and posterior, against direct integration.
#include <numbers>

#include "bayesjd/analyses/fit/fit.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/partial/density.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

Options hierarchy_options(const std::vector<double>& sample_sizes,
                          const std::vector<Index>& components = {}) {
  return {.model = {.components = components, .selection = Selection::evidence, .basis = "partial"},
          .stop = {.draws = 2000},
          .sample_sizes = sample_sizes};
}

// Returns a level's evidence over that of unrelated matrices, which is exact.
Evidence over_unrelated(const Result& result, const ModelResult& level) {
  Evidence evidence = level.evidence.value_or(Evidence());
  evidence.log_evidence -= result.models.back().evidence.value_or(Evidence()).log_evidence;
  return evidence;
}

}  // namespace

TEST_CASE("each level of the hierarchy has the exact evidence") {
  const Json exact = read_json(source_path("tests/fixtures/exact_partial.json"));
  const Result result =
      fit(matrices_from(exact["matrices"]), hierarchy_options(exact["sample_sizes"]));
  CHECK(result.structure == "common");
  REQUIRE(result.models.size() == 5);
  for (const ModelResult& level : result.models) {
    if (level.structure == "proportional")
      continue;  // the reference has none, so it is tested below
    INFO(level.structure);
    const Evidence found = over_unrelated(result, level);
    const double error =
        std::abs(found.log_evidence - exact["log_evidence"][level.structure].get<double>());
    CHECK(error < 0.02 + max_standard_errors * found.standard_error);
    CHECK(error < 0.1);
  }
}

TEST_CASE(
    "with one common vector of three, the posterior means match the sum over its three modes") {
  const Json exact = read_json(source_path("tests/fixtures/exact_partial.json"));
  Options options = hierarchy_options(exact["sample_sizes"], {1});
  options.stop.draws = 10'000;
  const Result result = fit(matrices_from(exact["matrices"]), options);
  CHECK(warns(result, "does not settle which vectors are the common ones"));
  const Matrix expected = matrix_from_json(exact["mean_outer_product_at_one_component"]);
  for (Index n = 0; n < expected.size(); ++n) {
    const auto entry = [&](Index chain, Index draw) {
      const Vector vector = result.draws.B(chain, draw);
      return vector[n / 3] * vector[n % 3];
    };
    CHECK(errors_from(result.draws, entry, expected(n), 0.004) < max_standard_errors);
  }
}

TEST_CASE("a level with six modes, and a singular group, has the exact evidence") {
  const Matrices matrices = {Eigen::Vector4d(8, 3, 1, 0.4).asDiagonal(),
                             Eigen::Vector4d(0.5, 6, 2, 1).asDiagonal(),
                             Eigen::Vector4d(1, 0, 4, 2).asDiagonal()};
  const Result result = fit(matrices, hierarchy_options({7, 9, 4}));
  const Groups groups(matrices, Eigen::Array3d(6, 8, 3));
  const double unrelated = marginal_likelihood(groups, 0).log_at(Matrix::Identity(4, 4));
  Rng rng({});
  for (const ModelResult& level : result.models) {
    CHECK(std::isnan(level.bic));
    if (level.structure != "partial") continue;
    const FrameDensity density = marginal_likelihood(groups, level.components);
    Average mean;
    for (int n = 0; n < 200'000; ++n)
      mean.add(std::exp(density.log_at(random_basis(4, rng)) - unrelated));
    const Evidence found = over_unrelated(result, level);
    CHECK(std::abs(found.log_evidence - std::log(mean.mean())) <
          max_standard_errors *
              std::hypot(found.standard_error, mean.standard_error() / mean.mean()));
  }
}

// The prior is sampled as the manual states it, and the likelihood is averaged over it.
TEST_CASE("the proportional level has the exact evidence") {
  const Matrices matrices = {Matrix{{2, 1}, {1, 1}}, Matrix{{5, 1}, {1, 3}},
                             Matrix{{1, 0.2}, {0.2, 0.4}}};
  const Eigen::Array3d freedom(3, 4, 2);
  Rng rng({});
  Average mean;
  for (int n = 0; n < 400'000; ++n) {
    const Array factors = normal_matrix(3, 1, rng).array().square();
    const Matrix scale = 2 * internal::weighted_sum(matrices, factors * freedom / freedom.sum());
    const Matrix root = cholesky_factor(inverse(scale)) * normal_matrix(2, 2, rng);
    const Matrix precision = root * root.transpose();
    const double determinant = std::pow(root(0, 0) * root(1, 1) - root(0, 1) * root(1, 0), 2);
    double log_likelihood = 0;
    for (Index k = 0; k < 3; ++k) {
      log_likelihood += freedom[k] / 2 *
                        (std::log(determinant * std::pow(factors[k] / (2 * std::numbers::pi), 2)) -
                         factors[k] * precision.cwiseProduct(matrices[k]).sum());
    }
    mean.add(std::exp(log_likelihood + 30));
  }
  const Result result = fit(matrices, hierarchy_options({4, 5, 3}));
  REQUIRE(result.models.at(1).structure == "proportional");
  const Evidence found = result.models[1].evidence.value_or(Evidence());
  CHECK(std::abs(found.log_evidence - (std::log(mean.mean()) - 30)) <
        max_standard_errors *
            std::hypot(found.standard_error, mean.standard_error() / mean.mean()));
}

// With many samples, twice the drop in log-likelihood is chi-squared on the level's parameters.
TEST_CASE("draws of every level lie as far below its mode as its parameters imply") {
  for (const auto& [second, structure, parameters] :
       {std::tuple(Matrix{{9, 0, 0}, {0, 3, 0}, {0, 0, 1}}, "equal", 6),
        {Matrix{{18, 0, 0}, {0, 6, 0}, {0, 0, 2}}, "proportional", 7},
        {Matrix{{2, 0, 0}, {0, 6, 0}, {0, 0, 1}}, "common", 9},
        {Matrix{{2, 0, 0}, {0, 3, 2}, {0, 2, 3}}, "partial", 10},
        {Matrix{{4, 1, 2}, {1, 3, 2}, {2, 2, 6}}, "unrelated", 12}}) {
    const Matrices matrices = {Eigen::Vector3d(9, 3, 1).asDiagonal(), second};
    const Result result =
        fit(matrices,
            {.model = {.basis = "partial"}, .stop = {.ess = 4000}, .sample_sizes = {100'001}});
    CHECK(result.structure == structure);
    const double peak = -50'000 * (6 * (std::log(2 * std::numbers::pi) + 1) +
                                   log_determinant(matrices[0]) + log_determinant(second));
    const auto drop = [&](Index chain, Index draw) {
      return 2 * (peak - result.draws.log_likelihood(chain, draw));
    };
    CHECK(errors_from(result.draws, drop, parameters) < max_standard_errors);
  }
}

}  // namespace bayesjd::test
