// Experiments that are interrupted or killed, and resumed.
#include <csignal>

#include "bayesjd/app/jobs/experiments/experiment.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "process.hpp"

namespace bayesjd::test {
namespace {

// It has four runs, every kind of figure, and a measure that is undefined for half of the runs.
constexpr const char* four_runs = R"({"data": {"simulate": {"size": 3, "count": 2, "samples": 20}},
  "analysis": "cpca", "stop": {"draws": 20}, "robust": {"resamples": 4},
  "experiment": {"vary": {"model.components": [3, 2]}, "replicates": 2, "table": ["amari_mode", "bic"],
  "figures": ["measures", "trace", "criterion", "scatter", "eigenvalues"]}})";

// Runs on one thread, and is interrupted once `most` runs are done. Returns how many it made.
Index runs_made(const Job& job, Index most = 100) {
  Index made = 0;
  Index finished = 0;
  with_threads(1, [&] {
    try {
      run_experiment(
          job, [&] { return finished >= most; },
          [&](Index done, Index skipped, Index) {
            finished = done;
            made = done - skipped;
          });
    } catch (const Resumable& stopped) {
      CHECK(stopped.folder == job.out);
    }
  });
  return made;
}

Job four_runs_in(const Path& folder) {
  return {parse_config(parse_json(four_runs), ""), "x.json", folder};
}

// Returns the content of every file in the folder but run.json, which has the times.
std::map<Path, std::string> experiment_files(const Path& folder) {
  std::map<Path, std::string> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    const Path name = entry.path().lexically_relative(folder);
    if (entry.is_regular_file() && name != "run.json" && !name.string().starts_with('.'))
      files[name] = contents(entry.path());
  }
  return files;
}

}  // namespace

TEST_CASE(
    "a resumed experiment makes only the missing or damaged runs, and ends with the same bytes") {
  const Sandbox box;
  REQUIRE(runs_made(four_runs_in(box / "whole")) == 4);
  const auto whole = experiment_files(box / "whole");
  REQUIRE(whole.size() == 9);
  REQUIRE(runs_made(four_runs_in(box / "out"), 3) == 3);
  const std::string name = "out/checkpoint/draws-run-1.bin";
  std::string bytes = contents(box / name);
  Index missing = 2;
  SUBCASE("whole") {
    missing = 1;
  }
  SUBCASE("empty") {
    bytes.clear();
  }
  SUBCASE("cut") {
    bytes.pop_back();
  }
  SUBCASE("one bit") {
    bytes[bytes.size() / 2] ^= 1;
  }
  SUBCASE("of another run") {
    bytes = contents(box / "out/checkpoint/draws-run-2.bin");
  }
  SUBCASE("of another experiment") {
    Job other = four_runs_in(box / "other");
    ++other.config.options.sampler.seed;
    runs_made(other, 1);
    bytes = contents(box / "other/checkpoint/draws-run-1.bin");
  }
  box.write(name, bytes);
  CHECK(runs_made(job_to_resume(box / "out")) == missing);
  CHECK((experiment_files(box / "out") == whole));
  CHECK(runs_made(job_to_resume(box / "out")) == 0);
}

TEST_CASE("an experiment that is killed at any step ends with the same bytes" * linux_only()) {
  const Sandbox box;
  box.write("x.json", four_runs);
  const std::string command = "run x.json --threads 1 --out ";
  REQUIRE(box.run(command + "whole").exit_code == 0);
  const auto whole = experiment_files(box / "whole");
  for (const bool replaces : {false, true}) {
    Index resumed = 0;
    for (int step = 1;; ++step) {
      INFO("step ", step, replaces ? " of --force" : "");
      std::filesystem::remove_all(box / "out");
      if (replaces) box.copy("whole", "out");
      if (box.run_with(text("FAULT_KILL_AT=", step), command + "out --force").exit_code == 0) break;
      const Execution execution = box.run("resume out");
      if (contains(execution.err, "holds no checkpoint")) {
        REQUIRE(resumed == 0);  // it was killed before it had begun
        continue;
      }
      ++resumed;
      REQUIRE_MESSAGE(execution.exit_code == 0, execution.err);
      CHECK((experiment_files(box / "out") == whole));
    }
    CHECK(resumed > 20);
  }
}

TEST_CASE("an unfinished experiment refuses other writers, settings, data and formats") {
  const Sandbox box;
  const std::string matrices = "[[[1, 0], [0, 2]], [[2, 1], [1, 1]]]";
  box.write("a.json", matrices);
  box.write("b.json", "[[[3, 0], [0, 2]], [[2, 1], [1, 1]]]");
  box.write("x.json", R"({"stop": {"draws": 20}, "experiment": {"vary": {
    "sampler.warmup": [10, 1000000000], "data.path": ["b.json", "a.json"]}}})");
  Process first(box, "run x.json --threads 1 --out out", "out/checkpoint/draws-run-2.bin");
  check_refused(box.run("resume out"), "in use by another bayesjd");
  CHECK(first.stop(SIGINT) == 130);
  check_refused(box.run("run x.json --out out"), "holds an unfinished run");
  check_refused(box.run("resume out --draws 30"), "the settings that it began with");
  box.write("a.json", "[[[1, 0], [0, 5]], [[2, 1], [1, 1]]]");
  check_refused(box.run("resume out"), "the data has changed");
  box.write("a.json", matrices);
  box.write("out/checkpoint/draws-run-2.bin", "bayesjd experiment run format_version 2\n");
  check_refused(box.run("resume out"), "draws-run-2.bin: has format version 2");
  CHECK(std::filesystem::exists(box / "out/checkpoint/draws-run-1.bin"));
  box.write("out/checkpoint/state.bin", "bayesjd");
  check_refused(box.run("resume out"), "the checkpoint is damaged");
}

TEST_CASE("saved runs of format version 1 are resumed, and an experiment without any is kept") {
  const Sandbox box;
  const auto recursive = std::filesystem::copy_options::recursive;
  std::filesystem::copy(source_path("tests/fixtures/experiment_checkpoint_v1"), box / "out",
                        recursive);
  CHECK(runs_made(job_to_resume(box / "out")) == 1);
  const Json settings = read_json(box / "out/experiment.json")["settings"];
  CHECK(settings[0]["measures"]["bic"]["values"][0] == doctest::Approx(421.6719));
  CHECK(settings[1]["measures"]["amari_mode"]["values"][0].is_null());
  CHECK_CONTAINS(contents(box / "out/figure-trace.svg"), "log-likelihood");
  CHECK_CONTAINS(box.run("resume out").out, "Nothing to do");

  std::filesystem::copy(source_path("tests/fixtures/experiment_v1"), box / "old", recursive);
  check_refused(box.run("resume old"), "holds no checkpoint");
  check_refused(box.run("run old/config.json --out old"), "already holds experiment.json");
}

}  // namespace bayesjd::test
