#include "bayesjd/data/formats/eeg/scalp_sites.hpp"

#include <algorithm>
#include <numbers>

#include "support.hpp"

namespace bayesjd::test {
namespace {

double degrees_between(const char* one, const char* other) {
  const Position a = scalp_position(one).value();
  const Position b = scalp_position(other).value();
  return std::acos(a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) * 180 / std::numbers::pi;
}

}  // namespace

// tests/python/test_mne.py compares every site with MNE's spherical montage.
TEST_CASE("scalp sites divide the head in tenths, with odd numbers on the left") {
  CHECK(degrees_between("Nz", "Fpz") == doctest::Approx(18));
  CHECK(degrees_between("Cz", "C3") == doctest::Approx(36));
  CHECK(degrees_between("Cz", "Fp1") == doctest::Approx(72));
  CHECK(degrees_between("Cz", "P10") == doctest::Approx(90));
  CHECK(degrees_between("Fz", "F3") == doctest::Approx(degrees_between("F3", "F7")));
  CHECK(degrees_between("Pz", "P2") == doctest::Approx(degrees_between("P6", "P8")));
  CHECK(scalp_position("F3").value()[0] < 0);
  CHECK(scalp_position("F3").value()[1] > 0);
  CHECK(scalp_position("O2").value()[0] > 0);
  CHECK(scalp_position("O2").value()[1] < 0);
}

TEST_CASE("a scalp site is known as recorders spell it, and other names have none") {
  for (const char* name : {"T7..", "t7", "EEG T7", "EEG T7-REF", "T7-A1", "T3", " T7 "})
    CHECK_MESSAGE(scalp_position(name) == scalp_position("T7").value(), name);
  for (const char* name :
       {"", "EEG", "Fp1-F7", "C7", "C11", "T1", "EOG1", "z", "F03", "C3 8-12 Hz"})
    CHECK_MESSAGE(!scalp_position(name), name);

  const auto placed = [](const std::vector<std::string>& names) {
    const auto positions = scalp_positions(names);
    return std::ssize(names) - std::count(positions.begin(), positions.end(), std::nullopt);
  };
  CHECK(placed({"Fz", "C3", "C4", "Pz", "ECG"}) == 4);
  CHECK(placed({"F1", "F2", "F3", "F4", "F5", "F6"}) == 0);
  CHECK(placed({"F1", "C1", "P1", "age", "height", "weight"}) == 0);
}

}  // namespace bayesjd::test
