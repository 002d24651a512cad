// Flury's hierarchy as its user runs it, and what a plain cpca says about sharing.
#include "analysis_support.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "process.hpp"

namespace bayesjd::test {
namespace {

using ChiSquares = std::vector<std::pair<double, Index>>;  // with their degrees of freedom

void check_statistics(const Analysed& fitted, const ChiSquares& expected) {
  for (std::size_t n = 0; n < expected.size(); ++n) {
    const Json& level = fitted.json["models"].at(n);
    INFO(level.dump());
    CHECK(std::abs(level["statistic"].get<double>() - expected[n].first) < 0.01);
    CHECK(level["freedom"] == expected[n].second);
  }
}

std::string groups_sharing(const std::string& shared, const std::string& more = "") {
  return text(
      R"({"analysis": "cpca", "data": {"simulate": {"size": 4, "count": 3, "samples": 2000, "shared": )",
      shared, "}}", more, "}");
}

constexpr const char* partial_model = R"(, "model": {"basis": "partial"})";

std::string verdict_of(const Analysed& fitted) {
  return fitted.json["check"]["verdict"];
}

}  // namespace

// The figures for all common vectors are Flury's (1988).
TEST_CASE("the hierarchy of iris has the known statistics, and a table of them") {
  const Sandbox box;
  const std::string command =
      "run " + shell_word(source_path("configs/iris.json")) + " --basis partial";
  const Analysed iris(box, command);
  check_statistics(iris,
                   {{146.663, 20}, {112.320, 18}, {63.910, 12}, {24.309, 10}, {14.845, 6}, {0, 0}});
  CHECK(iris.json["structure"] == "partial");
  CHECK(iris.json["components"] == 2);
  const Json& chosen = iris.json["models"][3];
  CHECK(chosen["aic"].get<double>() == doctest::Approx(24.309 - 20).epsilon(1e-3));
  CHECK(chosen["bic"].get<double>() == doctest::Approx(24.309 - 10 * std::log(49)).epsilon(1e-3));
  CHECK(chosen["p_value"].get<double>() == doctest::Approx(0.00682).epsilon(1e-4));
  CHECK(chosen["support"] > 0.5);
  const std::string printed = box.run(command + " --out shown").out;
  CHECK_CONTAINS(printed, "* 2 common          24.309  10   0.0068    4.3  -14.6        0.954");
  CHECK_CONTAINS(printed, "9.464   4   0.0505");
  CHECK_CONTAINS(printed, "share 2 of their 4 eigenvectors");

  const Analysed one(box, command + " --components 1");
  check_statistics(one, {{14.845, 6}});
  CHECK(Analysed(box, command + " --components 3").json["structure"] == "common");
  CHECK(Analysed(box, command + " --components 0").json["structure"] == "unrelated");
  check_refused(box.run(command + " --components 5"), "model.components is 5");
}

TEST_CASE("the hierarchies of voles, turtles and banknotes have the known statistics") {
  const auto folder = external_data("cpca");
  if (!folder) return;
  const Sandbox box;
  const auto hierarchy = [&](const char* file, const char* flags) {
    return Analysed(box, text("fit ", shell_word(*folder / file), " --basis partial ", flags));
  };
  check_statistics(hierarchy("voles.npy", "--sample-sizes 173,141,88,76"),
                   {{53.869, 18}, {53.182, 15}, {15.471, 9}, {6.974, 6}});
  check_statistics(hierarchy("turtles.csv", "--analysis cpca --group 1"),
                   {{25.865, 6}, {14.909, 5}, {13.547, 3}, {0.563, 2}});
  const Analysed notes = hierarchy("banknote.txt", "--analysis cpca --group 1");
  check_statistics(notes, {{125.943, 21},
                           {125.760, 20},
                           {47.229, 15},
                           {10.217, 14},
                           {5.000, 12},
                           {3.543, 9},
                           {1.530, 5}});
  CHECK(notes.json["components"] == 4);
}

// This is a fifth of the experiment, so each target is met unless a share is clearly below it.
TEST_CASE("both criteria find the true level, and the shared vectors' intervals cover") {
  constexpr double replicates = 40;
  const Sandbox box;
  Json config = read_json(source_path("configs/coverage/hierarchy.json"));
  config["experiment"]["replicates"] = replicates;
  config["experiment"]["table"] = {"correct", "coverage"};
  box.write("c.json", config.dump());
  REQUIRE(box.run("run c.json --out out").exit_code % 3 == 0);
  const Json settings = read_json(box / "out/experiment.json")["settings"];
  REQUIRE(settings.size() == 14);
  for (const std::size_t first : {0, 7}) {
    double found = 0;
    double covered = 0;
    for (std::size_t n = first; n < first + 7; ++n) {
      const Json& measures = settings[n]["measures"];
      CHECK(measures["correct"]["centre"] > 0.7 - 3 * std::sqrt(0.7 * 0.3 / replicates));
      found += measures["correct"]["centre"].get<double>() / 7;
      if (n > first) covered += measures["coverage"]["centre"].get<double>() / 6;
    }
    CHECK(found >= 0.85);
    CHECK(std::abs(covered - 0.9) <= 0.04);
  }
}

TEST_CASE("the shared vectors are found wherever their variances rank") {
  const Sandbox box;
  for (const std::string first : {"0.1", "2", "50"}) {
    INFO(first);
    Json config = parse_json(groups_sharing("1", partial_model));
    config["data"]["simulate"]["variances"] = parse_json(
        text("[[", first, ", 1, 4, 16], [", first, ", 1, 4, 16], [", first, ", 1, 4, 16]]"));
    box.write("c.json", config.dump());
    const Analysed fitted(box, "run c.json");
    REQUIRE(fitted.json["components"] == 1);
    const Matrix truth = matrix_from_json(fitted.json["truth"]["B"]);
    const Matrix found = fitted.field("B");
    const Matrix error = found - std::copysign(1, found.cwiseProduct(truth).sum()) * truth;
    CHECK(error.norm() < max_standard_errors * fitted.field("B", "sd").norm());
    CHECK(fitted.field("B", "sd").norm() < 0.1);
  }
}

TEST_CASE("every level can be stored, exported, applied and extended, on any number of threads") {
  for (const auto& [shared, structure] : {std::pair("\"equal\"", "equal"),
                                          {"\"proportional\"", "proportional"},
                                          {"\"all\"", "common"},
                                          {"2", "partial"},
                                          {"0", "unrelated"}}) {
    const std::string level = structure;
    INFO(level);
    const Sandbox box;
    box.write("c.json", groups_sharing(shared, partial_model));
    const Analysed fitted(box, "run c.json --threads 1");
    CHECK(fitted.json["structure"] == level);
    CHECK(same_result(fitted.folder, Analysed(box, "run c.json --threads 3").folder));
    CHECK_CONTAINS(contents(fitted.folder / "report.html"), "'>The groups ");
    const std::string folder = shell_word(fitted.folder);
    CHECK(box.run("export " + folder + " --out stan").exit_code == 0);
    CHECK(contains(contents(box / "stan/draws.csv"), "remaining_variance") ==
          (fitted.json["components"] < 4));

    Rng rng({});
    const Matrix rows = normal_matrix(5, 4, rng);
    box.write("new.csv", as_csv(rows));
    const Execution applied = box.run("apply " + folder + " new.csv --out scores.npy");
    if (level == "unrelated") {
      check_refused(applied, "found no common component");
    } else {
      const Eigen::RowVectorXd centre = matrix_from_json(Json::array({fitted.json["centre"]}));
      CHECK(largest_difference(read_matrix(box / "scores.npy"),
                               product(rows.rowwise() - centre, fitted.field("B"))) < 1e-12);
    }
    REQUIRE(box.run("resume " + folder + " --ess 2000").exit_code == 0);
    const Json longer = read_json(fitted.folder / "result.json");
    CHECK(longer["structure"] == level);
    CHECK(longer["B"]["mode"] == fitted.json["B"]["mode"]);
    CHECK(longer["models"] != fitted.json["models"]);
  }
}

TEST_CASE("a batch names each file's level, and the runner-up's") {
  const Sandbox box;
  box.write("same.json", "[[[4, 0], [0, 1]], [[4, 0], [0, 1]]]");
  box.write("twice.json", "[[[4, 0], [0, 1]], [[8, 0], [0, 2]]]");
  box.write("c.json", R"({"data": {"sample_sizes": 200}, "model": {"basis": "partial"}})");
  REQUIRE(box.run("batch c.json same.json twice.json --out out").exit_code == 0);
  const std::string summary = contents(box / "out/summary.csv");
  for (const char* ending :
       {",structure,runner_up_structure", ",equal,proportional", ",proportional,common"})
    CHECK_CONTAINS(summary, ending);
  CHECK_CONTAINS(contents(box / "out/index.html"), "2 (proportional)");
}

TEST_CASE("data that the hierarchy cannot compare is refused with a cure") {
  const Sandbox box;
  const auto attempt = [&](const std::string& matrices, const std::string& flags) {
    box.write("m.json", matrices);
    return box.run("fit m.json --basis partial --force --out out " + flags);
  };
  const std::string pair = "[[[4, 0], [0, 1]], [[2, 1], [1, 2]]]";
  check_refused(attempt("[[[4, 0], [0, 1]]]", "--sample-sizes 9"), "there is only one");
  check_refused(attempt("[[[4]], [[2]]]", "--sample-sizes 9"), "only one dimension");
  check_refused(attempt(pair, ""), "data.sample_sizes");
  check_refused(attempt(pair, "--sample-sizes 1.5"), "too few");
  check_refused(attempt(pair, "--sample-sizes 9 --kernel paper"), "has no meaning");
  check_refused(attempt("[[[4, 0], [0, 1]], [[2, 3], [3, 2]]]", "--sample-sizes 9"),
                "negative eigenvalue");
  check_refused(attempt("[[[4, 0], [0, 0]], [[2, 0], [0, 0]]]", "--sample-sizes 9"),
                "no variance in any matrix");
  check_refused(attempt("[[[4, 0], [0, 1e-14]], [[2, 0], [0, 1e-14]]]", "--sample-sizes 9"),
                "similar units");
  CHECK(attempt(pair, "--sample-sizes 90").exit_code == 0);
  CHECK(read_json(box / "out/result.json")["models"].size() == 4);

  const std::string singular = "[[[4, 0], [0, 1]], [[1, 1], [1, 1]]]";
  check_refused(attempt(singular, "--sample-sizes 30,2"), "matrix 2 is singular");
  CHECK(attempt(singular, "--sample-sizes 30,2 --components 2").exit_code == 0);
  const Analysed weighed(box,
                         "fit m.json --basis partial --sample-sizes 30,2 --selection evidence");
  CHECK(weighed.warns("There is no chi-square, p, AIC, BIC or support"));
  for (const Json& level : weighed.json["models"]) {
    CHECK(level["statistic"].is_null());
    CHECK(level["log_evidence"].is_number());
  }
}

TEST_CASE("a plain cpca says how many vectors are shared, and blames only what is at fault") {
  const Sandbox box;
  box.write("two.json", groups_sharing("2"));
  const std::string rejected = verdict_of(Analysed(box, "run two.json"));
  CHECK_CONTAINS(rejected, "do not share these components");
  CHECK_CONTAINS(rejected, "share 2 of their 4 eigenvectors. Use --basis partial");

  box.write("diagonal.json",
            "[[[50, 0, 0], [0, 2, 0], [0, 0, 1]], [[90, 0, 0], [0, 1, 0], [0, 0, 3]]]");
  const std::string remainder =
      verdict_of(Analysed(box, "fit diagonal.json --sample-sizes 500 --components 1"));
  CHECK_CONTAINS(remainder,
                 "the variance outside the components is not the same in all directions");
  CHECK_FALSE(contains(remainder, "do not share"));
  CHECK_CONTAINS(verdict_of(Analysed(box, "fit diagonal.json --sample-sizes 500 --components 3")),
                 "on 3 degrees of freedom, p = 1)");

  box.write("tilted.json",
            "[[[9, 0, 0], [0, 2, 0], [0, 0, 1]], [[5, 3, 1], [3, 5, 0], [1, 0, 1]]]");
  const std::string tilted =
      verdict_of(Analysed(box, "fit tilted.json --sample-sizes 500 --components 1"));
  CHECK_CONTAINS(tilted, "do not share these components");
  CHECK_FALSE(contains(tilted, "non-orthogonal"));
}

}  // namespace bayesjd::test
