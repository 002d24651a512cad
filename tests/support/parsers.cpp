#include "parsers.hpp"

#include <nlohmann/json.hpp>
#include <numeric>

#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/platform/fingerprint.hpp"
#include "bayesjd/data/formats/arrays/json_array.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/formats/eeg/brainvision.hpp"
#include "bayesjd/data/formats/eeg/edf.hpp"
#include "bayesjd/data/formats/eeg/gdf.hpp"
#include "bayesjd/data/formats/gzip.hpp"
#include "bayesjd/data/formats/labels.hpp"
#include "bayesjd/data/formats/matlab/mat.hpp"
#include "bayesjd/data/formats/matlab/mat_classic.hpp"
#include "bayesjd/data/formats/tables/word_table.hpp"
#include "bayesjd/data/formats/tables/xlsx.hpp"
#include "bayesjd/data/formats/text.hpp"
#include "bayesjd/data/formats/zip_archive.hpp"
#include "bayesjd/data/observations/clocks.hpp"
#include "bayesjd/data/observations/marks.hpp"
#include "bayesjd/engine/storage/checkpoint_format.hpp"

namespace bayesjd::test {
namespace {

using namespace internal;

void insist(bool holds) {
  if (!holds) throw std::logic_error("a parser's result contradicts itself");
}

void insist_whole(const NumericArray& array) {
  insist(std::accumulate(array.shape.begin(), array.shape.end(), Index{1}, std::multiplies()) ==
         std::ssize(array.values));
  insist(array.imaginary.empty() || array.imaginary.size() == array.values.size());
}

void try_config(std::string_view bytes) {
  const Json written = config_to_json(parse_config(parse_json(bytes), "/"));
  insist(config_to_json(parse_config(written, "/")) == written);
}

void try_table(std::string_view bytes) {
  Table table = parse_text_table(bytes, {});
  for (const Index gap : mark_clocks(table)) insist(gap > 0 && gap < table.values.rows());
  insist(std::ssize(table.cells) == table.values.size() &&
         std::ssize(table.columns) == table.values.cols());
  insist_whole(to_array(table));
  parse_text_table(bytes, {.header = true, .decimal = DecimalMark::comma, .uneven = true});
}

void try_design(std::string_view bytes) {
  const Table table = parse_word_table(bytes, {.heading = "subject"});
  insist(std::ssize(table.cells) == table.values.size() &&
         std::ssize(table.columns) == table.values.cols());
}

void insist_whole(const Table& table) {
  insist(std::ssize(table.columns) == table.values.cols() && table.values.rows() > 0);
  for (const Event& event : table.events) insist(std::isfinite(event.onset) && event.duration >= 0);
  Index rows = 0;
  for (const Epoch& epoch : table.epochs)
    insist(epoch.first == std::exchange(rows, rows + epoch.length));
  insist(rows == 0 || rows == table.values.rows());
  insist(bad_rows(table, {}).size() == table.values.rows());
  cut_rows(table);
}

// Several files are given as one, with this between them.
constexpr char file_break = '\1';

void try_brainvision(std::string_view bytes) {
  std::vector<std::string_view> files = split_at(bytes, file_break);
  files.resize(3);
  const std::size_t texts = std::min(bytes.size(), files[0].size() + files[1].size() + 2);
  insist_whole(parse_brainvision(files[0], bytes.substr(texts), files[1]));
}

constexpr std::array workbook_members = {"xl/_rels/workbook.xml.rels", "xl/workbook.xml",
                                         "xl/sharedStrings.xml",       "xl/styles.xml",
                                         "xl/worksheets/sheet1.xml",   "xl/worksheets/sheet2.xml"};

void try_workbook(std::string_view bytes) {
  const std::vector<std::string_view> files = split_at(bytes, file_break);
  const auto part = [&](const std::string& member) {
    const std::size_t n = std::find(workbook_members.begin(), workbook_members.end(), member) -
                          workbook_members.begin();
    return std::string(n < files.size() ? files[n] : "");
  };
  const std::string csv = parse_workbook(part, "").csv;
  insist(csv.empty() || csv.ends_with('\n'));
}

void try_mat(std::string_view bytes) {
  const auto source = [&](std::uintmax_t offset, std::size_t count) {
    insist(offset + count <= bytes.size());
    return std::string(bytes.substr(offset, count));
  };
  std::visit([](const auto& content) { insist_whole(content); },
             mat_content(open_classic_mat(source, bytes.size()), "/absent/data.mat", "", false));
}

void try_labels(std::string_view bytes) {
  const LabelList list = parse_text_labels(bytes);
  insist(list.doubtful_first + list.doubtful_last <= std::ssize(list.labels));
}

void try_gzip(std::string_view bytes) {
  insist(gunzip(bytes, 1 << 20).starts_with(inflate_start(bytes, 16)));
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

std::string recording_sample(const std::string& name) {
  return sample_bytes("tests/fixtures/recordings/" + name);
}

std::string format_sample(const std::string& name) {
  return sample_bytes("tests/fixtures/formats/" + name);
}

std::string brainvision_sample(const std::string& name, const std::string& extension) {
  return recording_sample(name + ".vhdr") + file_break + recording_sample("integers.vmrk") +
         file_break + recording_sample(name + extension);
}

std::string workbook_sample() {
  const ZipArchive archive(Path(BAYESJD_SOURCE_DIR) / "tests/fixtures/formats/sheets.xlsx");
  std::string bytes;
  for (const char* member : workbook_members) bytes += archive.read(member) + file_break;
  return bytes;
}

}  // namespace

std::vector<Parser> all_parsers() {
  const auto without_hash = [](const std::string& fixture) {
    const std::string state = sample_bytes("tests/fixtures/" + fixture + "/checkpoint/state.bin");
    return state.substr(0, state.size() - 8);
  };
  return {{"npy",
           [](std::string_view bytes) { insist_whole(parse_npy(bytes)); },
           {sample_bytes("tests/fixtures/npy/good_f2_big_f.npy"),
            sample_bytes("tests/fixtures/npy/good_version3.npy"),
            sample_bytes("tests/fixtures/hermitian/single_big.npy")}},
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
          {"design",
           try_design,
           {"file,subject,age\na.edf,s1,20\nb.edf,\"s 2\",31.5\n",
            "Title;\r\n\r\nsubject;dose\r\n;(mg)\r\nx;1,5\r\ny;2\r\nthe end\r\n",
            "# subject kind\n1 a\n2 b\n"}},
          {"labels",
           try_labels,
           {"a\n\"b\"\n1.0\n", "1, 2, 3", ",label\n0,left\n1,right\n2,left\n",
            "Run one;\n# by hand\nn;label\n-;-\n1;a\n2;b\n3;a\nthe end\n"}},
          {"npy_labels",
           [](std::string_view bytes) { insist(parse_npy_labels(bytes).size() <= bytes.size()); },
           {format_sample("words.npy"), format_sample("bytes.npy")}},
          {"edf",
           [](std::string_view bytes) { insist_whole(parse_edf(bytes)); },
           {recording_sample("gap.edf"), recording_sample("status.bdf"),
            recording_sample("slow_majority.edf"), recording_sample("../oddities/toggling.bdf")}},
          {"gdf",
           [](std::string_view bytes) { insist_whole(parse_gdf(bytes)); },
           {recording_sample("version1.gdf"), recording_sample("version2.gdf")}},
          {"brainvision",
           try_brainvision,
           {brainvision_sample("integers", ".eeg"), brainvision_sample("text", ".dat")}},
          {"mat",
           try_mat,
           {format_sample("v4.mat"), format_sample("v5.mat"), format_sample("objects.mat"),
            format_sample("../hermitian/v4.mat"), format_sample("../hermitian/v5.mat"),
            recording_sample("fieldtrip.mat"), recording_sample("bnci.mat"),
            recording_sample("epochs.set"), recording_sample("../oddities/two_events.set"),
            recording_sample("../oddities/timelock_turned.mat")}},
          {"xlsx", try_workbook, {workbook_sample()}},
          {"gzip", try_gzip, {format_sample("table.csv.gz")}},
          {"checkpoint",
           try_checkpoint,
           {without_hash("checkpoint_v1"), without_hash("checkpoint_v2")}}};
}

}  // namespace bayesjd::test
