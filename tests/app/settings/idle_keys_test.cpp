// The lists of keys without effect, held against what each key really does.
#include "bayesjd/app/settings/idle_keys.hpp"

#include "bayesjd/app/jobs/experiments/measures.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/platform/fingerprint.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

bool lists(const IdleKeys& keys, const std::string& key) {
  return std::any_of(keys.begin(), keys.end(),
                     [&](const IdleKey& idle) { return idle.key == key; });
}

Config changed(Json document, const std::string& key, const Json& value) {
  set_key(document, key, value);
  return parse_config(document, "");
}

// Returns the entries of all the matrices, or nothing if the config is refused.
std::vector<double> simulated_entries(const Config& config) try {
  std::vector<double> entries;
  for (const Matrix& matrix : load_dataset(config).matrices)
    entries.insert(entries.end(), matrix.data(), matrix.data() + matrix.size());
  return entries;
} catch (const InputError&) {
  return {};
}

}  // namespace

TEST_CASE("a key of data.simulate is listed as idle exactly if it leaves the data unchanged") {
  // A new key needs a value here, which differs from that of the problems below.
  Json others = parse_json(R"({"size": 4, "components": 1, "count": 3, "eigenvalue_sd": 2,
    "noise_variance": 0.5, "last_noise_variance": 2, "symmetric": true, "seed": 2, "samples": 700,
    "orthogonal": false, "shared": 0, "trials": 3, "sources": "sines", "variances": [[1, 2, 3], [3, 1, 2]]})");
  const std::string section = "data.simulate.";
  for (const Analysis* analysis : every_analysis()) {
    if (analysis == &study_analysis()) continue;  // it simulates no data
    for (const char* variant :
         {"{}", R"({"covariances": true})", R"({"complex": true})",
          R"({"complex": true, "covariances": true})", R"({"variances": [[1, 2, 5], [4, 1, 2]]})",
          R"({"covariances": true, "variances": [[1, 2, 5], [4, 1, 2]]})"}) {
      Json document = parse_json(
          R"({"data": {"simulate": {"size": 3, "components": 2, "count": 2, "samples": 600}}})");
      document["analysis"] = analysis->traits.name;
      set_key(document, "data.simulate", parse_json(variant));
      others["covariances"] = !contains(variant, "covariances");
      others["complex"] = !contains(variant, "complex");
      const Config config = parse_config(document, "");
      const std::vector<double> entries = simulated_entries(config);
      INFO(on_one_line(document));
      REQUIRE_FALSE(entries.empty());
      for (const std::string& key : config_keys()) {
        if (!key.starts_with(section)) continue;
        INFO(key);
        const Config other = changed(document, key, others.at(key.substr(section.size())));
        CHECK(lists(idle_keys(config, Likelihood::general), key) ==
              (simulated_entries(other) == entries));
      }
    }
  }
}

TEST_CASE(
    "a key of the prior or the sampler is listed as idle exactly if it leaves the draws "
    "unchanged") {
  const Json others = parse_json(R"({"model.prior.noise_shape": 5, "model.prior.noise_scale": 3,
    "model.prior.signal_shape": 3, "model.prior.signal_scale": 9, "model.prior.variance_shape": 4,
    "model.prior.variance_scale": 2, "sampler.kernel": "paper", "sampler.bingham": "grid",
    "sampler.chains": 3, "sampler.seed": 2, "sampler.warmup": 7, "stop.max_draws": 50,
    "stop.rhat": 9, "stop.ess": 1, "stop.statistic": "gelman_rubin", "model.noise": "shared"})");
  const std::vector<std::pair<const char*, Likelihood>> fits = {
      {"{}", Likelihood::general},
      {R"({"sampler": {"kernel": "paper"}})", Likelihood::general},
      {R"({"stop": {"draws": 0}})", Likelihood::general},
      {R"({"stop": {"draws": 0}, "sampler": {"kernel": "paper"}})", Likelihood::general},
      {R"({"analysis": "bss"})", Likelihood::symmetric},
      {R"({"analysis": "cpca"})", Likelihood::wishart},
      {R"({"model": {"basis": "nonorthogonal"}})", Likelihood::wishart},
      {R"({"analysis": "bingham", "data": {"simulate": {"count": 1}}})", Likelihood::general}};
  const auto measured = [](const Config& config) {
    const std::vector<double> values =
        run_and_measure(config, {"converged", "max_rhat", "ess_min", "bic", "amari_mode"}, {}, {})
            .values;
    return fingerprint(bytes_of(values));
  };
  for (const auto& [variant, likelihood] : fits) {
    Json document = parse_json(R"({"data": {"simulate": {"size": 3, "components": 3, "count": 6}},
      "model": {"components": 3}, "stop": {"draws": 20}})");
    document.merge_patch(parse_json(variant));
    const Config config = parse_config(document, "");
    const std::uint64_t before = measured(config);
    for (const std::string& key : config_keys()) {
      const bool is_idle =
          lists(idle_keys(config, likelihood), key) || lists(idle_under_stop_rule(config), key);
      // Without draws, a key may move only the start of the search, and leave the mode as it is.
      const bool must_act = (key.starts_with("model.prior.") || key.starts_with("sampler.")) &&
                            config.options.stop.draws != 0;
      if (!is_idle && !must_act) continue;
      if (is_idle && !others.contains(key)) continue;
      if (value_at(document, key) == others.at(key)) continue;
      INFO(on_one_line(document), ' ', key);
      bool is_same = false;  // a refusal is an effect too
      refusal([&] { is_same = measured(changed(document, key, others.at(key))) == before; });
      CHECK(is_idle == is_same);
    }
  }
}

TEST_CASE("a fit runs with a key that has no effect, and warns of it") {
  const Sandbox box;
  box.write(
      "x.json",
      R"({"data": {"simulate": {"size": 3, "count": 3, "components": 2}}, "analysis": "cpca"})");
  REQUIRE(box.run("run x.json --draws 0 --out out").exit_code == 0);
  CHECK_CONTAINS(contents(box / "out/result.json"),
                 "data.simulate.components has no effect, because analysis");
  REQUIRE(box.run("run x.json --draws 0 --analysis matrices --out used").exit_code == 0);
  CHECK_FALSE(contains(contents(box / "used/result.json"), "no effect"));
}

}  // namespace bayesjd::test
