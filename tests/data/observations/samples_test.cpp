// Recordings and tables as samples: which columns and rows are taken, and where they break.
#include "analysis_support.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/observations/grouped_samples.hpp"
#include "bayesjd/data/observations/recording.hpp"

namespace bayesjd::test {
namespace {

// Rows of `lead(row)` and three columns of noise.
Observations noise_after(const std::string& headings, const std::function<std::string(int)>& lead,
                         DataConfig data = {}) {
  const Sandbox box;
  Rng rng({});
  std::string csv = headings + ",a,b,c\n";
  for (int row = 0; row < 600; ++row)
    csv += text(lead(row), ',', rng.normal(), ',', rng.normal(), ',', rng.normal(), '\n');
  data.paths = {box.write("data.csv", csv)};
  return read_recording(data);
}

void check_only_noise(const Observations& observations, const std::vector<Index>& starts) {
  CHECK(observations.channels == std::vector<std::string>{"a", "b", "c"});
  CHECK(observations.starts == starts);
  CHECK_CONTAINS(Json(observations.notes).dump(), "Left out column");
}

Observations samples_of(const std::string& name, DataConfig data = {}) {
  data.paths = {recording_path(name)};
  return read_recording(data);
}

}  // namespace

TEST_CASE("bad stretches, padding, gaps, runs and epochs break a recording into stretches") {
  const Observations blinks = samples_of("bad.edf");
  CHECK(blinks.samples.rows() == 768 - 8 - 32);
  CHECK(blinks.starts == std::vector<Index>{0, 88, 248});
  CHECK(samples_of("padded.edf").samples.rows() == 760);
  CHECK(samples_of("no_gaps.edf").starts.size() == 1);
  for (const std::string name : {"gap.edf", "apart.set"})
    CHECK(samples_of(name).starts == std::vector<Index>{0, 416});
  CHECK(samples_of("bnci.mat").starts == std::vector<Index>{0, 384});
  CHECK(samples_of("bnci.mat", {.read = {"data{2}.X"}}).samples.rows() == 384);
  CHECK(samples_of("epochs.set").starts.size() == 12);
  CHECK(samples_of("fieldtrip.mat").starts.at(3) == 40 + 41 + 42);
}

TEST_CASE("the EEG is taken among slower channels, and data.columns chooses the rate") {
  CHECK(samples_of("slow_majority.edf").channels == std::vector<std::string>{"C3", "Cz", "C4"});
  const Observations slow =
      samples_of("slow_majority.edf", {.columns = {{"Sensor 1"}, {"Sensor 2"}}});
  CHECK(slow.rate == 1);
  CHECK(slow.samples.rows() == 24);
  CHECK_REFUSED(samples_of("slow_majority.edf", {.columns = {{"C3"}, {"Sensor 2"}}}),
                "name channels of one rate");
}

TEST_CASE("clocks and counters are no signals, and only their true gaps are cuts") {
  Rng rng({});
  check_only_noise(noise_after("n,when", [](int row) { return text(row, ',', row / 250.0); }), {0});
  check_only_noise(noise_after("when", [&](int row) { return text(4 * row + 3 * rng.uniform()); }),
                   {0});
  check_only_noise(noise_after("in packets", [](int row) { return text(row / 12 * 47); }), {0});
  check_only_noise(noise_after("when", [](int row) { return row % 99 == 0 ? "NA" : text(row); }),
                   {0});
  check_only_noise(noise_after("wraps", [](int row) { return text(row % 256); }), {0});
  check_only_noise(noise_after("when", [](int row) { return text(row + row / 400 * 50, ".5"); }),
                   {0, 400});
  check_only_noise(
      noise_after("in packets", [](int row) { return text(row / 12 * 47 + row / 360 * 900); }),
      {0, 360});
  check_only_noise(noise_after("Marker", [](int row) { return row % 50 == 9 ? "7" : "0"; }), {0});
  CHECK(noise_after("time", [](int row) { return text(row); }, {.columns = {{"time"}, {"a"}}})
            .channels.at(0) == "time");
}

TEST_CASE("a table's numbering is left out, and accents are one name however they are stored") {
  const Sandbox box;
  const Observations observations = read_grouped_samples(
      {.paths = {box.write("flowers.csv",
                           "Id,x,y,kind,trial\n1,5.1,3.5,s\u00e9tosa,1\n2,4.9,3,se\u0301tosa,1\n"
                           "3,7,3.2,other,2\n4,6.4,2.2,other,2\n")}},
      Use::fit);
  CHECK(observations.channels == std::vector<std::string>{"x", "y"});
  CHECK(observations.labels[0] == observations.labels[1]);
  CHECK_CONTAINS(observations.notes.at(0), "Left out columns \"Id\" and \"trial\"");
}

TEST_CASE("a row of units is read, and uneven rows are if the columns are named") {
  const Sandbox box;
  const Observations units =
      read_recording({.paths = {box.write("units.csv", "a,b,c\nuV,mV,uV\n1,2,3\n-1,-2,-3\n")}});
  CHECK(largest_difference(units.samples.row(0), Matrix{{1, 2000, 3}}) < 1e-9);
  CHECK(
      read_recording({.paths = {box.write("dashes.csv", "a,b\n-,-\n1,2\n3,5\n")}}).samples.rows() ==
      2);
  const Path uneven = box.write("uneven.csv", "a,b,c\n1,2,3,9,9\n4,1,6\n2,8,1\n0,3,5\n");
  CHECK_REFUSED(read_recording({.paths = {uneven}}), "name them in data.columns");
  CHECK(read_recording({.paths = {uneven}, .columns = {{"a"}, {"b"}}}).samples.rows() == 4);
}

TEST_CASE("a setting that cannot act on the input is refused") {
  const Sandbox box;
  box.write("t.csv", "g,x,y\na,1,2\na,2,1\na,4,4\nb,3,5\nb,1,1\nb,7,2\n");
  write_npy(box / "stack.npy", Matrices(3, Matrix::Identity(2, 2)));
  const std::string edf = shell_word(recording_path("ok.edf")) + " --analysis bss ";
  for (const auto& [arguments, key] : std::vector<std::pair<std::string, std::string>>{
           {edf + "--header true", "data.header"},
           {edf + "--decimal comma", "data.decimal"},
           {edf + "--rate 100", "data.rate"},
           {edf + "--transpose true", "data.transpose"},
           {edf + "--layout TCS", "data.layout"},
           {edf + "--variable x", "data.variable"},
           {"t.csv --analysis cpca --bad keep", "data.bad"},
           {"t.csv --analysis cpca --rate 5", "data.rate"},
           {"t.csv --analysis csp --window 0,1", "csp.window"},
           {"stack.npy --missing drop", "data.missing"},
           {"stack.npy --layout TSC", "data.layout"}}) {
    check_refused(box.run("fit " + arguments), key);
  }
}

TEST_CASE("OpenBCI's text is one stretch of its eight channels, and Excel's iris is the CSV's") {
  const auto openbci = external_data("formats/openbci_v6.txt");
  if (!openbci) return;
  const Observations observations = read_recording({.paths = {*openbci}});
  CHECK(observations.starts.size() == 1);
  CHECK(observations.rate == 250);
  REQUIRE(observations.channels.size() == 8);
  CHECK(observations.channels.back() == "EXG Channel 7");

  // The CSV is in millimetres.
  const auto iris = [](const std::string& name) {
    return read_grouped_samples({.paths = {external_data(name).value()}}, Use::fit).samples;
  };
  CHECK(largest_difference(10 * iris("formats/iris.xlsx"), iris("cpca/irisf.csv")) < 1e-12);
}

TEST_CASE("no filter reaches across a pause of BioSemi, where the offsets jump") {
  const Observations paused =
      read_recording({.paths = {oddity_path("paused.bdf")}, .band = {1, {}}});
  CHECK(paused.starts == std::vector<Index>{0, 13 * 32});
  const Matrix clean = to_table(read_data(recording_path("ok.edf"))).values;
  CHECK(largest_difference(paused.samples.bottomRows(11 * 32),
                           band_pass(clean.bottomRows(11 * 32), 1.0 / 32, 0.5)) < 0.5);
}

TEST_CASE("a recording with its channels in rows is refused with the cure") {
  const Sandbox box;
  const std::string fit = "fit --analysis bss --draws 0 " + shell_word(oddity_path("wide.mat"));
  check_refused(box.run(fit),
                "has 3 samples of 200 channels, too few to separate sources; set data.transpose");
  CHECK(Analysed(box, fit + " --transpose true").json["rank"] == 3);
}

TEST_CASE("values that are too small to square are refused as that") {
  const Sandbox box;
  const Matrix clean = to_table(read_data(recording_path("ok.edf"))).values;
  for (const double scale : {1e-300, 1e-158}) {
    write_npy(box / "tiny.npy", Matrix(scale * clean));
    check_refused(box.run("fit tiny.npy --analysis bss"), "too small to square; rescale them");
  }
  CHECK_REFUSED(whiten(Matrix{{1, 0}, {0, 1e-316}}, {}), "too little to be squared");
}

}  // namespace bayesjd::test
