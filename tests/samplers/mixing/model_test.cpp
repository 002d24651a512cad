// The non-orthogonal model through `fit`: exact posteriors, invariance, coverage, and hard inputs.
#include "analysis_support.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/observations/matrix_stack.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/diagnostics/ess.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "bayesjd/samplers/mixing/chain.hpp"
#include "bayesjd/samplers/mixing/mode.hpp"

namespace bayesjd::test {
namespace {

Options nonorthogonal(std::vector<Index> components, std::vector<double> sample_sizes = {}) {
  return {.model = {.components = std::move(components), .basis = "nonorthogonal"},
          .sample_sizes = std::move(sample_sizes)};
}

// The patterns are those of sources of unit pooled variance.
struct MixedCovariances {
  MixedCovariances(Index size, Index varying, Index count, Index samples, Rng& rng)
      : variances(Matrix::Ones(count, size)) {
    const Matrix mixing = normal_matrix(size, size, rng);
    variances.leftCols(varying) = normal_matrix(count, varying, rng).array().exp();
    for (Index k = 0; k < count; ++k)
      matrices.push_back(transformed(mixing * variances.row(k).cwiseSqrt().asDiagonal(),
                                     covariance(normal_matrix(samples, size, rng))));
    const Vector pooled = variances.colwise().mean();
    patterns = mixing * pooled.cwiseSqrt().asDiagonal();
    variances *= pooled.cwiseInverse().asDiagonal();
  }

  Matrices matrices;
  Matrix variances;
  Matrix patterns;
};

Matrices mixed_by(const Matrix& map, Matrices matrices) {
  for (Matrix& matrix : matrices) matrix = transformed(map, matrix);
  return matrices;
}

Json exact_mixing_cases() {
  return read_json(source_path("tests/fixtures/exact_mixing.json")).at("cases");
}

}  // namespace

TEST_CASE("the non-orthogonal kernel gives the exact posterior means for M = 0, 1 and 2") {
  constexpr Index draws = 40'000;
  for (const Json& item : exact_mixing_cases()) {
    const Matrices matrices = matrices_from(item.at("matrices"));
    const MixingProblem problem(
        matrices, matrix_from_json(Json::array({item.at("sample_sizes")})).transpose().array() - 1,
        0.5);
    for (const Json& model : item.at("models")) {
      const Index components = model.at("components");
      MixingChain chain(problem, components);
      chain.load(climb_mixing(problem, Matrix::Identity(2, 2), components, {10, 1e-6, 100}).state);
      const Relaxation relaxation(0);
      Rng rng({});
      Matrix fitted(draws, 4 * problem.data.count);
      for (Index draw = -100; draw < draws; ++draw) {
        const double strength = relaxation.draw_strength(rng);
        chain.draw_levels(rng);
        chain.draw_variances(rng, strength);
        const Matrix mixing = inverse(chain.unmixing().basis()).transpose();
        for (Index k = 0; k < problem.data.count && draw >= 0; ++k)
          fitted.row(draw).segment(4 * k, 4) =
              transformed(mixing, chain.variances().row(k).asDiagonal()).reshaped();
        chain.draw_pairs(rng, strength);
        if (draw % 128 == 0) chain.load(chain.save());
      }
      const Matrices exact = matrices_from(model.at("fitted_mean"));
      for (Index n = 0; n < fitted.cols(); ++n)
        CHECK(std::abs(fitted.col(n).mean() - exact[n / 4](n % 4)) <
              max_standard_errors * mcse_mean(fitted.col(n)));
    }
  }
}

TEST_CASE("a non-orthogonal fit has the exact evidence, and its draws the exact means") {
  for (const Json& item : exact_mixing_cases()) {
    const Matrices matrices = matrices_from(item.at("matrices"));
    Options options = nonorthogonal({}, item.at("sample_sizes"));
    options.model.selection = Selection::evidence;
    options.stop.draws = 10'000;
    for (const ModelResult& model : fit(matrices, options).models) {
      const double exact = item.at("models").at(model.components).at("log_evidence");
      const Evidence evidence = model.evidence.value();
      CHECK(std::abs(evidence.log_evidence - exact) <
            std::min(0.1, 1e-3 + max_standard_errors * evidence.standard_error));
    }
    options.model = nonorthogonal({2}).model;
    const Draws draws = fit(matrices, options).draws;
    const Matrices exact = matrices_from(item.at("models").at(2).at("fitted_mean"));
    for (Index n = 0; n < 4 * std::ssize(matrices); ++n) {
      const auto entry = [&](Index chain, Index draw) {
        return transformed(draws.B(chain, draw),
                           draws.eigenvalues(chain, draw).row(n / 4).asDiagonal())(n % 4);
      };
      CHECK(errors_from(draws, entry, exact[n / 4](n % 4)) < max_standard_errors);
    }
  }
}

TEST_CASE("BIC and the evidence count the varying sources, which have unit pooled variance") {
  Rng rng({});
  for (const Index varying : {0, 3, 6}) {
    const MixedCovariances data(6, varying, 30, 200, rng);
    Options options = nonorthogonal({}, {200});
    options.model.selection = Selection::evidence;
    CHECK(fit(data.matrices, options).components == varying);
    const Result result = fit(data.matrices, nonorthogonal({}));
    REQUIRE(result.components == varying);
    CHECK(result.models.size() == 7);
    CHECK(result.converged);
    // It comes from 15 x 28 squared correlations, so its relative standard error is 7%.
    CHECK(std::abs(std::log(result.sample_sizes[0] / 200)) < max_standard_errors * 0.07);
    if (varying == 0) continue;
    const Matrix identity = Matrix::Identity(varying, varying);
    CHECK(largest_difference(product(result.filters.mode, result.B.mode), identity) < 1e-10);
    CHECK(largest_difference(product(result.draws.filters(1, 5), result.draws.B(1, 5)), identity) <
          1e-10);
    CHECK(largest_difference(transformed(result.filters.mode, mean_of(data.matrices)).diagonal(),
                             Vector::Ones(varying)) < 1e-10);
  }
}

TEST_CASE("mixing the channels, at a condition number up to 1e6, changes only A") {
  Rng rng({});
  MixedCovariances data(5, 3, 20, 100, rng);
  const Matrices sources = mixed_by(inverse(data.patterns), data.matrices);
  const Result plain = fit(sources, nonorthogonal({}));
  for (const double condition : {1e2, 1e6}) {
    const Vector gains = (std::log(condition) * Array::LinSpaced(5, 0, 1)).exp();
    const Matrix map = product(random_basis(5, rng) * gains.asDiagonal(), random_basis(5, rng));
    const Result mixed = fit(mixed_by(map, sources), nonorthogonal({}));
    REQUIRE(mixed.components == plain.components);
    // The mixed matrices hold their weakest direction only to about 1e-16 times condition^2.
    const double rounding = 1e-5 + 1e-14 * condition * condition;
    CHECK(largest_difference(product(inverse(map), mixed.B.mode).cwiseAbs(),
                             plain.B.mode.cwiseAbs()) < rounding);
    CHECK(largest_difference(mixed.eigenvalues.mode, plain.eigenvalues.mode) < 10 * rounding);
    CHECK(std::abs(mixed.models[0].bic - mixed.selected().bic - plain.models[0].bic +
                   plain.selected().bic) < 1000 * rounding);
    CHECK((mixed.check.direction_sd.array() / plain.check.direction_sd.array())
              .log()
              .abs()
              .maxCoeff() < 0.35);
  }
}

TEST_CASE("the non-orthogonal 90% intervals cover 86% to 94%, and the check passes") {
  Rng rng({});
  for (const Index varying : {3, 5}) {
    std::array<Average, 3> covered;
    Average fitting;
    for (int n = 0; n < 100; ++n) {
      const MixedCovariances data(5, varying, 20, 100, rng);
      Options options =
          nonorthogonal({varying}, varying == 3 ? std::vector<double>{100} : std::vector<double>());
      options.robust.resamples = 0;
      const Result result = fit(data.matrices, options);
      const Matrix gain = product(result.filters.mode, data.patterns.leftCols(varying));
      const std::vector<Index> order = best_assignment(gain.cwiseAbs());
      const Vector signs = gain(Eigen::indexing::all, order).diagonal().cwiseSign();
      const auto share = [](const Estimate& estimate, const Matrix& truth) {
        return (estimate.lower.array() <= truth.array() && truth.array() <= estimate.upper.array())
            .cast<double>()
            .mean();
      };
      covered[0].add(
          share(result.B, data.patterns(Eigen::indexing::all, order) * signs.asDiagonal()));
      covered[1].add(share(result.filters, signs.asDiagonal() * inverse(data.patterns)(
                                                                    order, Eigen::indexing::all)));
      covered[2].add(share(result.eigenvalues, data.variances(Eigen::indexing::all, order)));
      fitting.add(result.check.fits == true ? 1 : 0);
    }
    MESSAGE("M = ", varying, ": patterns ", covered[0].mean(), " +- ", covered[0].standard_error(),
            ", filters ", covered[1].mean(), ", eigenvalues ", covered[2].mean(), "; fits ",
            fitting.mean());
    for (const Average& share : covered) CHECK(std::abs(share.mean() - 0.9) <= 0.04);
    CHECK(fitting.mean() > 0.8);
  }
}

TEST_CASE(
    "the non-orthogonal model ends with a right answer or a message on degenerate covariances") {
  Rng rng({});
  const MixedCovariances data(4, 4, 12, 200, rng);
  const Matrices& matrices = data.matrices;

  Matrix lose = Matrix::Identity(6, 4);  // channel 5 is the sum of the first two, and 6 is flat
  lose.row(4) << 1, 1, 0, 0;
  const Result lost = fit(mixed_by(lose, matrices), nonorthogonal({}, {200}));
  CHECK(lost.converged);
  CHECK(lost.components == 4);
  CHECK(warns(lost, "rank 4 in 6 channels"));
  CHECK(warns(lost, "Flat: channel 6"));
  CHECK(largest_difference(product(lost.filters.mode, lose).cwiseAbs(),
                           fit(matrices, nonorthogonal({4}, {200})).filters.mode.cwiseAbs()) <
        1e-4 * lost.filters.mode.norm());
  CHECK_REFUSED(fit(mixed_by(lose, matrices), nonorthogonal({5})), "has rank 4");

  CHECK(fit({matrices[0]}, nonorthogonal({}, {200})).components == 0);
  CHECK_REFUSED(fit({matrices[0]}, nonorthogonal({})), "set data.sample_sizes");
  CHECK(fit(Matrices(5, matrices[0]), nonorthogonal({})).components == 0);
  const Result equal = fit(Matrices(5, matrices[0]), nonorthogonal({4}, {200}));
  CHECK(equal.check.inseparable == std::vector<std::vector<Index>>{{1, 2, 3, 4}});

  const Result single = fit({Matrix{{1.0}}, Matrix{{7.0}}}, nonorthogonal({}, {1000}));
  CHECK(single.converged);
  CHECK(std::abs(single.B.mode(0) - 2) < 1e-10);
  CHECK(largest_difference(single.eigenvalues.mode, Vector{{0.25, 1.75}}) < 0.005);

  const MixedCovariances few(4, 4, 300, 4, rng);
  const Result singular = fit(few.matrices, nonorthogonal({4}, {4}));
  CHECK(warns(singular, "no variance in matrices 1 to 300"));
  CHECK(leakage(singular.filters.mode, few.patterns) < 0.2);
}

TEST_CASE(
    "the non-orthogonal model refuses what is no covariance, and settings that it would ignore") {
  const Matrix good{{2, 1}, {1, 2}};
  CHECK_REFUSED(
      fit({good, good, Matrix{{1, 3}, {3, 1}}}, nonorthogonal({}, {9})),
      "matrix 3 has the negative eigenvalue -2; the Wishart likelihood needs covariances");
  CHECK_REFUSED(fit({good, Matrix{{2, 1}, {0, 2}}}, nonorthogonal({}, {9})),
                "matrix 2 is not symmetric");
  CHECK_REFUSED(fit({good, Matrix::Zero(2, 2)}, nonorthogonal({})), "matrix 2 is zero");
  CHECK_REFUSED(fit({good, good}, nonorthogonal({}, {1.2})), "too few for matrices of rank 2");
  CHECK_REFUSED(fit({good, good}, nonorthogonal({}, {9, 9, 9})), "has 3 numbers");
  Options options = nonorthogonal({});
  options.sampler.kernel = KernelKind::paper;
  CHECK_REFUSED(fit({good}, options), "sampler.kernel \"paper\" has no meaning");
}

TEST_CASE("an orthogonal fit says when a non-orthogonal mixing fits much better, and only then") {
  Rng rng({});
  const MixedCovariances data(5, 5, 30, 200, rng);
  Options options = options_for(5);
  options.stop.draws = 64;
  CHECK(warns(fit(data.matrices, options), "--basis nonorthogonal"));
  options.sample_sizes = {200};
  CHECK(warns(fit(data.matrices, options), "A non-orthogonal mixing fits much better"));
  // Here the sample sizes are wrong, but the axes are orthogonal.
  options.sample_sizes = {5000};
  const Result axes =
      fit(mixed_by(product(random_basis(5, rng), inverse(data.patterns)), data.matrices), options);
  CHECK(axes.check.fits == false);
  CHECK_FALSE(warns(axes, "non-orthogonal"));
}

TEST_CASE(
    "on real EEG covariances the non-orthogonal mode is qndiag's, and the posterior converges") {
  const auto path = external_data("eeg/a09_train.npy");
  if (!path) return;
  Observations observations;
  const Matrices matrices = read_matrices({.paths = {*path}}, observations);
  Options options = nonorthogonal({22});
  options.robust.resamples = 0;
  const Result result = fit(matrices, options);
  constexpr double qndiag = 6.158075;  // of qndiag 0.1, at a tolerance of 1e-7
  CHECK(std::abs(pham_criterion(matrices, result.filters.mode.transpose()) - qndiag) < 0.005);
  CHECK(result.converged);
  CHECK(result.selected().unsettled.empty());
}

}  // namespace bayesjd::test
