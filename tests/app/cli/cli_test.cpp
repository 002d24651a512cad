// The program as a user runs it: files, streams and exit codes.
#include "bayesjd/data/formats/read.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

constexpr const char* small_problem =
    R"({"data": {"simulate": {"size": 4, "components": 2, "count": 12}}})";

std::string vowels() {
  return shell_word(source_path("configs/data/vowels.npy"));
}

}  // namespace

TEST_CASE("the README's example writes a whole result to a new folder") {
  const Sandbox box;
  const Execution execution = box.run("run " + shell_word(source_path("configs/vowels.json")));
  REQUIRE(execution.exit_code == 0);
  CHECK_CONTAINS(execution.out, "Selected M = 3 by BIC. Converged");
  CHECK_CONTAINS(execution.err, "of 12 models");
  CHECK_FALSE(contains(execution.err, "\033"));

  const Path folder = std::filesystem::directory_iterator(box / "results")->path();
  const Json result = read_json(folder / "result.json");
  CHECK(result["likelihood"] == "symmetric");
  CHECK(result["models"].size() == 12);
  const auto draws = result["models"][2]["draws_per_chain"].get<Index>();
  CHECK(read_array(folder / "draws/B.npy").shape == std::vector<Index>{4, draws, 12, 3});
  CHECK(read_array(folder / "draws/noise_variance.npy").shape == std::vector<Index>{4, draws, 27});
  CHECK(read_array(folder / "draws/log_likelihood.npy").shape == std::vector<Index>{4, draws});
  const NumericArray eigenvalues = read_array(folder / "draws/eigenvalues.npy");
  REQUIRE(eigenvalues.shape == std::vector<Index>{4, draws, 27, 3});
  const Vector means =
      Eigen::Map<const Matrix>(eigenvalues.values.data(), 81, 4 * draws).rowwise().mean();
  CHECK(largest_difference(means.reshaped(3, 27).transpose(),
                           matrix_from_json(result["eigenvalues"]["mean"])) < 1e-12);
}

TEST_CASE("result.json and the draws are the same bytes on 1, 2 and 5 threads") {
  const Sandbox box;
  for (const std::string threads : {"1", "2", "5"}) {
    REQUIRE(
        box.run(text("fit ", vowels(), " --out t", threads, " --threads ", threads)).exit_code ==
        0);
  }
  for (const std::string file : {"/result.json", "/draws/B.npy", "/draws/eigenvalues.npy",
                                 "/draws/noise_variance.npy", "/draws/log_likelihood.npy"}) {
    CHECK((contents(box / ("t1" + file)) == contents(box / ("t2" + file))));
    CHECK((contents(box / ("t1" + file)) == contents(box / ("t5" + file))));
  }
  REQUIRE(box.run("fit " + vowels() + " --out other --seed 2").exit_code == 0);
  CHECK((contents(box / "t1/result.json") != contents(box / "other/result.json")));
}

TEST_CASE("a result keeps every field of format version 1, and its config repeats the run") {
  const ReleasedStreams as_stored;
  const Sandbox box;
  const Path stored = source_path("tests/fixtures/result_v1");
  box.write("again.json", read_json(stored / "run.json")["config"].dump());
  REQUIRE(box.run("run again.json --out now").exit_code == 0);
  for (const std::string file : {"result.json", "run.json"}) {
    check_keeps_fields(read_json(box / ("now/" + file)), read_json(stored / file));
  }
  CHECK(largest_difference(matrix_from_json(read_json(box / "now/result.json")["B"]["mode"]),
                           matrix_from_json(read_json(stored / "result.json")["B"]["mode"])) <
        1e-5);
  CHECK(read_array(box / "now/draws/B.npy").shape == read_array(stored / "draws/B.npy").shape);
}

TEST_CASE("flags choose the models, and the exit code tells how the run ended") {
  const Sandbox box;
  CHECK(box.run("fit " + vowels() + " --components 2..4,7 --draws 10 --out fixed").exit_code == 0);
  const Json models = read_json(box / "fixed/result.json")["models"];
  REQUIRE(models.size() == 4);
  CHECK(models[3]["components"] == 7);
  CHECK(models[3]["stop_reason"] == "fixed_draws");

  const Execution short_run =
      box.run("fit " + vowels() + " --components 3 --max-draws 20 --out short --quiet");
  CHECK(short_run.exit_code == 3);
  CHECK(short_run.err.empty());
  CHECK_CONTAINS(short_run.out, "NOT converged");
  CHECK(read_json(box / "short/result.json")["converged"] == false);
}

TEST_CASE("bad usage gives exit code 2, one message, and no folder") {
  const Sandbox box;
  box.write("sub/bad.json", R"({"data": {"path": "nan.json"}})");
  box.write("sub/nan.json", "[[1, NaN], [0, 1]]");
  box.write("typo.json", R"({"stop": {"rhta": 1.1}})");
  box.write("bare.json", "{}");
  check_refused(box.run("run sub/bad.json"), "error: sub/nan.json: entry [1][2]");
  check_refused(box.run("run typo.json"), "error: typo.json: unknown key \"stop.rhta\"");
  check_refused(box.run("run bare.json"), "bare.json: no data is named");
  check_refused(box.run("fit " + vowels() + " --components 13"), "use 1 to 12");
  check_refused(box.run("fit " + vowels() + " --components 8..2"), "write it as 2..8");
  check_refused(box.run("fit " + vowels() + " --seed -1"), "sampler.seed is -1");
  check_refused(box.run("fit " + vowels() + " --out bare.json/inside"),
                "cannot be used as the result folder");
  check_refused(box.run("fit " + vowels() + " --frobnicate"), "--frobnicate");
  check_refused(box.run("frobnicate"), "is not a command");
  CHECK_FALSE(std::filesystem::exists(box / "results"));
}

TEST_CASE("configs may follow --data, and --threads is a decimal number") {
  const Sandbox box;
  box.write("x.json", "[[1, 0], [0, 2]]");
  box.write("y.json", "[[2, 1], [1, 1]]");
  for (const std::string name : {"a.json", "b.json", "plain"})
    box.write(name, R"({"stop": {"draws": 0}})");
  for (const std::string words :
       {"--data x.json y.json a.json b.json", "a.json --data x.json y.json b.json",
        "a.json b.json --data x.json y.json"}) {
    INFO(words);
    REQUIRE(box.run("run --force --out out --threads 010 " + words).exit_code == 0);
    for (const std::string name : {"out/a", "out/b"}) {
      const Json run = read_json(box / name / "run.json");
      CHECK(run["config"]["data"]["path"].size() == 2);
      CHECK(run["threads"] == 10);
      std::filesystem::remove_all(box / name);
    }
  }
  CHECK(box.run("run --data x.json plain --threads 08").exit_code == 0);
  check_refused(box.run("run --data x.json"), "CONFIG is required");
  check_refused(box.run("run --data x.json absent.json"), "absent.json: cannot be opened");
  check_refused(box.run("run a.json --threads 000"), "--threads");
}

TEST_CASE("an earlier result is replaced only with --force, and other files stay") {
  const Sandbox box;
  box.write("small.json", small_problem);
  box.write("out/notes.txt", "mine");
  REQUIRE(box.run("run small.json --out out").exit_code == 0);
  const std::string first = contents(box / "out/result.json");
  CHECK(read_array(box / "out/simulated/matrices.npy").shape == std::vector<Index>{12, 4, 4});
  check_refused(box.run("fit " + vowels() + " --out out"), "--force");
  CHECK(box.run("fit " + vowels() + " --out out --force --components 99").exit_code == 2);
  CHECK((contents(box / "out/result.json") == first));

  CHECK(box.run("fit " + vowels() + " --out out --force --components 3").exit_code == 0);
  CHECK((contents(box / "out/result.json") != first));
  CHECK(contents(box / "out/notes.txt") == "mine");
  CHECK_FALSE(std::filesystem::exists(box / "out/simulated/matrices.npy"));
}

// These are large enough that sweeps, climbs and the cutting of a recording are split into tasks.
TEST_CASE("large fits are the same bytes on 1 and 3 threads") {
  const Sandbox box;
  for (
      const char* config :
      {R"("data": {"simulate": {"size": 72, "components": 40, "count": 64}}, "model": {"components": 40})",
       R"("analysis": "ica", "data": {"simulate": {"size": 56, "samples": 6000}}, "ica": {"blocks": 80})"}) {
    box.write("large.json",
              text('{', config, R"(, "stop": {"draws": 6}, "sampler": {"chains": 1, "warmup": 2},
                                               "robust": {"resamples": 2}})"));
    for (const int threads : {1, 3})
      REQUIRE(box.run(text("run large.json --force --threads ", threads, " --out on", threads))
                  .exit_code == 0);
    for (const char* file : {"result.json", "draws/B.npy", "resamples/eigenvalues.npy"})
      CHECK(contents(box / "on1" / file) == contents(box / "on3" / file));
  }
}

TEST_CASE("bench reports each thread count as a table or as JSON") {
  const Sandbox box;
  box.write("small.json", small_problem);
  const Json report = Json::parse(box.run("bench small.json --json --threads 2").out);
  check_keeps_fields(report, read_json(source_path("tests/fixtures/bench_v1.json")));
  REQUIRE(report["cases"].size() == 2);
  double total = 0;
  for (const Json& share : report["cases"][0]["shares"]) {
    CHECK(share > 0);
    total += share.get<double>();
  }
  CHECK(total < 1);
  const double parallelism = report["cases"][1]["parallelism"];
  const Json& predicted = report["cases"][1]["predicted_speed_up"];
  CHECK(parallelism > 1);
  for (const int cores : {2, 8, 16, 64})
    CHECK(predicted[text(cores)].get<double>() ==
          doctest::Approx(cores * parallelism / (parallelism + cores - 1)));
  const std::string table = box.run("bench small.json --threads 1").out;
  CHECK_CONTAINS(table, "sweeps/s");
  CHECK_CONTAINS(table, "parallelism");
}

TEST_CASE("bench times a choice of M beside the chosen M alone") {
  const Sandbox box;
  box.write("small.json", small_problem);
  const auto timed = [&](const std::string& flags) -> Json {
    return Json::parse(box.run("bench small.json --json --threads 1 " + flags).out)["cases"][0];
  };
  const Json all = timed("");
  CHECK(all["models"] == 4);
  CHECK(all["all_over_alone"] == all["seconds"].get<double>() / all["seconds_alone"].get<double>());
  CHECK(timed("--components 1..3")["models"] == 3);
  const Json one = timed("--components 3");
  CHECK(one["components"] == 3);
  CHECK(one["all_over_alone"].is_null());
  check_refused(box.run("bench small.json --quiet --components 9"), "model.components is 9");
}

}  // namespace bayesjd::test
