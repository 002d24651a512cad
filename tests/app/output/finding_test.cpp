// What the terminal and the report lead with.
#include "analysis_support.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/warning.hpp"

namespace bayesjd::test {

TEST_CASE("a recording leads with its finding, stays calm, and folds its unknown components") {
  const Sandbox box;
  Rng rng({});
  Matrix samples = normal_matrix(6000, 6, rng);
  for (Index t = 1; t < samples.rows(); ++t) {
    samples(t, 0) += 0.9 * samples(t - 1, 0);
    samples(t, 1) -= 0.7 * samples(t - 1, 1);
  }
  box.write("x.csv", "Fz,C3,Cz,C4,Pz,Oz\n" + as_csv(product(samples, normal_matrix(6, 6, rng))));
  const Execution run = box.run("fit x.csv --analysis bss --draws 100 --out out");
  CHECK(run.out.starts_with("2 of 6 components are well determined"));
  CHECK_CONTAINS(run.out, "\n4 others ");
  CHECK_CONTAINS(run.out, "intervals come from resampling the recording");

  const Analysed settled(box, "fit x.csv --analysis bss --draws 0 --resamples 100");
  const Json& codes = settled.json["warning_codes"];
  CHECK(codes.size() == settled.json["warnings"].size());
  CHECK(std::ranges::count(codes, "inseparable") + std::ranges::count(codes, "undetermined") > 0);
  CHECK(settled.json["check"]["direction_sd"][5].is_null());
  CHECK(settled.json["check"]["spread"][5] > settled.json["check"]["spread"][0]);
  const std::string report = contents(settled.folder / "report.html");
  CHECK_FALSE(contains(report, "class='verdict bad'"));
  const std::size_t overview = report.find("class='overview'");
  const std::size_t cards = report.find("<h3>Component 1");
  REQUIRE(overview < cards);
  CHECK_CONTAINS(report.substr(overview, cards - overview), ">6 (");
}

TEST_CASE("a mixing shows its largest components first, under their stored numbers") {
  const Sandbox box;
  const Analysed run(box, "fit " + shell_word(source_path("configs/data/vowels.npy")) +
                              " --basis nonorthogonal --components 8 --draws 0");
  const std::string report = contents(run.folder / "report.html");
  const std::vector<Index> order = falling_order(run.field("patterns").colwise().squaredNorm());
  CHECK_FALSE(std::ranges::is_sorted(order));
  std::size_t place = 0;
  for (const Index m : order) {
    place = report.find(text("<h3>Component ", m + 1, '<'), place);
    CHECK(place != std::string::npos);
  }
}

TEST_CASE("csp leads with its accuracy, and its table and cards show the held-out variances") {
  const Sandbox box;
  box.write("csp.json", R"({"analysis": "csp", "data": {"simulate": {
    "size": 3, "count": 2, "trials": 40, "variances": [[9, 1, 1], [1, 4, 1]]}}})");
  const std::string printed = box.run("run csp.json --out out").out;
  CHECK(printed.starts_with("Of the trials that the filters did not see, "));
  const Matrix held_out =
      matrix_from_json(read_json(box / "out/result.json")["held_out"]["variances"]["mode"]);
  CHECK_CONTAINS(printed, decimal(held_out(0, 0), 4));
  CHECK_CONTAINS(
      contents(box / "out/report.html"),
      decimal(held_out.col(0).maxCoeff() / held_out.col(0).minCoeff(), 2) + " times as high");
}

TEST_CASE("the manual lists every warning's code under the right heading") {
  const std::string page = contents(source_path("docs/warnings.md"));
  const std::size_t notes = page.find("## Notes");
  for (const Concern& one : concern::all) {
    const std::size_t place = page.find(text("\n| `", one.code, "` |"));
    CHECK_MESSAGE(place != std::string::npos, one.code);
    CHECK_MESSAGE((place < notes) == one.needs_action, one.code);
  }
}

}  // namespace bayesjd::test
