// Seeded properties of the parsers.
#include "bayesjd/core/random.hpp"
#include "bayesjd/data/formats/eeg/brainvision.hpp"
#include "bayesjd/data/formats/eeg/edf.hpp"
#include "bayesjd/data/formats/eeg/gdf.hpp"
#include "bayesjd/data/formats/tables/csv_writer.hpp"
#include "bayesjd/data/formats/tables/text_table.hpp"
#include "bayesjd/data/formats/tables/xlsx.hpp"
#include "parsers.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

std::string mutated(std::string bytes, Rng& rng) {
  constexpr std::string_view telling = "\"',;\t\n\r []{}()-+.e09#\xff";
  for (std::uint64_t edits = 1 + rng.bits() % 3; edits > 0 && !bytes.empty(); --edits) {
    const std::size_t at = rng.bits() % bytes.size();
    const std::size_t length = 1 + rng.bits() % 12;
    switch (rng.bits() % 5) {
      case 0:
        bytes[at] = static_cast<char>(rng.bits());
        break;
      case 1:
        bytes[at] = telling[rng.bits() % telling.size()];
        break;
      case 2:
        bytes.erase(at, length);
        break;
      case 3:
        bytes.insert(rng.bits() % bytes.size(), bytes.substr(at, length));
        break;
      default:
        bytes.resize(at);
    }
  }
  return bytes;
}

}  // namespace

TEST_CASE("every parser takes its samples, and takes or cleanly refuses their mutations") {
  Rng rng({});
  for (const Parser& parser : all_parsers()) {
    int refused = 0;
    for (const std::string& sample : parser.samples) {
      INFO(parser.name);
      CHECK(refusal([&] { parser.parse(sample); }) == "accepted");
      for (int trial = 0; trial < 400; ++trial) {
        const std::string bytes = mutated(sample, rng);
        CAPTURE(bytes);
        refused += refusal([&] { parser.parse(bytes); }) == "accepted" ? 0 : 1;
      }
    }
    CHECK(refused > 0);
  }
}

TEST_CASE("any stored integers read back from EDF, GDF and BrainVision") {
  const std::string edf = contents(recording_path("ok.edf"));
  const std::string gdf = contents(recording_path("version2.gdf"));
  const std::string header = contents(recording_path("integers.vhdr"));
  Rng rng({});
  for (int trial = 0; trial < 50; ++trial) {
    const Eigen::MatrixX<std::int16_t> stored = Eigen::MatrixX<std::int16_t>::NullaryExpr(
        768, 3, [&] { return static_cast<std::int16_t>(rng.bits()); });
    const auto bytes = [&](Index row, Index channel) {
      const auto value = static_cast<std::uint16_t>(stored(row, channel));
      return std::string{static_cast<char>(value & 0xff), static_cast<char>(value >> 8)};
    };
    // The first two hold 24 records of 32 samples for each channel, and the third one at a time.
    std::string as_edf = edf, as_gdf = gdf, multiplexed;
    const Index edf_record = (std::ssize(edf) - 1280) / 24;
    for (Index row = 0; row < stored.rows(); ++row) {
      for (Index c = 0; c < 3; ++c) {
        const Index within = 64 * c + 2 * (row % 32);
        as_edf.replace(1280 + row / 32 * edf_record + within, 2, bytes(row, c));
        as_gdf.replace(1024 + row / 32 * 192 + within, 2, bytes(row, c));
        multiplexed += bytes(row, c);
      }
    }
    for (const Table& table :
         {parse_edf(as_edf), parse_gdf(as_gdf), parse_brainvision(header, multiplexed, "")})
      CHECK(largest_difference(table.values, stored.cast<double>() / 100) < 1e-12);
  }
}

TEST_CASE("any numbers anywhere on a sheet read back with every digit") {
  Rng rng({});
  for (int trial = 0; trial < 100; ++trial) {
    const Matrix values = Matrix::NullaryExpr(3 + trial % 5, 2 + trial % 3, [&] {
      return trial % 2 == 0 ? rng.normal() * std::exp(20 * rng.normal())
                            : (std::round(3000 * rng.normal()) + 1e4) / 1000;
    });
    std::string sheet = "<sheetData>";
    for (Index r = 0; r < values.rows(); ++r) {
      const Index row = r + 1 + trial % 4;
      sheet += text("<row r='", row, "'>");
      for (Index c = 0; c < values.cols(); ++c) {
        sheet += text("<c r='", static_cast<char>('A' + c + trial % 7), row, "'><v>",
                      decimal(values(r, c)), "</v></c>");
      }
      sheet += "</row>";
    }
    std::map<std::string, std::string> parts = {
        {"xl/_rels/workbook.xml.rels", "<Relationship Id='a' Type='/worksheet' Target='s.xml'/>"},
        {"xl/workbook.xml", "<sheet name='One' r:id='a'/>"},
        {"xl/s.xml", sheet + "</sheetData>"}};
    const Sheet read = parse_workbook([&](const std::string& name) { return parts[name]; }, "");
    CAPTURE(read.csv);
    CHECK(largest_difference(parse_text_table(read.csv, {.delimiter = ','}).values, values) == 0);
  }
}

TEST_CASE("whatever the CSV writer writes, the table reader reads back") {
  Rng rng({});
  for (int trial = 0; trial < 200; ++trial) {
    const Matrix values = Matrix::NullaryExpr(
        3 + trial % 5, 2 + trial % 3, [&] { return rng.normal() * std::exp(20 * rng.normal()); });
    std::vector<std::string> labels;
    CsvWriter csv;
    for (Index row = 0; row < values.rows(); ++row) {
      std::string& label = labels.emplace_back("g");
      for (int letter = 0; letter < 4; ++letter)
        label += std::string_view("ab \",;\n")[rng.bits() % 7];
      csv << (label += 'z');
      for (const double value : values.row(row)) csv << value;
      csv.end_row();
    }
    CAPTURE(csv.content());
    const Table table = parse_text_table(csv.content(), {});
    CHECK(largest_difference(table.values.rightCols(values.cols()), values) == 0);
    CHECK(table.cell(1, 0) == labels[1]);
  }
}

}  // namespace bayesjd::test
