// Seeded properties of the parsers.
#include "bayesjd/io/csv_writer.hpp"
#include "bayesjd/io/text_table.hpp"
#include "bayesjd/samplers/random.hpp"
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
