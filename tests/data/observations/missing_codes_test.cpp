// Numbers that stand for a missing value.
#include "bayesjd/data/observations/missing_codes.hpp"

#include "analysis_support.hpp"

namespace bayesjd::test {
namespace {

// Sixty birds at two sites. `wing(row)` may replace that cell; "skip" leaves the row out.
std::string birds(const std::function<std::string(int)>& wing) {
  Rng rng({});
  std::string csv = "mass,wing,site\n";
  for (int row = 0; row < 60; ++row) {
    const std::string mass = with_decimals(50 + 3 * rng.normal(), 1);
    const std::string usual = with_decimals(70 + 4 * rng.normal(), 1);
    if (wing(row) != "skip")
      csv += text(mass, ',', wing(row).empty() ? usual : wing(row), ',',
                  row < 30 ? "north" : "south", '\n');
  }
  return csv;
}

std::string codes_noted(const Vector& column) {
  Observations observations;
  note_likely_codes({.columns = {{}}, .values = column}, {0}, observations);
  return observations.notes.empty() ? "" : Json(observations.notes).dump();
}

}  // namespace

TEST_CASE("a code for missing values is named, and once declared gives the fit without its rows") {
  const Sandbox box;
  box.write("coded.csv", birds([](int row) { return row % 10 == 3 ? "-999.0" : ""; }));
  box.write("without.csv", birds([](int row) { return row % 10 == 3 ? "skip" : ""; }));
  const std::string flags = " --analysis cpca --draws 0";
  const Analysed coded(box, "fit coded.csv" + flags);
  CHECK(coded.warns("The value -999 stands in 6 rows of column 2"));
  CHECK(coded.warns("--missing-values -999 --missing drop"));
  const Analysed declared(box, "fit coded.csv --missing-values -999 --missing drop" + flags);
  CHECK(declared.json["dropped_rows"] == 6);
  CHECK(declared.json["B"] == Analysed(box, "fit without.csv" + flags).json["B"]);
  check_refused(box.run("fit coded.csv --missing-values -999" + flags),
                "row 4 (line 5), column 2 (\"wing\") is missing");
}

TEST_CASE("codes do not hide each other, and a heavy tail is none") {
  Rng rng({});
  Vector values = Vector::NullaryExpr(100, [&] { return 70 + 4 * rng.normal(); });
  values.head(40).setConstant(-99);
  values.segment(40, 20).setZero();
  values[60] = 9999;
  for (const std::string code :
       {"-99 stands in 40 rows", "0 stands in 20 rows", "9999 stands in 1 row"})
    CHECK_CONTAINS(codes_noted(values), "value " + code);
  int alarms = 0;
  for (int column = 0; column < 1000; ++column) {
    const Vector counts =
        Vector::NullaryExpr(100, [&] { return std::round(5 * std::exp(rng.normal())); });
    alarms += codes_noted(counts).empty() ? 0 : 1;
  }
  CHECK(alarms <= 20);
}

}  // namespace bayesjd::test
