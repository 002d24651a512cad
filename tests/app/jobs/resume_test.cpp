// Checkpoints: interrupting, extending, and what is refused.
#include <csignal>
#include <future>

#include "analysis_support.hpp"
#include "bayesjd/app/jobs/job.hpp"
#include "bayesjd/app/output/result_json.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/formats/read.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/storage/checkpoint.hpp"
#include "process.hpp"

namespace bayesjd::test {
namespace {

constexpr const char* plain_run =
    R"({"data": {"simulate": {"size": 5, "components": 3, "count": 20}}, "stop": {"ess": 1500}})";

// Checkpoints after every round.
constexpr const char* eager = "--checkpoint-seconds 0";

// Takes keys, each given by its section and name, out of the config in the checkpoint of "out".
void erase_stored_keys(const Sandbox& box,
                       std::initializer_list<std::pair<const char*, const char*>> keys) {
  CheckpointData saved = decode_checkpoint(contents(box / "out/checkpoint/state.bin"));
  Json config = parse_json(saved.config);
  for (const auto& [section, name] : keys) config[section].erase(name);
  saved.config = on_one_line(config);
  box.write("out/checkpoint/state.bin", encode_checkpoint(saved));
}

}  // namespace

TEST_CASE("a run interrupted again and again ends with the same bytes, for every kind of run") {
  for (
      const std::string source :
      {plain_run,
       R"({"data": {"simulate": {"size": 4, "components": 2, "count": 6, "noise_variance": 0.2}}, "model": {"selection": "evidence"}})",
       R"({"data": {"simulate": {"size": 3, "components": 2, "count": 9}}, "stop": {"draws": 400}, "sampler": {"warmup": 9000, "chains": 1}})",
       R"({"data": {"simulate": {"size": 4, "components": 2, "count": 20}}, "stop": {"max_draws": 900}, "sampler": {"kernel": "paper", "warmup": 0}})",
       R"({"data": {"simulate": {"size": 4, "components": 2, "count": 12}}, "model": {"basis": "nonorthogonal", "selection": "evidence"}})",
       R"({"data": {"simulate": {"size": 3, "components": 2, "count": 12}}, "model": {"basis": "nonorthogonal", "likelihood": "general", "selection": "evidence"}, "robust": {"resamples": 30}})",
       R"({"data": {"simulate": {"size": 3, "components": 2, "count": 12, "complex": true}}, "robust": {"resamples": 30}})",
       R"({"data": {"simulate": {"size": 3, "components": 2, "count": 12, "complex": true}}, "model": {"basis": "nonorthogonal", "selection": "evidence"}})",
       R"({"data": {"simulate": {"size": 4, "count": 3, "shared": 2}}, "analysis": "cpca", "model": {"basis": "partial", "selection": "evidence"}})",
       R"({"data": {"simulate": {"size": 3, "count": 3, "shared": "proportional"}}, "analysis": "cpca", "model": {"basis": "partial"}, "stop": {"ess": 4000}})",
       R"({"data": {"simulate": {"size": 3, "samples": 900}}, "analysis": "ica", "ica": {"blocks": 5}, "stop": {"ess": 2000}})",
       R"({"data": {"simulate": {"size": 4, "count": 3}}, "analysis": "cpca", "memory_mib": 0})"}) {
    INFO(source);
    const Sandbox box;
    const Config config = parse_config(parse_json(source), "");
    std::atomic<long> polls = 0;
    long allowance = std::numeric_limits<long>::max();
    const Hooks hooks{.interrupted = [&] { return ++polls > allowance; }};
    run_job({config, "whole", box / "whole"}, hooks);
    allowance = polls / 40;
    int interruptions = 0;
    for (Job job{config, "parts", box / "parts"};; allowance += allowance / 4) {
      polls = 0;
      try {
        run_job(job, hooks);
        break;
      } catch (const Resumable&) {
        ++interruptions;
        job = job_to_resume(box / "parts");
      } catch (const Interrupted&) {
        REQUIRE(interruptions == 0);  // it was still preparing the data
      }
    }
    CHECK(interruptions >= 3);
    CHECK(same_result(box / "parts", box / "whole"));
  }
}

TEST_CASE("a resume that is interrupted before it fits can still be resumed") {
  const Sandbox box;
  box.write("x.json", "[[[1, 0], [0, 2]], [[2, 1], [1, 1]]]");
  REQUIRE(box.run("fit x.json --draws 5 --out out").exit_code == 0);
  CHECK_THROWS_AS(run_job(job_to_resume(box / "out"), {.interrupted = [] { return true; }}),
                  Resumable);
}

TEST_CASE("SIGINT and SIGTERM leave a checkpoint, and a second writer is refused") {
  const Sandbox box;
  box.write("run.json", plain_run);
  for (const int signal : {SIGINT, SIGTERM}) {
    const std::string out = text("out", signal);
    Process first(box, "run run.json --warmup 1000000000 --out " + out,
                  out + "/checkpoint/state.bin");
    check_refused(box.run("run run.json --force --out " + out), "in use by another bayesjd");
    check_refused(box.run("resume " + out), "in use by another bayesjd");
    CHECK(first.stop(signal) == 130);
    CHECK_FALSE(read_checkpoint(box / out).value().models.empty());
    check_refused(box.run("run run.json --out " + out), "holds an unfinished run");
  }
}

TEST_CASE("other models go on while one writes the checkpoint, and theirs is in the next") {
  const Sandbox box;
  Checkpoint checkpoint(box / "", box / "checkpoint", {}, 0.0);
  checkpoint.begin();
  const auto offer = [&](Index components) {
    checkpoint.queue(components, {}, nullptr);
    checkpoint.write_if_due();
  };
  std::future<void> other;
  const InterruptCheck inside_the_write = [&] {
    other = std::async(std::launch::async, offer, 2);
    return other.wait_for(std::chrono::seconds(30)) != std::future_status::ready;
  };
  {
    const InterruptScope scope(&inside_the_write);
    CHECK_NOTHROW(offer(1));
  }
  REQUIRE(other.valid());
  other.get();
  CHECK(read_checkpoint(box / "").value().models.size() == 1);
  checkpoint.flush();
  CHECK(read_checkpoint(box / "").value().models.size() == 2);
}

TEST_CASE("resume extends a finished run to a stricter target, or has nothing to do") {
  const Sandbox box;
  box.write("run.json", plain_run);
  REQUIRE(box.run("run run.json --out strict").exit_code == 0);
  REQUIRE(box.run("run run.json --out out --ess 100 --rhat 1.1").exit_code == 0);
  const Execution idle = box.run("resume out");
  CHECK(idle.exit_code == 0);
  CHECK_CONTAINS(idle.out, "Nothing to do");
  CHECK_FALSE(same_result(box / "out", box / "strict"));
  std::filesystem::copy(box / "out", box / "bare", std::filesystem::copy_options::recursive);
  std::filesystem::remove_all(box / "bare/draws");
  for (const std::string out : {"out", "bare"}) {
    CHECK(box.run("resume " + out + " --ess 1500 --rhat 1.01").exit_code == 0);
    CHECK(same_result(box / out, box / "strict"));
  }
  CHECK(box.run("resume out --draws 50").exit_code == 0);
  CHECK(read_json(box / "out/result.json")["models"][0]["draws_per_chain"] == 50);
}

TEST_CASE("a version 1 checkpoint goes on, unless it is damaged or newer") {
  const ReleasedStreams as_stored;
  const Sandbox box;
  const auto copy = [&](const std::string& out) {
    std::filesystem::copy(source_path("tests/fixtures/checkpoint_v1"), box / out,
                          std::filesystem::copy_options::recursive);
    return box / out / "checkpoint";
  };
  const CheckpointData stored = read_checkpoint(copy("good").parent_path()).value();
  const Segment& segment = stored.models.at(2).segments.at(0);
  REQUIRE(box.run("resume good --draws 300").exit_code == 0);
  // The first stored draw of B, which follows the header of the result's file.
  CHECK(contents(box / "good/draws/B.npy").substr(128, 48) ==
        contents(copy("flipped") / segment.file).substr(0, 48));

  for (const std::string& file : {segment.file, std::string("state.bin")}) {
    std::string bytes = contents(box / "flipped/checkpoint" / file);
    bytes[bytes.size() / 2] ^= 1;
    box.write("flipped/checkpoint/" + file, bytes);
    check_refused(box.run("resume flipped --draws 300"), "the checkpoint is damaged");
  }
  std::string bytes = contents(copy("newer") / "state.bin");
  box.write("newer/checkpoint/state.bin", bytes.replace(bytes.find('1'), 1, "9"));
  check_refused(box.run("resume newer"), "format version 9, newer than this bayesjd reads");
  check_refused(box.run("resume nowhere"), "holds no checkpoint");
}

TEST_CASE("a version 1 checkpoint of a model without noise variances goes on from its draws") {
  const ReleasedStreams as_stored;
  const Sandbox box;
  const Path stored = source_path("tests/fixtures/cpca_checkpoint_v1");
  std::filesystem::copy(stored, box / "out", std::filesystem::copy_options::recursive);
  REQUIRE(box.run("resume out").exit_code == 0);
  CHECK(contents(box / "out/draws/B.npy").substr(128, 32) ==
        contents(stored / "checkpoint/draws-2-4.bin").substr(0, 32));
}

TEST_CASE("a run of an earlier release starts again if its data is now read otherwise") {
  const Sandbox box;
  const std::string fit =
      "fit " + shell_word(recording_path("trigger.edf")) + " --analysis csp --window 0,1 --force ";
  REQUIRE(box.run(fit + "--draws 40 --out whole").exit_code == 0);
  for (const bool first_release : {true, false}) {
    // As that release would have stored it: of other matrices, and without the later keys.
    REQUIRE(box.run(fit + "--columns C3,Cz,Trigger --draws 16 --out out").exit_code == 0);
    if (first_release) erase_stored_keys(box, {{"data", "bad"}});
    erase_stored_keys(box, {{"data", "missing_values"}, {"data", "columns"}});
    REQUIRE(box.run("resume out --draws 40").exit_code == 0);
    CHECK(same_result(box / "out", box / "whole"));
  }
}

TEST_CASE("a run of an earlier release starts again if it misread EEGLAB's epochs") {
  const Sandbox box;
  const std::string fit = "fit " + shell_word(oddity_path("from_1_s.set")) + " --analysis csp ";
  REQUIRE(box.run(fit + "--draws 40 --out whole").exit_code == 0);
  REQUIRE(box.run(fit + "--classes right,left --draws 16 --out out").exit_code == 0);
  erase_stored_keys(box, {{"data", "missing_values"}, {"csp", "classes"}});
  REQUIRE(box.run("resume out --draws 40").exit_code == 0);
  CHECK(same_result(box / "out", box / "whole"));
}

TEST_CASE("changed data is refused, and a file size limit leaves the checkpoint usable") {
  const Sandbox box;
  const std::string data = contents(source_path("configs/data/vowels.npy"));
  box.write("x.npy", data);
  REQUIRE(box.run("fit x.npy --components 3 --out whole").exit_code == 0);
  const Execution full =
      box.run(text("fit x.npy --components 3 --out out --quiet ", eager), "ulimit -f 900 &&");
  CHECK(full.exit_code == 1);
  CHECK_CONTAINS(full.err, "cannot be written (File too large); free some space");
  CHECK_FALSE(std::filesystem::exists(box / "out/result.json"));

  box.write("x.npy", data.substr(0, data.size() - 8) + data.substr(128, 8));
  check_refused(box.run("resume out"), "has changed since the checkpoint");
  box.write("x.npy", data);
  CHECK(box.run("resume out").exit_code == 0);
  CHECK(same_result(box / "out", box / "whole"));
}

TEST_CASE("draws that spill to disk give the same bytes, and limits are refused at once") {
  const Sandbox box;
  box.write("run.json", plain_run);
  REQUIRE(box.run("run run.json --out memory").exit_code == 0);
  REQUIRE(box.run("run run.json --out disk --memory-mib 0").exit_code == 0);
  CHECK(same_result(box / "memory", box / "disk"));

  box.write("wide.json", R"({"data": {"simulate": {"size": 100000}}})");
  check_refused(box.run("run wide.json"), "over the limit of 2048");
  box.write("long.json", std::string(2 << 20, ' '));
  check_refused(box.run("run long.json"), "over the limit of 1 MiB");
  check_refused(box.run("run run.json --chains 5000"), "use 1 to 1024");
  check_refused(box.run("run run.json --draws 1e9"), "over the limit of 100");
  std::string huge = contents(source_path("configs/data/vowels.npy"));
  box.write("huge.npy", huge.replace(huge.find("(27,"), 28, "(999999999, 12, 12), }      "));
  check_refused(box.run("fit huge.npy"), "over the limit of");
}

namespace {

Index saved_resamples(const CheckpointData& saved) {
  const auto first = saved.models.begin();
  return first == saved.models.end() || first->first >= 0 ? 0 : first->second.segments.back().end;
}

}  // namespace

TEST_CASE("resampling goes on from its checkpoint after an interruption or a kill") {
  const Sandbox box;
  box.write(
      "run.json",
      R"({"data": {"simulate": {"size": 3, "samples": 1000}}, "analysis": "bss", "robust": {"resamples": 5000}, "stop": {"draws": 20}})");
  REQUIRE(box.run("run run.json --out whole --threads 3").exit_code == 0);

  std::atomic<Index> done = 0;
  const Hooks hooks{[&](const Progress& progress) { done = progress.resamples_done; },
                    [&] { return done >= 100; }};
  CHECK_THROWS_AS(
      run_job({parse_config(read_json(box / "run.json"), ""), "run", box / "stopped"}, hooks),
      Resumable);
  CHECK(saved_resamples(read_checkpoint(box / "stopped").value()) == done);

  Process process(box, text("run run.json --out killed ", eager), "killed/checkpoint/state.bin");
  for (CheckpointData saved; saved_resamples(saved) == 0 && !saved.finished;)
    saved = decode_checkpoint(contents(box / "killed/checkpoint/state.bin"));
  process.stop(SIGKILL);
  CHECK(saved_resamples(read_checkpoint(box / "killed").value()) > 0);
  for (const std::string out : {"stopped", "killed"}) {
    CHECK(box.run("resume " + out + " --threads 1 --checkpoint-seconds 60").exit_code == 0);
    CHECK(same_result(box / out, box / "whole"));
    for (const char* file : {"resamples/filters.npy", "resamples/patterns.npy"})
      CHECK(contents(box / out / file) == contents(box / "whole" / file));
  }
}

// A change of the stored config stands in for sample sizes that were learned otherwise.
TEST_CASE("a mixing goes on with its stored draws, unless its sample sizes have changed") {
  for (const double samples : {50.000001, 50.5}) {
    const Sandbox box;
    Json config = parse_json(R"({"data": {"simulate": {"size": 4, "components": 3, "count": 12},
      "sample_sizes": 50}, "model": {"basis": "nonorthogonal", "components": 3}, "stop": {"draws": 64}})");
    box.write("first.json", config.dump());
    REQUIRE(box.run("run first.json --out out").exit_code == 0);
    const std::vector<double> before =
        parse_npy(contents(box / "out/draws/log_likelihood.npy")).values;
    CheckpointData saved = decode_checkpoint(contents(box / "out/checkpoint/state.bin"));
    Json stored = parse_json(saved.config);
    stored["data"]["sample_sizes"] = config["data"]["sample_sizes"] = samples;
    saved.config = on_one_line(stored);
    box.write("out/checkpoint/state.bin", encode_checkpoint(saved));
    box.write("second.json", config.dump());
    REQUIRE(box.run("resume out --draws 96").exit_code == 0);
    REQUIRE(box.run("run second.json --draws 96 --out fresh").exit_code == 0);
    const std::string after = contents(box / "out/draws/log_likelihood.npy");
    const bool has_changed = samples > 50.1;
    CHECK((parse_npy(after).values[0] != before[0]) == has_changed);
    CHECK((after == contents(box / "fresh/draws/log_likelihood.npy")) == has_changed);
  }
}

TEST_CASE("a version 5 checkpoint goes on with its resamples, and version 2 makes them anew") {
  const ReleasedStreams as_stored;
  for (const auto& [fixture, stored] : {std::pair("checkpoint_v2", 0), {"checkpoint_v5", 20}}) {
    const Sandbox box;
    std::filesystem::copy(source_path(text("tests/fixtures/", fixture)), box / "out",
                          std::filesystem::copy_options::recursive);
    CHECK(saved_resamples(read_checkpoint(box / "out").value()) >= stored);
    Index first = 0;
    const Hooks hooks{
        [&](const Progress& progress) { first = first > 0 ? first : progress.resamples_done; }};
    const Result result = run_job(job_to_resume(box / "out"), hooks).value().result;
    CHECK(result.resamples.draws_per_chain() == 3000);
    CHECK((first > 10 * arena_threads()) == (stored > 0));
  }
}

namespace {

// Resumes a stored checkpoint, and checks that M = 2 goes on from the draws that it holds.
Outcome resumed_from_draws(const Sandbox& box, const std::string& fixture) {
  const ReleasedStreams as_stored;
  std::filesystem::copy(source_path("tests/fixtures/" + fixture), box / "out",
                        std::filesystem::copy_options::recursive);
  const Index stored = read_checkpoint(box / "out").value().models.at(2).segments.back().end;
  Index first = 0;
  const Hooks hooks{
      [&](const Progress& progress) { first = first > 0 ? first : progress.draws_per_chain; }};
  Outcome outcome = run_job(job_to_resume(box / "out"), hooks).value();
  CHECK(first == stored);
  CHECK(outcome.result.converged);
  return outcome;
}

}  // namespace

TEST_CASE("a version 3 checkpoint of the non-orthogonal model goes on from its draws") {
  const Outcome outcome = resumed_from_draws(Sandbox(), "checkpoint_v3");
  CHECK(leakage(outcome.result.filters.mode, outcome.dataset.true_patterns) < 0.2);
}

TEST_CASE("a version 4 checkpoint goes on from its draws, and keeps what the survey estimated") {
  const Result result = resumed_from_draws(Sandbox(), "checkpoint_v4").result;
  CHECK(result.models[0].approximate);
  CHECK_FALSE(result.selected().approximate);
  CHECK(result.selected().support);
}

TEST_CASE("a version 4 checkpoint of the hierarchy goes on from its draws") {
  const Result result = resumed_from_draws(Sandbox(), "hierarchy_checkpoint_v4").result;
  CHECK(result.structure == "partial");
  CHECK(result.components == 2);
  CHECK(result.models[0].statistic > result.selected().statistic);
}

TEST_CASE("a version 5 checkpoint of the oblique model goes on from its draws") {
  const Outcome outcome = resumed_from_draws(Sandbox(), "oblique_checkpoint_v5");
  const Estimate& basis = outcome.result.B;
  const Matrix misses = basis.mean - outcome.dataset.truth.value_or(Truth()).B;
  CHECK((misses.array().abs() < max_standard_errors * basis.sd.array()).all());
}

TEST_CASE("a version 5 checkpoint of complex matrices goes on, as does the finished run") {
  const Sandbox box;
  const Outcome outcome = resumed_from_draws(box, "complex_checkpoint_v5");
  CHECK(amari_against_truth(outcome.result.B.mode, outcome.dataset).value() < 0.5);

  // Its draws are now those of the result, which are complex arrays.
  Job job = job_to_resume(box / "out");
  job.config.options.stop.ess = 3000;
  Index first = 0;
  const Hooks hooks{
      [&](const Progress& progress) { first = first > 0 ? first : progress.draws_per_chain; }};
  CHECK(run_job(job, hooks).value().result.converged);
  CHECK(first == outcome.result.draws.draws_per_chain());
}

TEST_CASE("a finished run of version 1 is left alone, until resamples are asked for") {
  const ReleasedStreams as_stored;
  const Sandbox box;
  std::filesystem::copy(source_path("tests/fixtures/finished_v1"), box / "out",
                        std::filesystem::copy_options::recursive);
  const std::string draws = contents(box / "out/draws/B.npy");
  CHECK_CONTAINS(box.run("resume out").out, "Nothing to do");
  REQUIRE(box.run("resume out --resamples 30").exit_code == 0);
  CHECK(read_json(box / "out/result.json")["check"]["resamples"] == 30);
  // The second release made resamples, and stored none.
  std::filesystem::remove_all(box / "out/resamples");
  CHECK_CONTAINS(box.run("resume out").out, "Nothing to do");
  REQUIRE(box.run("resume out --resamples 30").exit_code == 0);
  CHECK(read_array(box / "out/resamples/B.npy").shape[0] == 30);
  CHECK_CONTAINS(box.run("resume out --resamples 30").out, "Nothing to do");
  CHECK(contents(box / "out/draws/B.npy") == draws);
}

}  // namespace bayesjd::test
