// Experiments: settings, replicates, tables and figures.
#include "bayesjd/app/output/report/plot.hpp"
#include "bayesjd/data/formats/tables/csv_writer.hpp"
#include "bayesjd/data/signals/simulate.hpp"
#include "bayesjd/diagnostics/amari.hpp"
#include "support.hpp"

namespace bayesjd::test {

TEST_CASE("an experiment crosses its factors, steps its seeds, and keeps format version 1") {
  const Sandbox box;
  const Path stored = source_path("tests/fixtures/experiment_v1");
  const Execution execution =
      box.run("run " + shell_word(stored / "config.json") + " --out one --threads 1");
  REQUIRE(execution.exit_code == 0);
  CHECK_CONTAINS(execution.out, "0.1, paper slice");
  const Json experiment = read_json(box / "one/experiment.json");
  check_keeps_fields(experiment, read_json(stored / "experiment.json"));
  REQUIRE(experiment["settings"].size() == 4);

  Options options = options_for(3);
  options.sampler.seed = 3;
  options.stop.draws = 300;
  const SimulatedData data =
      simulate({.size = 3, .components = 3, .count = 20, .noise_variance = 0.1, .seed = 3});
  const Json& measure = experiment["settings"][2]["measures"]["amari_mean"];
  CHECK(measure["values"][2] == amari_index(fit(data.matrices, options).B.mean, data.truth.B));
  auto values = measure["values"].get<std::vector<double>>();
  std::sort(values.begin(), values.end());
  CHECK(measure["centre"] == values[1]);

  REQUIRE(
      box.run("run " + shell_word(stored / "config.json") + " --out two --threads 3").exit_code ==
      0);
  for (const std::string file :
       {"experiment.json", "runs.csv", "figure-measures.svg", "figure-trace.svg"}) {
    CHECK((contents(box / ("one/" + file)) == contents(box / ("two/" + file))));
  }
}

TEST_CASE("an experiment's faults are refused before it runs, and its failures reported") {
  const Sandbox box;
  const auto run = [&](const std::string& rest) {
    box.write("x.json", R"({"data": {"simulate": {"size": 5, "count": 9}}, )" + rest + "}");
    return box.run("run x.json --out out");
  };
  check_refused(run(R"("experiment": {"vary": {"sampler.kernal": ["paper"]}})"),
                "\"sampler.kernel\"");
  check_refused(run(R"("experiment": {"vary": {"sampler.chains": [4, 0]}})"),
                "sampler.chains is 0");
  check_refused(run(R"("experiment": {"vary": {"stop": [3], "stop.ess": [1]}})"), "stop is 3");
  check_refused(run(R"("experiment": {"table": "amari_acdc"})"), "its name in compare");
  const Execution failed = run(R"("stop": {"max_draws": 10}, "experiment": {"replicates": 2})");
  CHECK(failed.exit_code == 3);
  CHECK_CONTAINS(failed.out, "2 of 2 runs did not converge");
}

TEST_CASE("one command runs every config of the paper, here cut short") {
  const Sandbox box;
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("configs/paper"))) {
    if (entry.path().extension() != ".json") continue;
    Json config = read_json(entry.path());
    config["experiment"]["replicates"] = 1;
    config["stop"] = {{"draws", 12}};
    config["sampler"]["warmup"] = 2;
    if (config["experiment"].contains("vary")) {
      Json& levels = config["experiment"]["vary"].front();
      levels = Json::array({levels[0]});
    }
    names.push_back(entry.path().stem().string());
    box.write("short/" + names.back() + ".json", config.dump());
  }
  REQUIRE(names.size() >= 7);
  const Execution execution = box.run("run short/*.json --out all");
  REQUIRE_MESSAGE(execution.exit_code == 0, execution.err);
  for (const std::string& name : names) {
    const Json design = read_json(box / ("short/" + name + ".json"))["experiment"];
    CHECK_CONTAINS(execution.out, design["title"].get<std::string>().substr(0, 40));
    const std::string figure = contents(
        box / text("all/", name, "/figure-", design["figures"][0].get<std::string>(), ".svg"));
    CHECK(contains(figure, "stroke='#0072b2'"));
    CHECK_FALSE(contains(figure, "nan"));
  }
}

TEST_CASE("users' text stays text in CSV and SVG") {
  CsvWriter csv;
  csv << "=1+1"
      << "a,\"b\""
      << " @x"
      << "plain" << -1.5 << undefined << 300000.0;
  CHECK(csv.content() == R"("'=1+1","a,""b""","' @x",plain,-1.5,,300000)");
  const std::string svg = render_svg({{.title = "<script>'&"}});
  CHECK_CONTAINS(svg, "&#60;script&#62;&#39;&#38;");
}

TEST_CASE("an experiment measures each run's time, and the BIC of the model that it selected") {
  const Sandbox box;
  box.write("x.json", R"({"data": {"simulate": {"size": 4, "components": 2, "count": 20}},
    "experiment": {"replicates": 2, "table": ["bic", "seconds"]}})");
  const Execution execution = box.run("run x.json --out out --threads 1");
  REQUIRE_MESSAGE(execution.exit_code == 0, execution.err);
  CHECK_CONTAINS(execution.out, " to -");  // a dash between negative quartiles would be misread
  const Json measures = read_json(box / "out/experiment.json")["settings"][0]["measures"];
  const Result alone = fit(simulate({.size = 4, .components = 2, .count = 20}).matrices, {});
  REQUIRE(alone.models.size() == 4);
  CHECK(measures["bic"]["values"][0] == alone.selected().bic);

  // On one thread the runs follow one another, inside the time of the whole.
  const auto seconds = measures["seconds"]["values"].get<std::vector<double>>();
  CHECK(std::min(seconds[0], seconds[1]) > 0);
  CHECK(seconds[0] + seconds[1] <= read_json(box / "out/run.json")["seconds"]["fit"].get<double>());
}

TEST_CASE("an experiment says how many runs each figure rests on") {
  const Sandbox box;
  // The Amari index is undefined where M is not the true one.
  box.write("x.json", R"({"data": {"simulate": {"size": 4, "components": 2, "count": 20}},
    "stop": {"draws": 20}, "experiment": {"vary": {"model.components": [2, 3]}, "replicates": 3,
    "table": ["amari_mode", "draws"], "figures": ["measures", "trace"]}})");
  const Execution execution = box.run("run x.json --out out");
  REQUIRE_MESSAGE(execution.exit_code == 0, execution.err);
  CHECK_CONTAINS(execution.out, "- [0 of 3 runs]");
  CHECK_CONTAINS(contents(box / "out/report.html"), "- [0 of 3 runs]");
  const Json settings = read_json(box / "out/experiment.json")["settings"];
  CHECK(settings[0]["measures"]["amari_mode"]["runs"] == 3);
  CHECK(settings[1]["measures"]["amari_mode"]["runs"] == 0);
  CHECK(settings[1]["measures"]["draws"]["runs"] == 3);
  CHECK_CONTAINS(contents(box / "out/figure-measures.svg"), "amari_mode (3, 0 runs)");
  CHECK_CONTAINS(contents(box / "out/figure-measures.svg"), "draws (3 runs)");
  CHECK_CONTAINS(contents(box / "out/figure-trace.svg"), "run 1 of 3");
}

TEST_CASE("a replicate whose data is refused is left out and counted, and the others are kept") {
  const Sandbox box;
  // The entry of a 1 x 1 matrix is refused above 1e100. Find a seed that is accepted, and whose
  // successor is not.
  Simulation problem{.size = 1, .components = 1, .count = 1, .eigenvalue_sd = 1e100};
  const auto is_refused = [&](std::uint64_t seed) {
    Simulation seeded = problem;
    seeded.seed = seed;
    return std::abs(simulate(seeded).matrices[0](0, 0)) > 1e100;
  };
  while (is_refused(problem.seed) || !is_refused(problem.seed + 1)) ++problem.seed;
  const auto run = [&](std::uint64_t seed) {
    box.write("x.json", text(R"({"data": {"simulate": {"size": 1, "components": 1, "count": 1,
      "eigenvalue_sd": 1e100, "seed": )",
                             seed, R"(}}, "stop": {"draws": 0},
      "experiment": {"replicates": 2, "table": "components"}})"));
    return box.run("run x.json --quiet --out out");
  };
  check_refused(run(problem.seed + 1), "too extreme");
  const Execution execution = run(problem.seed);
  CHECK(execution.exit_code == 2);
  CHECK_CONTAINS(execution.out, "1 [1 of 2 runs]");
  CHECK_CONTAINS(execution.out, "1 of 2 runs could not be fitted");
  CHECK_CONTAINS(contents(box / "out/runs.csv"), "2,,,\"the entries are about");
}

}  // namespace bayesjd::test
