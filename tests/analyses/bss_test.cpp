// Source separation, from recordings.
#include "analysis_support.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/formats/sound.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/resolution.hpp"
#include "bayesjd/data/signals/simulate_samples.hpp"
#include "bayesjd/data/signals/whitening.hpp"
#include "bayesjd/samplers/common/frame.hpp"

namespace bayesjd::test {
namespace {

SimulatedSamples three_sources() {
  SimulatedSamples data = simulate_recording({.size = 3, .noise_variance = 0}, {.samples = 20'000});
  data.mixing = Matrix{{1, 0.8, -0.3}, {0.1, 1, 0.9}, {-0.6, 0.2, 1}};
  data.samples = product(data.sources, data.mixing.transpose());
  return data;
}

// The sd of an entry of filters * mixing is about 2 / sqrt(samples) for these sources.
constexpr double leakage_bound = max_standard_errors * 2 / 141;

Index rank_of(const Matrix& samples) {
  return whiten(covariance(samples), {rounding_variances(samples)}).rank();
}

}  // namespace

TEST_CASE("bss filters, patterns and sources match a known non-orthogonal mixing") {
  const Sandbox box;
  const SimulatedSamples data = three_sources();
  write_npy(box / "x.npy", Matrix(data.samples.array() + 50));
  const Analysed bss(box, "fit x.npy --analysis bss --lags 5");
  CHECK(bss.json["rank"] == 3);
  CHECK(bss.field("eigenvalues").rows() == 5);
  for (const std::string statistic : {"mode", "mean"}) {
    CHECK(leakage(bss.field("filters", statistic), data.mixing) < leakage_bound);
    CHECK(leakage(pseudo_inverse(data.mixing), bss.field("patterns", statistic)) < leakage_bound);
  }
  CHECK(largest_difference(product(bss.field("filters"), bss.field("patterns")),
                           Matrix::Identity(3, 3)) < 1e-12);
  const Matrix sources = read_matrix(bss.folder / "sources.npy");
  CHECK(largest_difference(product(sources, bss.field("patterns").transpose()),
                           centred(data.samples)) < 1e-9);

  REQUIRE(box.run("apply " + shell_word(bss.folder) + " x.npy --out again").exit_code == 0);
  CHECK(largest_difference(read_matrix(box / "again/sources.npy"), sources) < 1e-12);
  write_npy(box / "rows.npy", Matrix(data.samples.transpose()));
  check_refused(box.run("fit rows.npy --analysis bss"), "set data.transpose");
  CHECK(largest_difference(
            Analysed(box, "fit rows.npy --analysis bss --lags 5 --transpose true").field("filters"),
            bss.field("filters")) < 1e-6);
}

TEST_CASE("mono sound files are channels, and the sources come back as sound") {
  const Sandbox box;
  const SimulatedSamples data = three_sources();
  for (Index c = 0; c < 3; ++c)
    write_sound(box / text("mic", c, ".wav"), data.samples.col(c), 8000);
  const Analysed bss(box, "fit mic0.wav mic1.wav mic2.wav --analysis bss");
  Matrix heard(data.sources.rows(), 3);
  for (Index m = 0; m < 3; ++m)
    heard.col(m) = read_matrix(bss.folder / text("source-", m + 1, ".wav"));
  CHECK(leakage(heard.transpose(), data.sources) < leakage_bound);
}

TEST_CASE("whitening finds the rank at the precision that the data was stored in") {
  Rng rng({});
  const Matrix full = product(normal_matrix(3000, 8, rng), normal_matrix(8, 8, rng));
  const Matrix referenced = full.colwise() - full.rowwise().mean();
  const Sandbox box;
  const std::vector<std::function<Matrix(const Matrix&)>> storages = {
      [](const Matrix& x) { return x; },
      [](const Matrix& x) -> Matrix {
        return Eigen::MatrixXf((x.array() + 300).cast<float>()).cast<double>();
      },
      [](const Matrix& x) -> Matrix { return (100 * x).array().round() * 3.1e-8; },
      [&](const Matrix& x) { return read_matrix(box.write("x.csv", as_csv(x, 4))); }};
  for (const auto& store : storages) {
    CHECK(rank_of(store(full)) == 8);
    CHECK(rank_of(store(referenced)) == 7);
  }
  Matrix odd = full;
  odd.col(0) *= 1e-13;
  odd.col(1) *= 1e9;
  CHECK(rank_of(odd) == 8);
  odd.col(2).setConstant(0.1);
  odd.col(3) = 1e-5 * odd.col(4);
  CHECK(rank_of(odd) == 6);
  CHECK(rank_of(full.topRows(5)) == 4);
  CHECK(rank_of(full.array().sign()) == 8);
}

TEST_CASE("a recording that has lost rank is solved in its subspace, mapped back and reported") {
  const Sandbox box;
  const SimulatedSamples data = three_sources();
  Matrix mixing(5, 3);
  mixing << data.mixing, -data.mixing.colwise().sum(), 0, 0, 0;
  mixing.row(0) *= 1e-12;
  write_npy(box / "x.npy", product(data.sources, mixing.transpose()));
  const Analysed bss(box, "fit x.npy --analysis bss --lags 5");
  CHECK(bss.json["components"] == 3);
  CHECK(bss.warns("rank 3 in 5 channels"));
  CHECK(bss.warns("Flat: channel 5"));
  CHECK(leakage(bss.field("filters"), mixing) < leakage_bound);
  CHECK(largest_difference(product(bss.field("filters"), bss.field("patterns")),
                           Matrix::Identity(3, 3)) < 1e-9);
}

TEST_CASE("no lag reaches across a gap in time or a dropped row") {
  const Matrix ramp = counting_from_one(5);
  CHECK(lagged_covariances(ramp, {0, 3}, {1})[0](0, 0) ==
        doctest::Approx((1 * 2 + 2 * 3 + 4 * 5) / 3.0));
  const Sandbox box;
  Matrix table(300, 4);
  table << counting_from_one(300) / 250, three_sources().samples.topRows(300);
  table.col(0).tail(100).array() += 7;
  table(50, 2) = undefined;
  box.write("x.csv", as_csv(table, 6));
  const Analysed bss(box, "fit x.csv --analysis bss --missing drop --draws 20");
  CHECK(bss.warns("3 separate parts"));
  CHECK(bss.warns("Left out column 1, which rises as time does"));
  CHECK(bss.json["rank"] == 3);
}

TEST_CASE(
    "three sounds and noise are separated to a minimum distance index of 0.08, and by ica of "
    "0.01") {
  if (!external_data("bss/source5.wav")) return;
  Rng rng({});
  Matrix sources = normal_matrix(50'000, 4, rng);
  for (Index n = 0; n < 3; ++n)
    sources.col(n) = read_matrix(external_data(text("bss/source", 5 + 2 * n, ".wav")).value());
  sources = centred(sources).colwise().normalized();
  // From Miettinen, Nordhausen and Taskinen (2017).
  const Matrix mixing{{0.1989, 0.066042, 0.7960, 0.4074},
                      {0.3164, 0.007432, 0.4714, 0.7280},
                      {0.1746, 0.294247, 0.3068, 0.1702},
                      {0.7911, 0.476462, 0.1509, 0.6219}};
  const Sandbox box;
  write_npy(box / "x.npy", product(sources, mixing.transpose()));
  const double index = minimum_distance_index(
      product(Analysed(box, "fit x.npy --analysis bss").field("filters", "mean"), mixing));
  MESSAGE("minimum distance index ", index);
  CHECK(index <= 0.08);
  const double by_ica = minimum_distance_index(
      product(Analysed(box, "fit x.npy --analysis ica").field("filters"), mixing));
  MESSAGE("by ica ", by_ica);
  CHECK(by_ica <= 0.01);
}

TEST_CASE("the foetal ECG yields a source at 134 beats a minute") {
  const auto path = external_data("bss/FOETAL_ECG.dat");
  if (!path) return;
  const Sandbox box;
  const char* analysis = "";
  SUBCASE("bss") {
    analysis = "bss";
  }
  SUBCASE("ica") {
    analysis = "ica";
  }
  const Matrix energy = centred(
      read_matrix(Analysed(box, "fit " + shell_word(*path) + " --analysis " + analysis).folder /
                  "sources.npy")
          .cwiseAbs2());
  REQUIRE(energy.cols() == 8);
  double nearest_rate = 0;
  for (Index m = 0; m < 8; ++m) {
    const Vector similarity = Vector::NullaryExpr(150, [&](Index n) {
      return energy.col(m).head(2200).dot(energy.col(m).segment(70 + n, 2200));
    });
    Index best = 0;
    similarity.maxCoeff(&best);
    const double rate = 60 * 250 / static_cast<double>(70 + best);
    if (std::abs(rate - 134) < std::abs(nearest_rate - 134)) nearest_rate = rate;
  }
  MESSAGE(nearest_rate, " beats a minute");
  CHECK(std::abs(nearest_rate - 134) < 3);
}

}  // namespace bayesjd::test
