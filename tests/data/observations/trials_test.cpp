// Trials from recordings and epochs. The fixtures all hold one recording, so the right answer is
// what the clean file gives.
#include "bayesjd/data/observations/trials.hpp"

#include "analysis_support.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/formats/read.hpp"
#include "bayesjd/data/observations/square_trials.hpp"

namespace bayesjd::test {
namespace {

Observations trials_of(DataConfig data, const std::vector<std::string>& files,
                       const CspConfig& csp = {.window = {0, 1}}) {
  for (const std::string& name : files) data.paths.push_back(recording_path(name));
  return read_trials(data, csp, Use::fit);
}

bool has_note(const Observations& observations, const std::string& part) {
  return contains(Json(observations.notes).dump(), part);
}

// Samples x channels, of the second that follows each cue.
Matrices clean_epochs() {
  const Matrix samples = to_table(read_data(recording_path("ok.edf"))).values;
  Matrices epochs;
  for (Index n = 0; n < 12; ++n) epochs.emplace_back(samples.middleRows(16 + 64 * n, 32));
  return epochs;
}

// The tolerance is for files that round to 0.01 µV, against variances of 100 µV² and more.
void check_clean_trials(const Observations& observations, double microvolts = 1) {
  const Matrices epochs = clean_epochs();
  REQUIRE(observations.channel_count() == 3);
  for (std::size_t n = 0; n < observations.trials.size(); ++n) {
    const Matrix& epoch = epochs.at((observations.numbers[n] - 1) % 12);
    const Matrix moved = epoch.rowwise() - epoch.colwise().mean();
    CHECK(largest_difference(microvolts * microvolts * observations.trials[n],
                             moved.transpose() * moved / 31) < 0.3);
  }
}

std::string alternating(const std::string& first, const std::string& second) {
  std::string lines;
  for (int n = 0; n < 6; ++n) lines += text(first, '\n', second, '\n');
  return lines;
}

// The clean epochs with their axes in that order, such as "SCT".
Path write_epochs(const Sandbox& box, const std::string& order) {
  const Matrices epochs = clean_epochs();
  std::vector<Index> shape;
  for (const char axis : order) shape.push_back(axis == 'T' ? 12 : axis == 'C' ? 3 : 32);
  std::string bytes = npy_header(shape);
  for (Index n = 0; n < shape[0] * shape[1] * shape[2]; ++n) {
    const std::array at = {n / (shape[1] * shape[2]), n / shape[2] % shape[1], n % shape[2]};
    const double value = epochs[at[order.find('T')]](at[order.find('S')], at[order.find('C')]);
    bytes.append(reinterpret_cast<const char*>(&value), sizeof(value));
  }
  return box.write(order + ".npy", bytes);
}

}  // namespace

TEST_CASE("one recording gives the same trials and classes however it was saved") {
  struct Saved {
    std::string file;
    std::string first_class;
    std::string second_class;
    std::string note;
  };
  for (const Saved& saved :
       std::vector<Saved>{{"ok.edf", "left", "right"},
                          {"one_mV.edf", "left", "right", "from mV to uV"},
                          {"outside_range.edf", "left", "right", "outside the range"},
                          {"trigger.edf", "left", "right", "which holds triggers"},
                          {"status.edf", "1", "2", "which holds triggers"},
                          {"status.bdf", "1", "2", "which holds triggers"},
                          {"slow_majority.edf", "left", "right", "sampled at 1 Hz"},
                          {"latin1.edf", "Hände", "Füße"},
                          {"right_aligned.edf", "left", "right"},
                          {"never_closed.edf", "left", "right", "last 50 bytes"},
                          {"no_gaps.edf", "left", "right"},
                          {"continuous.set", "left", "right"},
                          {"epochs.set", "left", "right"},
                          {"integers.vhdr", "Stimulus/S  1", "Stimulus/S  2"},
                          {"fieldtrip.mat", "1", "2"},
                          {"bnci.mat", "1", "2"}}) {
    INFO(saved.file);
    const Observations observations = trials_of({}, {saved.file});
    REQUIRE(observations.trials.size() == 12);
    check_clean_trials(observations);
    for (int n = 0; n < 12; ++n)
      CHECK(observations.labels[n] == (n % 2 == 0 ? saved.first_class : saved.second_class));
    CHECK((saved.note.empty() ? observations.notes.empty() : has_note(observations, saved.note)));
  }
}

TEST_CASE("the trials of several FieldTrip structs are joined, or one struct is named") {
  const Observations both = trials_of({}, {"sessions.mat"});
  CHECK(both.labels.size() == 24);
  check_clean_trials(both);
  CHECK(trials_of({.read = {"data{2}"}}, {"sessions.mat"}).labels.size() == 12);
}

TEST_CASE("files in other units are converted to those of the first") {
  const Observations micro = trials_of({}, {"ok.edf", "all_mV.edf", "micro_sign.edf", "apart.set"});
  CHECK(micro.units == std::vector<std::string>(3, "uV"));
  CHECK(micro.trials.size() == 47);
  check_clean_trials(trials_of({}, {"ok.edf", "all_mV.edf", "micro_sign.edf"}));
  check_clean_trials(trials_of({}, {"floats.vhdr", "integers.vhdr"}), 1000);
}

TEST_CASE("a trial that touches a bad stretch or a cut is left out and counted") {
  const Observations blinks = trials_of({}, {"bad.edf"});
  CHECK(blinks.numbers == std::vector<Index>{1, 3, 4, 6, 7, 8, 9, 10, 11, 12});
  CHECK(blinks.dropped_trials == 2);
  CHECK(std::set(blinks.labels.begin(), blinks.labels.end()).size() == 2);
  CHECK(has_note(blinks, "Left out 2 of the trials: they are marked as bad"));
  check_clean_trials(blinks);
  CHECK(trials_of({.bad = Bad::keep}, {"bad.edf"}).trials.size() == 12);
  for (const std::string name : {"gap.edf", "apart.set", "v73.set"}) {
    const Observations cut = trials_of({}, {name});
    CHECK(cut.trials.size() == 11);
    CHECK(has_note(cut, "across a cut"));
  }
  for (const std::string name : {"version1.gdf", "version2.gdf"}) {
    const Observations rejected = trials_of({}, {name});
    CHECK(rejected.numbers == std::vector<Index>{1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12});
    CHECK(rejected.labels[0] + rejected.labels[1] == "769770");
    check_clean_trials(rejected);
  }
}

TEST_CASE("labels replace the names of events, and classes may name a trigger's codes") {
  const Sandbox box;
  const Observations swapped =
      trials_of({.labels = box.write("y.txt", alternating("right", "left"))}, {"ok.edf"});
  CHECK(swapped.labels.at(0) == "right");
  const Path misspelt = box.write("typo.txt", alternating("left", "right").replace(0, 1, "L"));
  CHECK(has_note(trials_of({.labels = misspelt}, {"ok.edf"}), "Only one trial is labelled"));
  CHECK_REFUSED(trials_of({.labels = box.write("few.txt", "a\nb\na\n")}, {"ok.edf"}),
                "has 3 labels for 12 events");
  CHECK(
      trials_of({}, {"trigger.edf"}, {.classes = {{"1"}, {"2"}}, .window = {0, 1}}).labels.at(1) ==
      "2");
  CHECK(trials_of({}, {"text.vhdr"}, {.classes = {{"S2"}}, .window = {0, 1}}).trials.size() == 6);
  CHECK(trials_of({.columns = {{"C3"}, {"Trigger"}}}, {"trigger.edf"}).channels.at(1) == "Trigger");
}

TEST_CASE("epochs are read in any order of their axes, and data.layout overrules the guess") {
  const Sandbox box;
  const Path labels = box.write("y.txt", alternating("a", "b"));
  for (const std::string order : {"TCS", "TSC", "CTS", "CST", "STC", "SCT"}) {
    INFO(order);
    const Observations observations =
        read_trials({.paths = {write_epochs(box, order)}, .labels = labels}, {}, Use::fit);
    CHECK(observations.epoch_shape.value().order == order);
    CHECK(has_note(observations, "taken for 12 epochs of 3 channels and 32 samples") ==
          (order != "TCS" && order != "CST"));
    check_clean_trials(observations);
  }
  CHECK(read_trials({.paths = {box / "TSC.npy"}, .layout = Layout::tcs, .labels = labels}, {},
                    Use::fit)
            .channel_count() == 32);
  for (const std::string variable : {"y_train", "names"})
    check_clean_trials(trials_of({.labels_variable = variable}, {"samples_first.mat"}, {}));
  CHECK(trials_of({.labels_variable = "data.trialinfo"}, {"fieldtrip.mat"}, {}).channels ==
        std::vector<std::string>{"C3", "Cz", "C4"});
}

TEST_CASE("a result is applied in its own units, and one that holds none as it always was") {
  const Sandbox box;
  const auto file = [](const std::string& name) { return shell_word(recording_path(name)); };
  const std::string flags = " --analysis csp --window 0,1 --draws 0";
  const auto applied = [&](const Analysed& fit, const std::string& name) {
    const Execution run =
        box.run(text("apply ", shell_word(fit.folder), ' ', file(name), " --force --out x.npy"));
    REQUIRE_MESSAGE(run.exit_code == 0, run.err);
    return std::pair(read_matrix(box / "x.npy"), run.out + run.err);
  };
  Analysed fit(box, "fit " + file("ok.edf") + flags);
  const Matrix own = read_matrix(fit.folder / "features.npy");
  for (const std::string name : {"all_mV.edf", "one_mV.edf", "trigger.edf", "continuous.set"})
    CHECK(largest_difference(applied(fit, name).first, own) < 1e-5);

  fit.json.erase("units");
  write_file(fit.folder / "result.json", fit.json.dump());
  const auto [features, said] = applied(fit, "all_mV.edf");
  CHECK(largest_difference(features, own.array() + std::log(1e-6)) < 1e-9);
  CHECK_CONTAINS(said, "times smaller than in the data that was fitted");

  const Analysed alike(box, "fit " + file("same_labels.edf") + flags);
  CHECK(largest_difference(applied(alike, "same_labels.edf").first, own) < 1e-9);
}

TEST_CASE("files that are easy to misread give the same trials and classes") {
  struct Odd {
    std::string file;
    CspConfig csp;
    std::string first_class = "left";
    std::string second_class = "right";
  };
  const std::vector<Word> sides = {{"left"}, {"right"}};
  const CspConfig coded{.classes = {{"1"}, {"3"}}, .window = {0, 1}};
  for (const Odd& odd : std::vector<Odd>{{"from_1_s.set"},
                                         {"from_1_s.set", {.window = {1, 2}}},
                                         {"from_half_s.set"},
                                         {"before_0.set"},
                                         {"annotated.set"},
                                         {"renumbered.set"},
                                         {"two_events.set"},
                                         {"two_events.set", {.classes = sides, .window = {0, 1}}},
                                         {"later_cue.set", {.classes = sides}},
                                         {"settling.bdf", coded, "1", "3"},
                                         {"toggling.bdf", coded, "1", "3"},
                                         {"toggling.bdf", {.window = {0, 1}}, "1", "3"},
                                         {"stale.edf", {.window = {0, 1}}},
                                         {"timelock.mat", {.window = {0, 1}}, "1", "2"},
                                         {"timelock_turned.mat", {}, "1", "2"}}) {
    INFO(odd.file);
    const Observations observations =
        read_trials({.paths = {oddity_path(odd.file)}}, odd.csp, Use::fit);
    REQUIRE(observations.trials.size() == 12);
    check_clean_trials(observations);
    CHECK(observations.channels == std::vector<std::string>{"C3", "Cz", "C4"});
    for (int n = 0; n < 12; ++n)
      CHECK(observations.labels[n] == (n % 2 == 0 ? odd.first_class : odd.second_class));
  }
  CHECK_REFUSED(read_trials({.paths = {oddity_path("from_1_s.set")}}, {.window = {0, 1}}, Use::fit),
                "from 1 to 2 s, and csp.window reaches outside them");
  const Observations doubled = read_trials({.paths = {oddity_path("two_events.set")}},
                                           {.classes = {{"TRIAL"}, {"left"}}}, Use::fit);
  CHECK(has_note(doubled, "Left out 6 of the trials: each has events of two classes"));
}

TEST_CASE("covariances that are symmetric but for rounding are no epochs, and doubt is refused") {
  const Sandbox box;
  Rng rng({});
  const auto noise = [&] {
    return Matrix(Matrix::NullaryExpr(6, 6, [&] { return rng.normal(); }));
  };
  const auto read = [&](double asymmetry, std::optional<Layout> layout) {
    Matrices trials;
    for (int n = 0; n < 10; ++n)
      trials.emplace_back(Matrix(Vector::LinSpaced(6, 1, 6).asDiagonal()) + asymmetry * noise());
    write_npy(box / "square.npy", trials);
    return read_trials({.paths = {box / "square.npy"}, .layout = layout}, {}, Use::fit);
  };
  for (const Observations& covariances :
       {read(1e-9, {}), read(1e-6, {}), read(1e-2, Layout::knn)}) {
    CHECK(!covariances.epoch_shape);
    CHECK(covariances.trials[0](5, 5) == doctest::Approx(6).epsilon(0.02));
    CHECK(covariances.trials[0] == covariances.trials[0].transpose());
  }
  CHECK_REFUSED(read(1e-2, {}), "may be covariances or epochs; set data.layout");
  CHECK(read(1e-2, Layout::tcs).epoch_shape);
  Matrices offset(10);
  for (Matrix& trial : offset) trial = noise().array() + 1e7;
  CHECK(kind_of_square_trials(offset) == SquareTrials::unclear);
  CHECK(has_note(read(100, {}), "taken for epochs"));
}

}  // namespace bayesjd::test
