#include "parsers.hpp"

#include <nlohmann/json.hpp>
#include <numeric>

#include "bayesjd/engine/checkpoint_format.hpp"
#include "bayesjd/io/edf_header.hpp"
#include "bayesjd/io/fingerprint.hpp"
#include "bayesjd/io/json_array.hpp"
#include "bayesjd/io/npy.hpp"
#include "bayesjd/settings/config_json.hpp"

namespace bayesjd::test {
namespace {

using namespace internal;

void insist(bool holds) {
  if (!holds) throw std::logic_error("a parser's result contradicts itself");
}

void insist_whole(const NumericArray& array) {
  insist(std::accumulate(array.shape.begin(), array.shape.end(), Index{1}, std::multiplies()) ==
         std::ssize(array.values));
}

void try_config(std::string_view bytes) {
  const Json written = config_to_json(parse_config(parse_json(bytes), "/"));
  insist(config_to_json(parse_config(written, "/")) == written);
}

void try_table(std::string_view bytes) {
  const Table table = parse_text_table(bytes, {});
  insist(std::ssize(table.cells) == table.values.size() &&
         std::ssize(table.columns) == table.values.cols());
  insist_whole(to_array(table));
  parse_text_table(bytes, {true, DecimalMark::comma});
}

// The hash is put right, or no changed input would get past it.
void try_checkpoint(std::string_view bytes) {
  const std::uint64_t hash = fingerprint(bytes);
  const std::string once = encode_checkpoint(decode_checkpoint(
      std::string(bytes).append(reinterpret_cast<const char*>(&hash), sizeof(hash))));
  insist(encode_checkpoint(decode_checkpoint(once)) == once);
}

std::string sample_bytes(const std::string& path, std::uintmax_t count = 1 << 16) {
  return read_start(Path(BAYESJD_SOURCE_DIR) / path, count);
}

}  // namespace

std::vector<Parser> all_parsers() {
  const auto without_hash = [](const std::string& fixture) {
    const std::string state = sample_bytes("tests/fixtures/" + fixture + "/checkpoint/state.bin");
    return state.substr(0, state.size() - 8);
  };
  return {
      {"npy",
       [](std::string_view bytes) { insist_whole(parse_npy(bytes)); },
       {sample_bytes("tests/fixtures/npy/good_f2_big_f.npy"),
        sample_bytes("tests/fixtures/npy/good_version3.npy")}},
      {"json_array",
       [](std::string_view bytes) { insist_whole(parse_json_array(bytes)); },
       {"[[[1, 2.5], [-3e2, 4]], [[0, 1], [1, 0]]]"}},
      {"config",
       try_config,
       {sample_bytes("tests/fixtures/config_v1.json"),
        sample_bytes("tests/fixtures/experiment_v1/config.json"),
        sample_bytes("configs/paper/eeg/figures5-6.json")}},
      {"table",
       try_table,
       {"kind,x,y\na,5.1,3.5\nb,4.9,3\n",
        "Title\r\n\"\";\"a\";b\r\nr1;1,5;\"2\"\r\nr2;1.000,5;3\r\n", "# x y\n1 2\n3\t4\n"}},
      {"labels",
       [](std::string_view bytes) { parse_text_labels(bytes); },
       {"a\n\"b\"\n1.0\n", "1, 2, 3"}},
      {"edf_header",
       [](std::string_view bytes) {
         insist(tidy_edf_header(std::string(bytes), bytes.size() + 20'000).size() <= bytes.size());
       },
       {sample_bytes("tests/fixtures/formats/trials.edf", 1536)}},
      {"checkpoint",
       try_checkpoint,
       {without_hash("checkpoint_v1"), without_hash("checkpoint_v2")}}};
}

}  // namespace bayesjd::test
