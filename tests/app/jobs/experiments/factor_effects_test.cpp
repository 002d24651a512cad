// Experiments that vary or set a key without effect.
#include "bayesjd/app/jobs/experiments/experiment.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

// Returns the warnings of a small experiment with these further settings, or its refusal.
std::string said_of(const std::string& settings, const std::string& vary) {
  const Sandbox box;
  box.write("a.json", "[[[1, 0], [0, 2]], [[2, 1], [1, 1]]]");
  box.copy("a.json", "b.json");
  Json document =
      parse_json(R"({"data": {"simulate": {"size": 5, "count": 3}}, "stop": {"draws": 10},
    "model": {"components": 2}})");
  document.merge_patch(parse_json(settings));
  document["experiment"]["vary"] = parse_json(vary);
  const Job job{parse_config(document, ""), box / "x.json", box / "out"};
  std::string said = "ran.";
  const std::string refused = refusal([&] {
    const auto experiment = run_experiment(job, {}, [](Index, Index, Index) {});
    for (const std::string& warning : experiment.value().warnings) {
      if (!contains(warning, "converge")) said += ' ' + warning;
    }
  });
  CHECK(std::filesystem::exists(box / "out") == (refused == "accepted"));
  return refused == "accepted" ? said : refused;
}

}  // namespace

TEST_CASE("an experiment that varies a key without effect is refused, with the cause") {
  const std::vector<std::array<const char*, 3>> cases = {
      {R"({"analysis": "cpca"})", R"({"data.simulate.components": [2, 3]})",
       "analysis \"cpca\" simulates"},
      {R"({"analysis": "bss"})",
       R"({"sampler.chains": [2, 3], "data.simulate": [{"count": 2}, {"count": 4}]})",
       "data.simulate.count has no effect"},
      {R"({"analysis": "bss"})", R"({"data.rate": [100, 200]})", "the same data"},
      {R"({"analysis": "csp"})", R"({"model.prior.noise_shape": [1, 2]})",
       "the likelihood is \"wishart\""},
      {R"({"data": null})", R"({"data.path": ["a.json", "b.json"]})", "the same data"},
      {"{}", R"({"sampler.bingham": ["slice", "grid"], "sampler.chains": [2, 3]})",
       "sampler.kernel \"paper\""},
      {"{}", R"({"model.likelihood": ["auto", "general"]})", "the same fit"},
      {R"({"stop": {"draws": 300}})", R"({"model.selection": ["bic", "evidence"]})", "only one M"},
      {"{}", R"({"stop.max_draws": [100, 200]})", "stop.draws fixes"},
      {"{}", R"({"robust.resamples": [10, 20]})", "no measure or figure"},
      {"{}", R"({"memory_mib": [0, 256]})", "\"seconds\" is not measured"}};
  for (const auto& [settings, vary, cause] : cases) {
    const std::string said = said_of(settings, vary);
    CHECK_CONTAINS(said, "x.json: experiment.vary: ");
    CHECK_CONTAINS(said, cause);
  }
}

TEST_CASE("an experiment runs if each varied key has some effect, and warns of the rest") {
  CHECK(said_of("{}", R"({"data.simulate.components": [2, 3]})") == "ran.");
  CHECK(said_of(R"({"experiment": {"table": "seconds"}})", R"({"memory_mib": [0, 256]})") ==
        "ran.");
  CHECK(said_of(R"({"sampler": {"bingham": "grid"}})",
                R"({"sampler.kernel": ["rotation", "paper"]})") == "ran.");
  CHECK_CONTAINS(
      said_of("{}",
              R"({"sampler.kernel": ["rotation", "paper"], "sampler.bingham": ["slice", "grid"]})"),
      R"(ran. The runs at "rotation, grid" repeat those at "rotation, slice")");
  CHECK_CONTAINS(said_of(R"({"analysis": "cpca"})", R"({"data.simulate.components": [2]})"),
                 "ran. The setting data.simulate.components has no effect");
}

}  // namespace bayesjd::test
