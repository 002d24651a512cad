// A model that only the registry knows of gets the whole program.
#include "bayesjd/app/jobs/job.hpp"
#include "bayesjd/app/output/export.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/data/formats/read.hpp"
#include "scripted_model.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

struct ScriptedKindIsListed {
  ScriptedKindIsListed() { every_kind().push_back(&scripted_kind()); }
  ~ScriptedKindIsListed() { every_kind().pop_back(); }
};

}  // namespace

TEST_CASE_FIXTURE(ScriptedKindIsListed,
                  "a new model's own field is summarised, stored, resumed, exported and kept") {
  const Sandbox box;
  Json config = parse_json(R"({"model": {"basis": "scripted"},
      "data": {"simulate": {"size": 4, "components": 2, "count": 3}}})");
  const auto run = [&](const std::string& folder, Earlier earlier) {
    return run_job({parse_config(config, ""), "run", box / folder, earlier}, {}).value().result;
  };
  const Result first = run("out", Earlier::refuse);
  CHECK(first.components == 2);
  CHECK(first.converged);
  const Json result = read_json(box / "out/result.json");
  CHECK(result["basis"] == "scripted");
  CHECK_CONTAINS(result["check"]["verdict"].get<std::string>(), "has no check");
  REQUIRE(result["depth"]["mean"].size() == 3);
  CHECK(std::abs(result["depth"]["mean"][2].get<double>() - 1) <
        max_standard_errors * ScriptedModel::noise_sd / 20);
  CHECK(read_array(box / "out/draws/depth.npy").shape ==
        std::vector<Index>{4, first.draws.draws_per_chain(), 3});
  CHECK_CONTAINS(contents(box / "out/report.html"), "has no check");
  CHECK_CONTAINS(contents(export_draws(box / "out", {}, false) / "draws.csv"), "\"depth[3]\"");

  config["stop"]["draws"] = 3000;
  run("out", Earlier::resume);
  config["keep_draws"] = "depth";
  run("afresh", Earlier::refuse);
  CHECK(contents(box / "out/draws/depth.npy") == contents(box / "afresh/draws/depth.npy"));
  CHECK_FALSE(std::filesystem::exists(box / "afresh/draws/B.npy"));
}

}  // namespace bayesjd::test
