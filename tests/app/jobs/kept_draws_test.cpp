// Choosing the draws that a result keeps, and the notice of a large folder.
#include <sstream>

#include "bayesjd/app/jobs/job.hpp"
#include "bayesjd/app/jobs/kept_draws.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "process.hpp"

namespace bayesjd::test {
namespace {

constexpr const char* small_run =
    R"({"data": {"simulate": {"size": 4, "components": 2, "count": 20}}, "model": {"components": 2}})";

std::set<std::string> draw_files(const Path& result) {
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(result / "draws"))
    names.insert(entry.path().stem());
  return names;
}

}  // namespace

TEST_CASE(
    "keep_draws chooses the files and changes no estimate, and resume brings the others back") {
  const Sandbox box;
  box.write("run.json", small_run);
  REQUIRE(box.run("run run.json --out all").exit_code == 0);
  REQUIRE(box.run("run run.json --out some --keep-draws B,filters").exit_code == 0);
  CHECK(draw_files(box / "some") == std::set<std::string>{"B", "log_likelihood"});
  for (const char* name : {"result.json", "draws/B.npy"})
    CHECK(contents(box / "some" / name) == contents(box / "all" / name));
  REQUIRE(box.run("export some").exit_code == 0);
  const std::string table = contents(box / "some/export/draws.csv");
  CHECK(contains(table, "B[4,2]"));
  CHECK_FALSE(contains(table, "eigenvalues"));

  CHECK_CONTAINS(box.run("resume some").out, "Nothing to do");
  REQUIRE(box.run("resume some --keep-draws none").exit_code == 0);
  CHECK(draw_files(box / "some") == std::set<std::string>{"log_likelihood"});
  REQUIRE(box.run("resume some --keep-draws all").exit_code == 0);
  CHECK(same_result(box / "some", box / "all"));

  check_refused(box.run("run run.json --keep-draws eigenvalue"), "\"eigenvalues\"");
  check_refused(box.run("run run.json --keep-draws none,B"), "give it alone");
}

TEST_CASE("a large folder is announced once, before its draws are made or its files written") {
  Config config = parse_config(parse_json(small_run), "");
  const Schema schema(
      {basis_quantity(Symmetry::sign), eigenvalue_quantity(), {"noise_variance", {"matrix"}}},
      {{"row", 6}, {"matrix", 100'000}, {"component", 3}});  // 3.2 MB a draw
  const auto notices = [&](std::initializer_list<Index> records) {
    std::ostringstream out;
    SizeNotice notice(config, "folder", out);
    for (const Index count : records) notice.before_sampling(counted_candidate(schema, 0), count);
    return out.str();
  };
  CHECK(notices({335}).empty());
  CHECK(notices({335, 336, 1000}) == notices({336}));
  CHECK_CONTAINS(notices({1000}), "about to take 3.0 GiB");
  CHECK_CONTAINS(notices({1000}), "draws/eigenvalues.npy, with 2.2 GiB; keep_draws");
  config = parse_config(parse_json(R"({"keep_draws": "noise_variance"})"), "");
  CHECK_CONTAINS(notices({1000}), "will keep 0.7 GiB");

  config = parse_config(parse_json(small_run), "");
  std::atomic<Index> announced = 0;
  const Workplace workplace{
      .before_growth = [&](const Candidate&, Index records) { announced = records; }};
  Outcome outcome = run_without_checkpoint({config, "run"}, {});
  const Result result =
      fit_in_arena(outcome.dataset.matrices, config.options, {}, {}, workplace).result;
  CHECK(announced == 4 * result.draws.draws_per_chain());
  for (const double limit : {1e4, 1e7}) {
    std::ostringstream out;
    SizeNotice(config, "folder", out, limit).before_writing(outcome);
    CHECK(contains(out.str(), "the result will take") == (limit < 1e7));
  }
}

TEST_CASE("the notice counts only the files that are written") {
  const Sandbox box;
  const Config config = parse_config(parse_json(R"({"analysis": "bss", "stop": {"draws": 0},
      "data": {"simulate": {"size": 4, "samples": 50000}}})"),
                                     "");
  const Outcome outcome = run_without_checkpoint({config, "run", box / "out"}, {});
  const auto written = static_cast<double>(std::filesystem::file_size(box / "out/sources.npy"));
  for (const double limit : {0.9 * written, 1.1 * written}) {
    std::ostringstream out;
    SizeNotice(config, "folder", out, limit).before_writing(outcome);
    CHECK(out.str().empty() == (limit > written));
  }
}

}  // namespace bayesjd::test
