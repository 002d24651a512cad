// Containers and recordings, from files that other programs wrote.
#include "bayesjd/analyses/analysis.hpp"
#include "bayesjd/io/sound.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

Path sample_file(const std::string& name) {
  return source_path("tests/fixtures/formats/" + name);
}

void check_stack(const Path& path, const std::string& variable) {
  INFO(path.string(), ' ', variable);
  const NumericArray array = to_array(read_data(path, {variable}));
  CHECK(array.shape == std::vector<Index>{3, 3, 2});
  CHECK(largest_difference(Eigen::Map<const Vector>(array.values.data(), std::ssize(array.values)),
                           Vector::LinSpaced(18, 0, 17)) == 0);
}

}  // namespace

TEST_CASE("npz and MAT files give the named array, or the only likely one") {
  for (const std::string name : {"v5.mat", "v7.mat", "v73.mat"}) {
    check_stack(sample_file(name), "data.stack");
    check_stack(sample_file(name), "");
    CHECK(read_labels(sample_file(name), "data.labels") == std::vector<std::string>{"2", "1"});
    CHECK_REFUSED(read_data(sample_file(name), {"data.title"}), "\"data.stack\" (3 x 3 x 2)");
  }
  check_stack(sample_file("arrays.npz"), "");
  check_stack(sample_file("two.npz"), "second");
  check_stack(sample_file("kinds.mat"), "cells");
  check_stack(sample_file("kinds.mat"), "i");
  CHECK_REFUSED(read_data(sample_file("kinds.mat"), {"z"}), "complex");
  CHECK_REFUSED(read_data(sample_file("two.npz")), "holds several arrays; set data.variable");
}

TEST_CASE("a truncated or corrupted container or recording is never read in part") {
  const Sandbox box;
  for (const std::string name :
       {"v5.mat", "v7.mat", "v73.mat", "arrays.npz", "trials.edf", "pcm_24.wav"}) {
    const std::string whole = contents(sample_file(name));
    for (const std::size_t length : {whole.size() - 9, whole.size() * 2 / 3, std::size_t{20}}) {
      INFO(name, " cut to ", length);
      CHECK(refusal([&] { read_data(box.write(name, whole.substr(0, length))); }) != "accepted");
    }
  }
  std::string flipped = contents(sample_file("two.npz"));
  flipped[flipped.find("NUMPY") + 150] ^= 1;
  CHECK_REFUSED(read_data(box.write("flipped.npz", flipped), {"first"}), "damaged");
}

TEST_CASE("WAV files read alike at every depth, and written ones read back") {
  const Matrix ramp = Vector::LinSpaced(16, -0.5, 0.4375).reshaped(2, 8).transpose();
  for (const std::string name : {"pcm_u8.wav", "pcm_24.wav", "float.wav"}) {
    const Table table = to_table(read_data(sample_file(name)));
    CHECK(table.rate == 8000);
    CHECK(largest_difference(table.values, ramp) == 0);
  }
  const Sandbox box;
  write_sound(box / "x.WAV", 1e6 * ramp.col(0), 441);
  CHECK(largest_difference(to_table(read_data(box / "x.WAV")).values, ramp.col(0) * 0.98 / 0.5) <
        1e-4);
}

TEST_CASE("EDF and BDF give physical values, names and events, and EDF+D is refused") {
  for (const std::string name : {"trials.edf", "trials.bdf"}) {
    const Table table = to_table(read_data(sample_file(name)));
    CHECK(table.rate == 64);
    CHECK(largest_difference(table.values.topLeftCorner(1, 3), Matrix{{10, -20, 5}}) < 2e-3);
    CHECK(table.columns[2].name == "C4..");
    CHECK(table.columns[3].unusable == "is sampled at 1 Hz, not 64");
    REQUIRE(table.events.size() == 20);
    CHECK(text(table.events[3].onset, ' ', table.events[3].duration, ' ', table.events[3].label) ==
          "6 2 right");
  }
  const Sandbox box;
  std::string bytes = contents(sample_file("trials.edf"));
  bytes.replace(8, 12, "J\xf6rg, 42 yrs")
      .replace(bytes.find("uV "), 1, "\xb5")
      .replace(236, 8, "-1      ");
  CHECK(largest_difference(to_table(read_data(box.write("loose.edf", bytes))).values,
                           to_table(read_data(sample_file("trials.edf"))).values) == 0);
  bytes.replace(bytes.find("EDF+C"), 5, "EDF+D");
  CHECK_REFUSED(read_data(box.write("gaps.EDF", bytes)), "discontinuous");
}

TEST_CASE("text matrices may be stacked, and labels may lie in a column or a row") {
  const Sandbox box;
  const Matrices matrices =
      load_dataset({.data = {.paths = {box.write("stack.TXT", "1 2\n3 4\n\n5 6\n7 8\n")}}})
          .matrices;
  CHECK(largest_difference(matrices.at(1), Matrix{{5, 6}, {7, 8}}) == 0);
  for (const std::string saved :
       {"1\n2\nleft hand\n", "1.0\r\n2.000e+00\r\n\"left hand\"\r\n\r\n", "1, 2, left hand"}) {
    CHECK(read_labels(box.write("labels.txt", saved), "") ==
          std::vector<std::string>{"1", "2", "left hand"});
  }
}

}  // namespace bayesjd::test
