// Common principal components, from tables.
#include "analysis_support.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/formats/read.hpp"
#include "bayesjd/data/signals/covariance.hpp"

namespace bayesjd::test {
namespace {

std::string iris_text() {
  return contents(source_path("configs/data/iris.csv"));
}

}  // namespace

TEST_CASE("on iris the posterior mean is within 0.02 of the published components") {
  // Maximum likelihood, from the example output of the R package FGalgorithm.
  Matrix published{{0.7366533, -0.6470732, 0.1639678, 0.1084104},
                   {0.2467858, 0.4655193, 0.8346079, -0.1606802},
                   {0.6047478, 0.5002357, -0.5221063, -0.3338402},
                   {0.1752676, 0.3381603, -0.0628421, 0.9224856}};
  const Sandbox box;
  const Analysed iris(box, "run " + shell_word(source_path("configs/iris.json")) + " --ess 4000");
  const Matrix gain = inner_products(published, iris.field("B")).array().round();
  REQUIRE(gain.cwiseAbs().sum() == 4);
  published = product(published, gain);
  CHECK(largest_difference(iris.field("B", "mean"), published) < 0.02);
  CHECK(largest_difference(iris.field("B"), published) < 0.01);
  CHECK(iris.json["likelihood"] == "wishart");
  CHECK(iris.json["groups"] == Json({"setosa", "versicolor", "virginica"}));
  CHECK_FALSE(std::filesystem::exists(iris.folder / "draws/noise_variance.npy"));
  CHECK(largest_difference(iris.field("explained", "mean").rowwise().sum(), Vector::Ones(3)) <
        1e-12);

  const Matrix samples = read_matrix(source_path("configs/data/iris.csv")).rightCols(4);
  const Matrix scores = read_matrix(iris.folder / "scores.npy");
  CHECK(largest_difference(scores, product(centred(samples), iris.field("B"))) < 1e-12);
  const Vector ratio = covariance(scores.bottomRows(50))
                           .diagonal()
                           .cwiseQuotient(iris.field("eigenvalues").row(2).transpose());
  CHECK(largest_difference(ratio, Vector::Ones(4)) < 1.0 / 49);  // the prior is one more sample
}

TEST_CASE("cpca intervals cover 86% to 94% of the time") {
  const Sandbox box;
  Json config = read_json(source_path("configs/coverage/cpca.json"));
  config["experiment"]["vary"]["data.simulate.samples"] = {100};
  box.write("c.json", config.dump());
  REQUIRE(box.run("run c.json --out out").exit_code % 3 == 0);
  const Json measures = read_json(box / "out/experiment.json")["settings"][0]["measures"];
  for (const std::string name : {"coverage", "coverage_eigenvalues"})
    CHECK(std::abs(measures[name]["centre"].get<double>() - 0.9) <= 0.04);
}

TEST_CASE("a missing value is named by row and column, or dropped and counted") {
  const Sandbox box;
  box.write("iris.csv", iris_text());
  box.write("gaps.CSV", iris_text() + "setosa,5,NA,1,0.2\n,5,3,1,0.2\n");
  check_refused(box.run("fit gaps.CSV --analysis cpca"),
                "gaps.CSV: row 151 (line 152), column 3 (\"sepal_width\") is missing (NA)");
  const Analysed dropped(box, "fit gaps.CSV --analysis cpca --group SPECIES --missing drop");
  CHECK(dropped.json["dropped_rows"] == 2);
  CHECK(dropped.warns("Dropped 2 rows"));
  CHECK(dropped.json["B"] ==
        Analysed(box, "fit iris.csv --analysis cpca --group 1 --columns 2..5").json["B"]);

  box.write("typo.csv", iris_text() + "setos,5,3,1,0.2\n");
  check_refused(box.run("fit typo.csv --analysis cpca"), "the group \"setos\" has one row");
  check_refused(box.run("fit iris.csv --analysis cpca --group kind"), "\"sepal_length\"");
  check_refused(box.run("fit iris.csv --group species"),
                "has no meaning for analysis \"matrices\"");
  check_refused(box.run("fit iris.csv --analysis cpca --components 5"), "the data has rank 4");
}

TEST_CASE("a derived column lowers the rank of cpca, but a tiny unit does not") {
  const Sandbox box;
  Matrix table = read_matrix(source_path("configs/data/iris.csv"));
  table.col(0) = (counting_from_one(150).array() / 50).ceil();
  Matrix wide(150, 6);
  wide << table, table.col(1) + table.col(2);
  box.write("sum.csv", as_csv(wide));
  const Analysed sum(box, "fit sum.csv --analysis cpca --group 1");
  CHECK(sum.json["rank"] == 4);
  CHECK(sum.warns("rank 4 in 5 channels"));
  CHECK(largest_difference(inner_products(sum.field("B"), sum.field("B")), Matrix::Identity(4, 4)) <
        1e-12);
  CHECK(product(Matrix{{1, 1, 0, 0, -1}}, sum.field("B", "mean")).cwiseAbs().maxCoeff() < 1e-9);
  CHECK(read_array(sum.folder / "draws/B.npy").shape[2] == 5);

  table.col(4) *= 1e-7;
  box.write("tiny.csv", as_csv(table));
  const Analysed tiny(box, "fit tiny.csv --analysis cpca --group 1");
  CHECK(tiny.json["rank"] == 4);
  CHECK(tiny.field("eigenvalues", "upper").col(3).maxCoeff() < 1e-14);
}

TEST_CASE("a stored version 1 result is applied to new rows, found by column name") {
  const Sandbox box;
  const Path stored = source_path("tests/fixtures/cpca_v1");
  box.write("new.csv",
            "note;PETAL_WIDTH;petal_length;sepal_width;sepal_length\nx;0,2;1,4;3,5;5,1\n");
  REQUIRE(box.run("apply " + shell_word(stored) + " new.csv --out scores.npy").exit_code == 0);
  const Json result = read_json(stored / "result.json");
  const Matrix row =
      Matrix{{5.1, 3.5, 1.4, 0.2}} - matrix_from_json(Json::array({result["centre"]}));
  CHECK(largest_difference(read_matrix(box / "scores.npy"),
                           product(row, matrix_from_json(result["B"]["mode"]))) < 1e-12);
  check_keeps_fields(Analysed(box, "run " + shell_word(source_path("configs/iris.json"))).json,
                     result);

  check_refused(box.run("apply " + shell_word(stored) + " new.csv --out scores.npy"), "--force");
  box.write("narrow.csv", "1,2\n3,4\n");
  check_refused(box.run("apply " + shell_word(stored) + " narrow.csv"),
                "has 2 channels, but the result has 4");
  check_refused(box.run("apply nowhere new.csv"), "nowhere/result.json: cannot be opened");
  box.write("future/result.json", R"({"format_version": 2})");
  check_refused(box.run("apply future new.csv"), "newer");
}

}  // namespace bayesjd::test
