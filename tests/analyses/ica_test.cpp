// ica: what it separates, what it counts, and the inputs that it takes.
#include "analysis_support.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/signals/band_pass.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/common/frame.hpp"

namespace bayesjd::test {
namespace {

// Autoregressive, of unit variance.
Matrix coloured_sources(const Vector& memories, Index length, Rng& rng) {
  Matrix sources = normal_matrix(length, memories.size(), rng);
  for (Index c = 0; c < sources.cols(); ++c) {
    const double memory = memories[c];
    for (Index t = 1; t < length; ++t)
      sources(t, c) = memory * sources(t - 1, c) + std::sqrt(1 - memory * memory) * sources(t, c);
  }
  return sources;
}

Findings mode_of(const std::string& analysis, const RowMatrix& samples, bool choose = false) {
  Config config = parse_config({{"analysis", analysis}, {"stop", {{"draws", 0}}}}, "");
  config.components_given = choose;
  config.data = {
      .paths = {"data"},
      .array = std::make_shared<NumericArray>(NumericArray{
          {samples.rows(), samples.cols()}, {samples.data(), samples.data() + samples.size()}})};
  return fit_dataset(config, load_dataset(config), {});
}

const Matrix three_way_mixing{{3, 0.8, -0.3}, {1, 1.5, 0.4}, {-2, 0.2, 1.2}};

Matrix three_mixed(Index length, Rng& rng) {
  return product(coloured_sources(Vector{{0.8, 0, -0.8}}, length, rng),
                 three_way_mixing.transpose());
}

}  // namespace

TEST_CASE("over seeds ica is no worse than bss on stationary autoregressive sources") {
  Rng rng({});
  Average advantage;
  for (int n = 0; n < 60; ++n) {
    const Matrix mixing = normal_matrix(4, 4, rng);
    const Matrix samples =
        product(coloured_sources(Vector{{0.9, 0.6, 0.3, -0.4}}, 3000, rng), mixing.transpose());
    const auto index = [&](const char* analysis) {
      return minimum_distance_index(
          product(mode_of(analysis, samples).mapped.filters.value().mode, mixing));
    };
    advantage.add(index("bss") - index("ica"));
  }
  MESSAGE("ica's index is lower by ", advantage.mean(), " with standard error ",
          advantage.standard_error());
  CHECK(advantage.mean() > 0);
}

TEST_CASE("over seeds ica counts the coloured sources among white ones") {
  Rng rng({});
  for (const Vector& memories :
       {Vector{{0, 0, 0, 0}}, Vector{{0.7, 0, 0, 0}}, Vector{{0.8, -0.5, 0, 0, 0}}}) {
    int right = 0;
    for (int n = 0; n < 40; ++n) {
      const Matrix samples = product(coloured_sources(memories, 2000, rng),
                                     normal_matrix(memories.size(), memories.size(), rng));
      right += mode_of("ica", samples, true).result.components == (memories.array() != 0).count()
                   ? 1
                   : 0;
    }
    CHECK(right >= 36);
  }
}

TEST_CASE("ica separates white sources by the course of their power, and says when it cannot") {
  Rng rng({});
  const Matrix steady = normal_matrix(8000, 3, rng);
  Matrix varying = steady;
  for (Index first = 0; first < 8000; first += 200)
    varying.middleRows(first, 200) *=
        Vector(normal_matrix(3, 1, rng).array().exp().sqrt()).asDiagonal();
  const Sandbox box;
  write_npy(box / "varying.npy", product(varying, three_way_mixing.transpose()));
  write_npy(box / "steady.npy", product(steady, three_way_mixing.transpose()));
  const Analysed split(box, "fit varying.npy --analysis ica");
  CHECK(split.json["blocks"] >= 30);
  CHECK(leakage(split.field("filters"), three_way_mixing) < 0.1);
  CHECK(split.json["check"]["inseparable"].empty());
  CHECK(split.json["check"]["fits"] == false);  // the posterior is too sure of the sources' power
  write_npy(box / "coloured.npy", three_mixed(8000, rng));
  CHECK(Analysed(box, "fit coloured.npy --analysis ica").json["check"]["fits"] == true);
  CHECK(Analysed(box, "fit steady.npy --analysis ica")
            .warns("ica cannot separate sources that differ in neither"));
  CHECK_CONTAINS(box.run("fit steady.npy --analysis ica --components all").out,
                 "No source can be separated");
}

TEST_CASE("ica's sources have unit variance, and come by their share of the channels' variance") {
  Rng rng({});
  const Sandbox box;
  const Matrix samples = three_mixed(20'000, rng);
  write_npy(box / "x.npy", samples);
  const Analysed run(box, "fit x.npy --analysis ica");
  CHECK(run.json["basis"] == "nonorthogonal");
  CHECK(run.field("B") == run.field("patterns"));
  CHECK(largest_difference(product(run.field("filters"), run.field("patterns")),
                           Matrix::Identity(3, 3)) < 1e-10);
  CHECK(((run.field("patterns") - three_way_mixing).array().abs() <
         max_standard_errors * run.field("patterns", "robust_sd").array())
            .all());
  const Matrix shares = three_way_mixing.colwise().squaredNorm() / three_way_mixing.squaredNorm();
  CHECK(largest_difference(run.field("explained"), shares) < 0.03);
  const Matrix sources = read_matrix(run.folder / "sources.npy");
  CHECK(largest_difference(sources.colwise().squaredNorm() / 20'000, Matrix::Ones(1, 3)) < 1e-9);

  REQUIRE(box.run("apply --out again.npy " + shell_word(run.folder) + " x.npy").exit_code == 0);
  CHECK(largest_difference(read_matrix(box / "again.npy"), sources) < 1e-10);
  REQUIRE(box.run("export " + shell_word(run.folder)).exit_code == 0);
  CHECK(contains(contents(run.folder / "export/draws.csv").substr(0, 3000), "filters[3,3]"));
  const Analysed threaded(box, "fit x.npy --analysis ica --threads 1");
  CHECK(threaded.json == run.json);

  // A fourth channel that is a sum of the others, and a flat one.
  Matrix wide = Matrix::Identity(5, 3);
  wide.row(3).setOnes();
  write_npy(box / "wide.npy", product(samples, wide.transpose()));
  const Analysed lost(box, "fit wide.npy --analysis ica");
  CHECK(lost.warns("rank 3 in 5 channels"));
  CHECK(leakage(product(lost.field("filters"), wide), run.field("patterns")) < 1e-4);
}

TEST_CASE("a dropped row keeps its place in ica's sources, and bss lists it") {
  Rng rng({});
  const Sandbox box;
  const Matrix samples = three_mixed(1000, rng);
  box.write("x.csv", as_csv(samples.topRows(400)) + "1,NA,2\n" + as_csv(samples.bottomRows(600)));
  const Analysed ica(box, "fit x.csv --analysis ica --missing drop --draws 0");
  const Matrix sources = read_matrix(ica.folder / "sources.npy");
  REQUIRE(sources.rows() == 1001);
  CHECK(sources.row(400).array().isNaN().all());
  CHECK(largest_difference(
            sources.bottomRows(600),
            product(centred(samples), ica.field("filters").transpose()).bottomRows(600)) < 1e-9);
  const Analysed bss(box, "fit x.csv --analysis bss --missing drop --draws 0");
  CHECK(read_matrix(bss.folder / "sources.npy").rows() == 1000);
  CHECK(bss.json["dropped_row_numbers"] == Json::array({401}));
}

TEST_CASE("ica and bss take epochs, and filter to --band in a fit and in apply") {
  Rng rng({});
  const Sandbox box;
  const Matrix samples = three_mixed(6000, rng);
  Matrices epochs;
  for (Index first = 0; first < 6000; first += 150)
    epochs.emplace_back(samples.middleRows(first, 150).transpose());
  write_npy(box / "epochs.npy", epochs);
  Matrix drifting = samples;
  drifting.col(1) += 50 * Array::LinSpaced(6000, 0, 20).sin().matrix();
  write_npy(box / "drifting.npy", drifting);
  for (const std::string analysis : {"ica", "bss"}) {
    const Analysed cut(box, "fit epochs.npy --draws 0 --analysis " + analysis);
    CHECK(cut.warns("40 epochs of 3 channels and 150 samples"));
    CHECK(leakage(cut.field("filters"), three_way_mixing) < 0.2);
    CHECK(read_matrix(cut.folder / "sources.npy").rows() == 6000);

    const Analysed run(box,
                       "fit drifting.npy --draws 0 --rate 100 --band 1,45 --analysis " + analysis);
    CHECK(leakage(run.field("filters"), three_way_mixing) < 0.2);
    REQUIRE(box.run("apply --force --out again.npy " + shell_word(run.folder) + " drifting.npy")
                .exit_code == 0);
    CHECK(largest_difference(read_matrix(box / "again.npy"),
                             product(centred(band_pass(drifting, 0.01, 0.45)),
                                     run.field("filters").transpose())) < 1e-8);
    check_refused(box.run("fit drifting.npy --band 1,45 --analysis " + analysis), "set data.rate");
  }
}

TEST_CASE("ica's settings are obeyed or refused") {
  Rng rng({});
  const Sandbox box;
  write_npy(box / "x.npy", three_mixed(500, rng));
  const Analysed run(box, "fit x.npy --analysis ica --bands 5 --blocks 7 --draws 0");
  CHECK(run.json["bands"].size() == 5);
  CHECK(run.field("eigenvalues").rows() == 12);
  CHECK(Analysed(box, "fit x.npy --analysis ica --bands 0 --blocks 7 --draws 0")
            .field("eigenvalues")
            .rows() == 7);
  for (const auto& [flags, part] : {std::pair("ica --bands 0 --blocks 0", "both 0"),
                                    {"ica --bands 900", "resolve only"},
                                    {"ica --blocks 400", "at most half"},
                                    {"ica --bands 1 --blocks 0", "separate nothing"},
                                    {"ica --basis orthogonal", "no meaning for analysis \"ica\""},
                                    {"ica --lags 5", "bss.lags has no meaning"},
                                    {"bss --bands 4", "section ica has no meaning"},
                                    {"bss --basis partial", "\"cpca\""}})
    check_refused(box.run(text("fit x.npy --analysis ", flags)), part);
}

TEST_CASE(
    "non-orthogonal csp has the generalised eigenvectors, and counts the patterns that differ") {
  const Sandbox box;
  box.write(
      "run.json",
      R"({"analysis": "csp", "data": {"simulate": {"size": 4, "count": 2, "trials": 40, "variances": [[4, 1, 1, 1], [1, 1, 1, 2]]}}})");
  const Analysed whitened(box, "run run.json");
  const Analysed mixed(box, "run run.json --basis nonorthogonal --components all");
  REQUIRE(mixed.json["components"] == 2);
  CHECK(mixed.json["held_out"]["components"] == 2);
  CHECK(largest_difference(Analysed(box, "run run.json --basis nonorthogonal")
                               .field("filters")
                               .topRows(2)
                               .cwiseAbs(),
                           whitened.field("filters").topRows(2).cwiseAbs()) <
        1e-3 * whitened.field("filters").norm());
}

}  // namespace bayesjd::test
