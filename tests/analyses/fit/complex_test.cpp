// Fits of Hermitian matrices, against direct integration and formulas in complex numbers.
#include <numbers>

#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/hermitian.hpp"
#include "bayesjd/data/signals/simulate_samples.hpp"
#include "bayesjd/diagnostics/ess.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"
#include "bayesjd/samplers/common/chart.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

ComplexMatrices complex_matrices_from(const Json& parts) {
  ComplexMatrices matrices;
  for (std::size_t k = 0; k < parts.at("real").size(); ++k) {
    matrices.emplace_back(matrix_from_json(parts.at("real").at(k)));
    matrices.back().imag() = matrix_from_json(parts.at("imag").at(k));
  }
  return matrices;
}

ComplexMatrix sum_of_terms(const ComplexMatrix& basis, const Vector& eigenvalues) {
  return (basis * eigenvalues.asDiagonal()).eval().lazyProduct(basis.adjoint());
}

double complex_difference(const ComplexMatrix& one, const ComplexMatrix& other) {
  return (one - other).cwiseAbs().maxCoeff();
}

// Calls check(matrices, options, answers) for each model and M that was integrated.
void for_each_exact_complex(
    const std::function<void(const ComplexMatrices&, const Options&, const Json&)>& check) {
  const Json exact = read_json(source_path("tests/fixtures/exact_complex.json"));
  for (const Json& item : exact.at("cases")) {
    for (const Json& model : item.at("models")) {
      Options options = parse_config(item.at("config"), "").options;
      options.model.components = {model.at("components").get<Index>()};
      options.stop.draws = 10'000;
      INFO(item.at("config").dump(), ", M = ", options.model.components[0]);
      check(complex_matrices_from(exact.at("matrices")), options, model);
    }
  }
}

// Covariances of 100 samples, in which `varying` of the sources differ.
ComplexMatrices complex_covariances(Index size, Index varying, bool orthogonal) {
  ComplexMatrices matrices;
  for (const Matrix& form :
       simulate_complex_covariances({.size = size, .components = varying, .count = 30},
                                    {.samples = 100}, orthogonal, complex_numbers)
           .matrices)
    matrices.push_back(hermitian_matrix(form, complex_numbers));
  return matrices;
}

std::vector<Options> complex_models() {
  return {{}, {.sample_sizes = {100}}, {.model = {.basis = "nonorthogonal"}}};
}

}  // namespace

TEST_CASE("complex posterior means match direct integration for each model") {
  for_each_exact_complex([](const ComplexMatrices& matrices, const Options& options,
                            const Json& answers) {
    if (answers.at("components") == 0) return;
    const ComplexDraws draws = fit_complex(matrices, options).draws;
    const ComplexMatrices means = complex_matrices_from(answers.at("fitted_mean"));
    for (Index k = 0; k < std::ssize(means); ++k) {
      Matrices errors(4, Matrix(draws.draws_per_chain(), draws.chains()));
      for (Index n = 0; n < errors[0].size(); ++n) {
        const auto [chain, draw] = std::div(n, draws.draws_per_chain());
        const ComplexMatrix error =
            sum_of_terms(draws.B(chain, draw), draws.eigenvalues(chain, draw).row(k)) - means[k];
        for (Index entry = 0; entry < 4; ++entry)
          errors[entry](n) = entry == 1 ? error(entry).imag() : error(entry).real();
      }
      for (const Matrix& series : errors)
        CHECK(std::abs(series.mean()) < max_standard_errors * mcse_mean(series));
    }
  });
}

TEST_CASE("each complex model has the exact evidence") {
  for_each_exact_complex([](const ComplexMatrices& matrices, Options options, const Json& answers) {
    options.model.selection = Selection::evidence;
    const Evidence evidence = fit_complex(matrices, options).selected().evidence.value();
    CHECK(evidence.standard_error < 0.05);
    CHECK(std::abs(evidence.log_evidence - answers.at("log_evidence").get<double>()) <
          max_standard_errors * evidence.standard_error + 1e-5);
  });
}

// The chart leaves out the frames whose columns alignment would reorder, which is one half here.
TEST_CASE("the complex chart inverts itself, and holds the uniform distribution") {
  Rng rng({});
  const Chart chart(random_basis(3, rng, complex_numbers), 2, complex_numbers);
  constexpr double reach = std::numbers::pi / 2;
  Average mass;
  for (int n = 0; n < 40'000; ++n) {
    const Vector point = Vector::NullaryExpr(6, [&] { return reach * (2 * rng.uniform() - 1); });
    Matrix frame;
    const double density = std::exp(chart.place(point, frame));
    mass.add(density * std::pow(2 * reach, 6));
    if (density == 0 || n > 300) continue;
    frame.col(0) = complex_numbers.times(frame.col(0), std::polar(1.0, 2.0));
    CHECK(largest_difference(chart.coordinates(frame.leftCols(2)), point) < 1e-10);
  }
  CHECK(mass.standard_error() < 0.02);
  CHECK(mass.errors_from(0.5) < max_standard_errors);
}

TEST_CASE("a complex draw's log-likelihood and the BIC follow their formulas") {
  const ComplexMatrices matrices = complex_covariances(4, 2, true);
  const ComplexResult normal = fit_complex(matrices, options_for(2));
  const auto of_errors = [&](const ComplexMatrix& basis, const Matrix& eigenvalues,
                             const Vector& noise) {
    double sum = 0;
    for (Index k = 0; k < 30; ++k)
      sum -= 8 * std::log(2 * std::numbers::pi * noise[k]) +
             (matrices[k] - sum_of_terms(basis, eigenvalues.row(k))).squaredNorm() / (2 * noise[k]);
    return sum;
  };
  const ComplexDraws& draws = normal.draws;
  CHECK(
      draws.log_likelihood(1, 7) ==
      doctest::Approx(of_errors(draws.B(1, 7), draws.eigenvalues(1, 7), draws.noise_variance(1, 7)))
          .epsilon(1e-10));
  const double at_mode =
      of_errors(normal.B.mode, normal.eigenvalues.mode, normal.noise_variance.mode);
  CHECK(normal.selected().bic ==
        doctest::Approx(-2 * at_mode + (10 + 60 + 30) * std::log(30 * 16)).epsilon(1e-10));

  for (const char* basis : {"orthogonal", "nonorthogonal"}) {
    const ComplexDraws full = fit_complex(matrices, {.model = {.components = {4}, .basis = basis},
                                                     .stop = {.draws = 8},
                                                     .sample_sizes = {100}})
                                  .draws;
    const ComplexMatrix filters = full.filters(1, 7);
    CHECK(complex_difference(filters.lazyProduct(full.B(1, 7)), ComplexMatrix::Identity(4, 4)) <
          1e-10);
    const double log_squared_volume =
        log_volume(complex_numbers.real_form(complex_numbers.stacked(filters)));
    double sum = 0;
    for (Index k = 0; k < 30; ++k) {
      const Array variances = full.eigenvalues(1, 7).row(k);
      const Array powers =
          filters.lazyProduct(matrices[k]).eval().lazyProduct(filters.adjoint()).diagonal().real();
      sum += 99 * (log_squared_volume -
                   ((std::numbers::pi * variances).log() + powers / variances).sum());
    }
    CHECK(full.log_likelihood(1, 7) == doctest::Approx(sum).epsilon(1e-10));
  }
}

// The log-likelihood of a true model lies half a chi-squared variable below its peak. With many
// steady sources their share is drawn, and is not computed from the chain's state.
TEST_CASE(
    "complex draws lie half their number of parameters below the mode, with many steady sources") {
  const ComplexResult result = fit_complex(complex_covariances(18, 2, false),
                                           {.model = {.components = {2}, .basis = "nonorthogonal"},
                                            .stop = {.draws = 400},
                                            .sample_sizes = {100},
                                            .robust = {0}});
  const DrawStore& store = static_cast<const Result&>(result).draws.store();
  const Matrix drops =
      store.mode()[Schema::log_likelihood] - store.series(Schema::log_likelihood).array();
  const double parameters = 18 * 18 + 2 * free_angles(18, 2) + 2 * 29;
  CHECK(std::abs(drops.mean() - parameters / 2) <
        max_standard_errors * mcse_mean(drops) + 0.01 * parameters);
}

// All sources vary, since a refit may end anywhere among components that cannot be told apart.
TEST_CASE("multiplying the channels by phases changes only the rows of B") {
  const ComplexMatrices matrices = complex_covariances(6, 6, true);
  Rng rng({});
  const Eigen::VectorXcd phases =
      Eigen::VectorXcd::NullaryExpr(6, [&] { return std::polar(1.0, 7 * rng.uniform()); });
  ComplexMatrices turned;
  for (const ComplexMatrix& matrix : matrices)
    turned.emplace_back(phases.asDiagonal() * matrix * phases.conjugate().asDiagonal());
  for (Options options : complex_models()) {
    options.robust.resamples = 20;
    const ComplexResult one = fit_complex(matrices, options);
    const ComplexResult other = fit_complex(turned, options);
    REQUIRE(one.components == other.components);
    CHECK(std::abs(one.selected().bic - other.selected().bic) < 1e-3);
    CHECK(largest_difference(one.eigenvalues.mode, other.eigenvalues.mode) < 1e-5);
    // Each column's own phase is a convention, so the outer products are compared.
    for (Index m = 0; m < one.components; ++m) {
      const Vector unit = Vector::Ones(1);
      CHECK(complex_difference(sum_of_terms(phases.asDiagonal() * one.B.mode.col(m), unit),
                               sum_of_terms(other.B.mode.col(m), unit)) < 1e-5);
      Index largest = 0;
      const double size = other.B.mode.col(m).cwiseAbs().maxCoeff(&largest);
      CHECK(std::abs(other.B.mode(largest, m) - size) < 1e-12 * size);
    }
    CHECK(
        ((one.B.robust_sd - other.B.robust_sd).array() / one.B.robust_sd.array()).abs().maxCoeff() <
        0.02);
    // An sd from n effective draws has the relative error 1 / sqrt(2n), and there are two.
    CHECK(((one.B.sd - other.B.sd).array() / one.B.sd.array()).abs().maxCoeff() <
          max_standard_errors / std::sqrt(options.stop.ess));
  }
}

TEST_CASE("complex estimates summarise their draws, part by part") {
  const ComplexResult result = fit_complex(complex_covariances(3, 3, false),
                                           {.model = {.components = {3}, .basis = "nonorthogonal"},
                                            .sampler = {.chains = 1},
                                            .stop = {.draws = 201}});
  for (const bool of_filters : {false, true}) {
    const ComplexEstimate& estimate = of_filters ? result.filters : result.B;
    const Eigen::ArrayXcd values = Eigen::ArrayXcd::NullaryExpr(201, [&](Index n) {
      return (of_filters ? result.draws.filters(0, n) : result.draws.B(0, n))(1, 2);
    });
    CHECK(std::abs(values.mean() - estimate.mean(1, 2)) < 1e-12);
    CHECK(estimate.sd(1, 2) ==
          doctest::Approx(std::sqrt((values - values.mean()).abs2().sum() / 200)));
    CHECK((values.real() < estimate.lower(1, 2).real()).count() == 10);
    CHECK((values.imag() < estimate.lower(1, 2).imag()).count() == 10);
    CHECK((values.imag() > estimate.upper(1, 2).imag()).count() == 10);
  }
}

TEST_CASE("the real field fits the real parts, with two real samples for each complex one") {
  const ComplexMatrices matrices = complex_covariances(4, 4, true);
  Matrices real;
  for (const ComplexMatrix& matrix : matrices) real.emplace_back(matrix.real());
  for (const char* basis : {"orthogonal", "nonorthogonal", "partial"}) {
    const ComplexResult result = fit_complex(
        matrices, {.model = {.basis = basis, .field = NumberField::real}, .sample_sizes = {100}});
    const Result plain = fit(real, {.model = {.basis = basis}, .sample_sizes = {199}});
    CHECK(result.field == NumberField::real);
    CHECK(result.selected().bic == plain.selected().bic);
    CHECK(result.B.mean == plain.B.mean.cast<std::complex<double>>());
    CHECK(result.draws.B(0, 0) == plain.draws.B(0, 0).cast<std::complex<double>>());
    CHECK((result.sample_sizes.array() == 100).all());
  }
}

TEST_CASE("complex matrices that have lost rank, are diagonal or are 1 x 1 converge") {
  ComplexMatrices narrow = complex_covariances(3, 3, false);
  Rng rng({});
  const ComplexMatrix widening = complex_numbers.as_complex(normal_matrix(10, 3, rng));
  for (ComplexMatrix& matrix : narrow)
    matrix = widening.lazyProduct(matrix).eval().lazyProduct(widening.adjoint()).eval();
  const ComplexResult result = fit_complex(narrow, complex_models()[2]);
  CHECK(result.rank == 3);
  CHECK(result.converged);
  CHECK(warns(result, "rank 3 in 5 channels"));
  CHECK(complex_difference(result.filters.mode.lazyProduct(result.B.mode),
                           ComplexMatrix::Identity(3, 3)) < 1e-9);

  for (const Index size : {1, 3}) {
    ComplexMatrices diagonal;
    for (int k = 0; k < 12; ++k)
      diagonal.emplace_back(Matrix(Vector(normal_matrix(size, 1, rng).array().exp()).asDiagonal()));
    for (Options options : complex_models()) {
      if (options.model.basis != "orthogonal") options.sample_sizes = {100};
      const ComplexResult fitted = fit_complex(diagonal, options);
      CHECK(fitted.converged);
      CHECK(warns(fitted, "imaginary parts are zero") == (size > 1));
    }
  }
}

TEST_CASE("what has no complex model is refused with its cause") {
  ComplexMatrices matrices = complex_covariances(3, 3, true);
  const auto refused = [&](const Options& options) {
    return refusal([&] { fit_complex(matrices, options); });
  };
  CHECK_CONTAINS(refused({.model = {.basis = "partial"}, .sample_sizes = {9}}),
                 "model.basis \"partial\" is for real ones");
  CHECK_CONTAINS(refused({.model = {.likelihood = Likelihood::general}}), "use \"symmetric\"");
  CHECK_CONTAINS(refused({.sampler = {.kernel = KernelKind::paper}}), "--field real");
  CHECK_CONTAINS(refused({.compare = {Estimator::jacobi}}), "compare");
  CHECK_CONTAINS(refused(options_for(4)), "are 3 x 3; use 1 to 3");
  CHECK_CONTAINS(refused({.model = {.components = {4}, .basis = "nonorthogonal"}}), "use 1 to 3");
  matrices[1] *= -1;
  CHECK_CONTAINS(refused(complex_models()[2]), "matrix 2 has the negative eigenvalue");
  matrices[4](2, 2).imag(0.5);
  CHECK_CONTAINS(
      refused({}),
      "matrix 5 is complex and not Hermitian: row 3, column 3 has the imaginary part 0.5");
  matrices[2](0, 1) = matrices[2](1, 0);
  CHECK_CONTAINS(refused({.model = {.field = NumberField::real}}),
                 "matrix 3 is complex and not Hermitian: row 2, column 1 differs");
  matrices[0](0, 1).imag(undefined);
  CHECK_CONTAINS(refused({}), "matrix 1, row 1, column 2 (counting from 1) is NaN");
  matrices.clear();
  CHECK_CONTAINS(refused({}), "there are no matrices");
}

}  // namespace bayesjd::test
