// Filters with one edge, against the gain of a Butterworth filter.
#include "bayesjd/data/signals/band_pass.hpp"

#include <numbers>

#include "analysis_support.hpp"

namespace bayesjd::test {

TEST_CASE("the high-pass and the low-pass have Butterworth's gain, and shift no phase") {
  constexpr double edge = 0.05;
  for (const double frequency : {0.0, 0.02, 0.05, 0.08, 0.45}) {
    const Vector wave =
        (2 * std::numbers::pi * frequency * Array::LinSpaced(3000, 0, 2999) + 1).cos();
    const double ratio = std::tan(std::numbers::pi * frequency) / std::tan(std::numbers::pi * edge);
    const double low_gain = 1 / (1 + std::pow(ratio, 8));
    const Vector middle = wave.segment(1000, 1000);
    CHECK(largest_difference(band_pass(wave, 0, edge).middleRows(1000, 1000), low_gain * middle) <
          1e-9);
    CHECK(largest_difference(band_pass(wave, edge, 0.5).middleRows(1000, 1000),
                             (1 - low_gain) * middle) < 1e-9);
  }
}

TEST_CASE("a band may leave out one edge, also when its result is applied") {
  const Sandbox box;
  const std::string file = shell_word(recording_path("ok.edf"));
  const std::string fit = "fit " + file + " --analysis ica --draws 0 --band ";
  const Analysed high(box, fit + "2,");
  CHECK(read_json(high.folder / "run.json")["config"]["data"]["band"] ==
        Json::array({2.0, nullptr}));
  CHECK(high.json["bands"].back()[1].get<double>() > 15);
  REQUIRE(box.run(text("apply ", shell_word(high.folder), ' ', file, " --out x.npy")).exit_code ==
          0);
  CHECK(largest_difference(read_matrix(box / "x.npy"), read_matrix(high.folder / "sources.npy")) <
        1e-9);
  CHECK(Analysed(box, fit + ",8").json["bands"].back()[1].get<double>() < 8.1);
  check_refused(box.run(fit + "2"), "[1, null] for a high-pass");
  check_refused(box.run(fit + ","), "two rising numbers");
  check_refused(box.run(fit + "2,16"), "leave the upper edge out for a high-pass");
}

}  // namespace bayesjd::test
