#include "analysis_support.hpp"
#include "bayesjd/app/output/report/bars.hpp"
#include "bayesjd/app/output/report/scalp_map.hpp"
#include "bayesjd/app/output/report/svg.hpp"
#include "bayesjd/data/formats/eeg/scalp_sites.hpp"

namespace bayesjd::test {
namespace {

ChannelValues values_on_a_cap() {
  ChannelValues values{
      "pattern",
      "robust",
      "uV",
      {"Fp1", "Fp2", "F3", "F4", "T7", "C3", "Cz", "C4", "T8", "P3", "P4", "O1", "O2", "<ECG>"}};
  values.mode = Vector::Zero(std::ssize(values.names));
  values.mode[2] = 1;
  values.mode[10] = -1;
  values.sd = Vector::Constant(values.mode.size(), 0.1);
  values.lower = values.mode - 2 * values.sd;
  values.upper = values.mode + 2 * values.sd;
  return values;
}

Index occurrences(const std::string& whole, const std::string& part) {
  Index count = 0;
  for (auto at = whole.find(part); at != std::string::npos; at = whole.find(part, at + 1)) ++count;
  return count;
}

// The column and the row of the first cell that has this shade.
std::pair<int, int> first_cell_of(const std::string& svg, int shade) {
  const std::size_t start = svg.find("d='M", svg.find(shade_colour(shade))) + 4;
  return {std::stoi(svg.substr(start, 4)), std::stoi(svg.substr(svg.find(' ', start), 4))};
}

}  // namespace

TEST_CASE("a scalp map has the nose up and the left ear left, and crosses what may be zero") {
  const ChannelValues values = values_on_a_cap();
  const ScalpMap map = ScalpMap::of(values.names, {}).value();
  CHECK(map.placed.size() == 13);
  const std::string svg = map.render(values);
  constexpr int middle = 47;
  CHECK(first_cell_of(svg, shades).first < middle);
  CHECK(first_cell_of(svg, shades).second < middle);
  CHECK(first_cell_of(svg, -shades).first > middle);
  CHECK(first_cell_of(svg, -shades).second > middle);
  CHECK(occurrences(svg, "l5 5m") == 11);
  CHECK_CONTAINS(svg, "<title>F3: 1, sd 0.1</title>");
  CHECK_CONTAINS(render_bars(values, values.mode), "&#60;ECG&#62;");
}

TEST_CASE("a thumbnail of sizes has no negative shade, though the interpolation dips below zero") {
  const ChannelValues values = values_on_a_cap();
  const ScalpMap map = ScalpMap::of(values.names, {}).value();
  const Vector sizes = values.mode.cwiseAbs();
  CHECK(contains(map.thumbnail(sizes, "1", "", true, false), shade_colour(-1)));
  CHECK(!contains(map.thumbnail(sizes, "1", "", true, true), shade_colour(-1)));
}

TEST_CASE("a file's positions go before the names, even if they coincide") {
  const ChannelValues values = values_on_a_cap();
  std::vector<std::optional<Position>> positions = scalp_positions(values.names);
  for (auto& position : positions) {
    if (position) (*position)[0] *= -1;
  }
  CHECK(first_cell_of(ScalpMap::of(values.names, positions).value().render(values), shades).first >
        47);
  std::fill(positions.begin(), positions.end(), scalp_position("Cz"));
  CHECK(!contains(ScalpMap::of(values.names, positions).value().render(values), "nan"));
  CHECK(!ScalpMap::of({"Fz", "Cz", "Pz"}, {}));
}

TEST_CASE("a report names every file and setting, and tells the time by a time column") {
  const Sandbox box;
  Rng rng({.seed = 3});
  for (const char* name : {"one.csv", "two.csv"}) {
    Matrix table = Matrix::NullaryExpr(600, 3, [&] { return rng.normal(); });
    table.col(0) = Vector::LinSpaced(600, 0, 599) / 200;
    box.write(name, as_csv(table));
  }
  const Analysed run(box, "fit one.csv two.csv --analysis bss --lags 3,7 --draws 0");
  const std::string report = contents(run.folder / "report.html");
  for (const char* part :
       {"<td>one.csv</td>", "<td>two.csv</td>", "<td>bss.lags</td><td>[3,7]</td>", ">time (s)<",
        ">frequency (Hz)<", ">80<", ">lag (samples)<"})
    CHECK_MESSAGE(contains(report, part), part);
  CHECK(occurrences(report, "class='card") == 2);
  CHECK(report.find("B, whitened") > report.find("<summary>Diagnostics"));
  CHECK(!contains(report, ">matrix<"));
  CHECK(!contains(report, ">row<"));
}

TEST_CASE("the components that hold out of sample are named, and their cards say so") {
  const Sandbox box;
  box.write("csp.json", R"({"analysis": "csp", "stop": {"draws": 0}, "data": {"simulate": {
    "size": 3, "count": 2, "trials": 40, "variances": [[9, 1, 1], [1, 4, 1]]}}})");
  const Analysed run(box, "run csp.json");
  const auto holding = run.json.at("held_out").at("holding").get<std::vector<Index>>();
  REQUIRE(holding.size() >= 2);
  CHECK(holding[0] == 1);
  CHECK(holding[1] == 2);
  CHECK(run.json.at("held_out").at("components") == holding.size());
  const std::string report = contents(run.folder / "report.html");
  CHECK(occurrences(report, "which may be chance") == 3 - std::ssize(holding));
  CHECK_CONTAINS(report, "trials that the fit did not see");
}

}  // namespace bayesjd::test
