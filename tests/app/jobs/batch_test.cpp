// Batches: isolation, skipping, shards and the summary.
#include <csignal>

#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/formats/tables/delimited.hpp"
#include "bayesjd/data/formats/text.hpp"
#include "bayesjd/data/signals/simulate.hpp"
#include "process.hpp"

namespace bayesjd::test {
namespace {

// Writes config.json and in/set1.npy, in/set2.npy, ...
void write_sets(const Sandbox& box, std::uint64_t count) {
  box.write("config.json", "{}");
  std::filesystem::create_directory(box / "in");
  for (std::uint64_t seed = 1; seed <= count; ++seed) {
    write_npy(box / text("in/set", seed, ".npy"),
              simulate({.size = 4, .components = 2, .count = 15, .seed = seed}).matrices);
  }
}

// The first three cells of each row.
std::vector<std::string> summary_rows(const Path& folder) {
  std::string content = contents(folder / "summary.csv");
  std::vector<std::string> rows;
  for (const TextRow& row : split_rows(content, ','))
    rows.push_back(text(row.cells.at(0), '|', row.cells.at(1), '|', row.cells.at(2)));
  return rows;
}

// The time is the last cell of each row.
std::string without_times(const Path& folder) {
  std::string content = contents(folder / "summary.csv");
  std::string cells;
  for (const TextRow& row : split_rows(content, ',')) {
    for (std::size_t n = 0; n + 1 < row.cells.size(); ++n) cells += text(row.cells[n], '|');
  }
  return cells;
}

std::map<std::string, std::string> first_summary_row(const Path& folder) {
  std::string content = contents(folder / "summary.csv");
  const auto rows = split_rows(content, ',');
  std::map<std::string, std::string> cells;
  for (std::size_t n = 0; n < rows.at(0).cells.size(); ++n)
    cells[std::string(rows[0].cells[n])] = rows.at(1).cells.at(n);
  return cells;
}

}  // namespace

TEST_CASE("the summary gives the figures of each choice, also for a data set that it skips") {
  const Sandbox box;
  write_sets(box, 1);
  for (int run = 0; run < 2; ++run) {
    std::filesystem::remove_all(box / "out/.batch");
    REQUIRE(box.run("batch config.json in/set1.npy --out out").exit_code == 0);
    auto row = first_summary_row(box / "out");
    const Json models = read_json(box / "out/set1/result.json")["models"];
    const Json& best = models[1];
    CHECK(std::stod(row["bic"]) == best["bic"]);
    CHECK(row["runner_up"] == "3");
    CHECK(std::stod(row["runner_up_gap"]) ==
          models[2]["bic"].get<double>() - best["bic"].get<double>());
    CHECK(std::stod(row["support"]) == best["support"]);
    CHECK(std::stod(row["max_rhat"]) == best["max_rhat"]);
    CHECK(std::stod(row["min_ess"]) == std::min(best["min_ess_bulk"], best["min_ess_tail"]));
    CHECK(std::stod(row["seconds"]) > 0);
  }
}

TEST_CASE("a broken file costs only itself, and a data set gives the same result alone") {
  const Sandbox box;
  write_sets(box, 2);
  box.write("in/broken.npy", "\x93NUMPY");
  const Execution batch = box.run("batch config.json in/*.npy in/absent.npy --out out");
  CHECK(batch.exit_code == 2);
  CHECK_CONTAINS(batch.err, "broken.npy: is truncated");
  CHECK(summary_rows(box / "out") ==
        std::vector<std::string>{"name|status|components", "broken|refused|", "set1|converged|2",
                                 "set2|converged|2", "absent|refused|"});
  REQUIRE(box.run("fit in/set2.npy --out alone").exit_code == 0);
  CHECK(same_result(box / "alone", box / "out/set2"));
  CHECK(box.run("batch config.json in/set*.npy --out short --max-draws 20").exit_code == 3);
  CHECK(box.run("resume short --max-draws 5000").exit_code == 0);
  CHECK(summary_rows(box / "short").at(1) == "set1|converged|2");
}

TEST_CASE("running again skips what is finished, unless its input or config changed") {
  const Sandbox box;
  write_sets(box, 3);
  const std::string command = "batch config.json in/*.npy --out out";
  REQUIRE(box.run(command).exit_code == 0);
  const std::string first = contents(box / "out/set1/run.json");
  CHECK_CONTAINS(box.run(command + " --threads 1").out, "3 were finished already");
  box.write("in/set2.npy", contents(box / "in/set3.npy"));
  CHECK_CONTAINS(box.run(command).out, "2 were finished already");
  CHECK(same_result(box / "out/set2", box / "out/set3"));
  CHECK(contents(box / "out/set1/run.json") == first);
  CHECK_FALSE(contains(box.run(command + " --seed 2").out, "skipped"));
}

TEST_CASE("a refused batch is not the one that resume repeats") {
  const Sandbox box;
  write_sets(box, 2);
  const std::string command = "batch config.json in/*.npy --likelihood general --out out";
  REQUIRE(box.run(command).exit_code == 0);
  CHECK(box.run(command + " --force --components 9").exit_code == 2);
  CHECK_CONTAINS(box.run("resume out").out, "2 were finished already");
}

TEST_CASE("resume does not take the checkpoints of an earlier batch for those of the last") {
  const Sandbox box;
  write_sets(box, 2);
  const std::string command = "batch config.json in/*.npy --out ";
  REQUIRE(box.run(command + "whole --seed 2").exit_code == 0);
  REQUIRE(box.run(command + "out").exit_code == 0);
  REQUIRE(box.run(command + "out --seed 2 --shard 1/2").exit_code == 0);
  CHECK(box.run("resume out").exit_code == 0);
  CHECK(same_result(box / "out/set2", box / "whole/set2"));
}

TEST_CASE("equal stems do not collide, and odd names stay text in the summary") {
  const Sandbox box;
  write_sets(box, 2);
  box.write("a/x.npy", contents(box / "in/set1.npy"));
  for (const std::string name : {"b/X.npy", "b/=1+1.npy", "b/a,\"b\".npy", "b/summary.csv.npy"})
    box.write(name, contents(box / "in/set2.npy"));
  REQUIRE(box.run("batch config.json a/x.npy a/x.npy b/*.npy --out out").exit_code == 0);
  const std::vector<std::string> rows = summary_rows(box / "out");
  REQUIRE(rows.size() == 6);
  CHECK(rows[1].starts_with("x-"));
  CHECK(std::count(rows.begin(), rows.end(), "'=1+1|converged|2") == 1);
  CHECK(std::count(rows.begin(), rows.end(), "a,\"b\"|converged|2") == 1);
  const auto folders = std::count_if(
      std::filesystem::directory_iterator(box / "out"), {},
      [](const auto& entry) { return std::filesystem::exists(entry.path() / "result.json"); });
  CHECK(folders == 5);
}

TEST_CASE("shards share a folder, their summaries merge, and a killed one resumes") {
  const Sandbox box;
  write_sets(box, 9);
  const std::string command = "batch config.json in/*.npy --out ";
  REQUIRE(box.run(command + "whole").exit_code == 0);
  Process killed(box, command + "out --shard 1/3", "out/set1/checkpoint/state.bin");
  killed.stop(SIGKILL);
  Process beside(box, command + "out --shard 2/3", "out/set2");
  CHECK(box.run(command + "out --shard 3/3").exit_code == 0);
  CHECK(beside.stop(0) == 0);  // signal 0 only waits
  CHECK(summary_rows(box / "out").at(8) == "set8|converged|2");
  CHECK(box.run("resume out").exit_code == 0);
  CHECK(without_times(box / "out") == without_times(box / "whole"));
  CHECK(same_result(box / "out/set1", box / "whole/set1"));
  check_keeps_fields(read_json(box / "out/batch.json"),
                     read_json(source_path("tests/fixtures/batch_v1.json")));
  check_refused(box.run(command + "out --shard 4/3"), "use I/N");
}

TEST_CASE("the summary gives each data set's check, also for those that are skipped") {
  const Sandbox box;
  box.write("config.json", R"({"model": {"components": 2, "noise": "shared"}})");
  Matrices matrices = simulate({.size = 4, .components = 2, .count = 60}).matrices;
  write_npy(box / "fine.npy", matrices);
  write_npy(box / "few.npy", Matrices(matrices.begin(), matrices.begin() + 5));
  for (std::size_t k = 0; k < matrices.size(); k += 10) matrices[k] *= 30;
  write_npy(box / "loud.npy", matrices);
  const std::string command = "batch config.json fine.npy few.npy loud.npy --out out";
  CHECK_CONTAINS(box.run(command).out, "a warning to act on for 1 of them");
  const std::string first = contents(box / "out/summary.csv");
  std::string content = first;
  std::string checks;
  for (const TextRow& row : split_rows(content, ','))
    checks += text(row.cells.at(5), '|', row.cells.at(7).substr(0, 15), '|');
  CHECK(checks == "fits|verdict|true|The model fits:||The model could|false|The intervals c|");
  CHECK_CONTAINS(contents(box / "out/fine/report.html"), "class='verdict'");
  CHECK_CONTAINS(contents(box / "out/few/report.html"), "class='verdict unsure'");
  CHECK_CONTAINS(contents(box / "out/loud/report.html"), "class='verdict bad'>One part");
  CHECK_CONTAINS(box.run(command).out, "3 were finished already");
  CHECK(contents(box / "out/summary.csv") == first);
}

TEST_CASE("files whose names are not UTF-8 are resumed, and what is written of them is UTF-8") {
  const Sandbox box;
  write_sets(box, 2);
  std::filesystem::rename(box / "in/set1.npy", box / "in/caf\xe9.npy");
  std::filesystem::rename(box / "in/set2.npy", box / "in/caf\xe8.npy");
  REQUIRE(box.run("batch config.json in/*.npy --draws 16 --out all").exit_code == 0);
  REQUIRE(box.run("fit in/caf\xe9.npy --draws 16 --out one").exit_code == 0);
  for (const std::string folder : {"all", "one"})
    CHECK(box.run("resume --draws 32 " + folder).exit_code == 0);
  CHECK(same_result(box / "one", box / "all/caf\xe9"));
  CHECK(read_json(box / "one/result.json")["models"][1]["draws_per_chain"] == 32);
  for (const std::string name : {"one/report.html", "all/summary.csv", "all/index.html"}) {
    CHECK(!decode_text(contents(box / name)).legacy);
    CHECK_CONTAINS(contents(box / name), "caf\\xe9");
  }
  CHECK_CONTAINS(contents(box / "all/index.html"), "href='./caf%E9/report.html'");
  check_refused(box.run("fit absent\xe9.npy"), "absent\\xe9.npy: cannot be opened");
}

}  // namespace bayesjd::test
