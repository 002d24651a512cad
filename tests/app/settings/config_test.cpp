// The config parser, and the JSON Schema held to it.
#include <nlohmann/json.hpp>
#include <set>

// Under GCC 16, nlohmann/json would look into these classes before valijson has completed them.
namespace valijson::adapters {
class NlohmannJsonArray;
class NlohmannJsonObject;
}  // namespace valijson::adapters
template <>
struct nlohmann::adl_serializer<valijson::adapters::NlohmannJsonArray> {};
template <>
struct nlohmann::adl_serializer<valijson::adapters::NlohmannJsonObject> {};

#include <valijson/adapters/nlohmann_json_adapter.hpp>
#include <valijson/schema_parser.hpp>
#include <valijson/validator.hpp>

#include "bayesjd/app/settings/config_json.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

Config config_from(const std::string& source) {
  return parse_config(parse_json(source), "/base");
}

class ConfigSchema {
 public:
  ConfigSchema() {
    const nlohmann::json plain = document_;
    valijson::SchemaParser().populateSchema(valijson::adapters::NlohmannJsonAdapter(plain),
                                            schema_);
    collect(document_, "");
  }

  bool accepts(const Json& config) const {
    const nlohmann::json plain = config;
    return valijson::Validator().validate(schema_, valijson::adapters::NlohmannJsonAdapter(plain),
                                          nullptr);
  }

  std::map<std::string, Json> leaves;
  std::set<std::string> words;

 private:
  void collect(const Json& node, const std::string& prefix) {
    for (const auto& item : node.at("properties").items()) {
      if (item.value().contains("properties")) {
        collect(item.value(), prefix + item.key() + '.');
        continue;
      }
      leaves[prefix + item.key()] = item.value();
      for (const Json& part : item.value().flatten()) {
        if (part.is_string() && part.get<std::string>().size() < 20)
          words.insert(part.get<std::string>());
      }
    }
  }

  Json document_ = read_json(source_path("configs/config.schema.json"));
  valijson::Schema schema_;
};

}  // namespace

TEST_CASE("the schema and the parser agree on every key, value and default") {
  const ConfigSchema schema;
  std::vector<std::string> keys = config_keys();
  std::sort(keys.begin(), keys.end());
  std::vector<std::string> schema_keys;
  for (const auto& leaf : schema.leaves) schema_keys.push_back(leaf.first);
  REQUIRE(keys == schema_keys);

  Json probes = Json::parse(
      R"([-1, 0, 1e-13, 1e-7, 0.5, 1, 1.5, 2, 7, 1024, 1025, 2000000, 2000000000, 10000000000000, true, null,
                                "", "nonsense", [], [0], [1, 2], [1.5, 9.5], [[1, 2], [3, 4]], ["a", "b"], [null], {}])");
  for (const std::string& word : schema.words) probes.push_back(word);
  const Json defaults = config_to_json(config_from(R"({"data": {"simulate": {}}})"));
  for (const std::string& key : keys) {
    for (const Json& probe : probes) {
      Json config;
      set_key(config, key, probe);

      const std::string verdict = refusal([&] { parse_config(config, ""); });
      INFO(config.dump(), ": ", verdict);
      CHECK(schema.accepts(config) == (verdict == "accepted"));
    }
    if (!schema.leaves.at(key).contains("default")) continue;
    Json stated = defaults;
    set_key(stated, key, schema.leaves.at(key)["default"]);
    INFO(key);
    CHECK(nlohmann::json(config_to_json(parse_config(stated, ""))) == nlohmann::json(defaults));
  }
  CHECK_FALSE(schema.accepts(Json::parse(R"({"stop": {"rhta": 1.1}})")));
}

TEST_CASE("every shipped config satisfies the schema and the parser") {
  const ConfigSchema schema;
  int configs = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_path("configs"))) {
    if (entry.path().extension() != ".json" || entry.path().filename() == "config.schema.json")
      continue;
    INFO(entry.path().string());
    const Json document = read_config_document(entry.path());
    CHECK(schema.accepts(document));
    CHECK_NOTHROW(parse_config(document, ""));
    ++configs;
  }
  CHECK(configs >= 2);
}

TEST_CASE("a version 1 config sets every option, and survives being written back") {
  const Json document = read_config_document(source_path("tests/fixtures/config_v1.json"));
  const Config config = parse_config(document, "/base");
  CHECK(config.data.paths == std::vector<Path>{"/base/a.npy", "/b.npy"});
  CHECK(config.data.layout == Layout::nnk);
  const Options& options = config.options;
  CHECK(options.model.components == std::vector<Index>{2, 3});
  CHECK(options.model.likelihood == Likelihood::general);
  CHECK(options.model.noise == Noise::shared);
  CHECK(options.model.prior.noise_shape == 3);
  CHECK(options.model.prior.noise_scale == 0.1);
  CHECK(options.model.prior.signal_shape == 4);
  CHECK(options.model.prior.signal_scale == 5);
  CHECK(options.sampler.chains == 6);
  CHECK(options.sampler.seed == 18446744073709551615U);
  CHECK(options.sampler.warmup == 70);
  CHECK(options.stop.rhat == 1.05);
  CHECK(options.stop.ess == 100);
  CHECK(options.stop.max_draws == 1000);
  CHECK(options.stop.draws == 900);
  CHECK(config_to_json(parse_config(config_to_json(config), "/elsewhere")) ==
        config_to_json(config));
}

TEST_CASE("config faults name the key, the cause and the cure") {
  CHECK_REFUSED(config_from(R"({"sampler": {"chians": 4}})"),
                R"(unknown key "sampler.chians"; did you mean "sampler.chains"?)");
  CHECK_REFUSED(config_from(R"({"modle": {}})"), R"(did you mean "model"?)");
  CHECK_REFUSED(config_from(R"({"seed": 4})"), R"("sampler.seed"?)");
  CHECK_REFUSED(config_from(R"({"stop.ess": 4})"), "an object of its own");
  CHECK_REFUSED(config_from(R"({"data": "x.npy"})"), R"(keys such as "path")");
  CHECK_REFUSED(config_from(R"({"model": {"noise": "both"}})"),
                R"(model.noise is "both"; use "per_matrix" or "shared")");
  CHECK_REFUSED(config_from(R"({"sampler": {"chains": 2.5}})"), "use a whole number");
  CHECK_REFUSED(config_from(R"({"stop": {"ess": 1, "ess": 2}})"), "given twice");
  CHECK_REFUSED(config_from("{\n\"stop\": {,}}"), "line 2");
  CHECK_REFUSED(config_from(R"({"format_version": 2, "novel": 1})"), "newer bayesjd");
  CHECK_REFUSED(config_from(R"({"data": {"path": "x", "simulate": {}}})"), "keep one");
  CHECK_REFUSED(config_from(std::string(100'000, '[')), "nested");
}

}  // namespace bayesjd::test
