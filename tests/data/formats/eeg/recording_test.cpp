// EEG recordings, against what MNE reads of the same files.
#include <algorithm>

#include "bayesjd/data/formats/eeg/edf.hpp"
#include "bayesjd/data/formats/eeg/triggers.hpp"
#include "bayesjd/data/formats/physical_units.hpp"
#include "bayesjd/data/formats/read.hpp"
#include "bayesjd/data/observations/columns.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

Table read_table(const Path& path) {
  return to_table(read_data(path));
}

std::vector<Event> events_in_role(const Table& table, EventRole role) {
  std::vector<Event> events = table.events;
  std::erase_if(events, [&](const Event& event) { return event.role != role; });
  return events;
}

// As tests/fixtures/make_recordings.py sums up a channel.
double weighted_sum(const Table& table, Index column) {
  const Index count = table.values.rows();
  return table.values.col(column).dot(
      Array::LinSpaced(count, 0, static_cast<double>(count - 1)).cos().matrix());
}

void check_as_mne(const Table& table, const Json& read) {
  CHECK(distinct_names(table) == read.at("names").get<std::vector<std::string>>());
  CHECK(table.rate == 32);
  CHECK(table.values.rows() == read.at("samples").get<Index>());
  for (const auto& item : read.at("sums").items()) {
    const Index column = std::stoi(item.key());
    CHECK(weighted_sum(table, column) * unit_factor(table.columns[column].unit, "uV").value() ==
          doctest::Approx(item.value().get<double>()).epsilon(1e-11));
  }
  std::multiset<std::string> ours, theirs;
  for (const Event& event : table.events) {
    if (event.role != EventRole::code) ours.insert(text(event.onset, ' ', event.label));
  }
  for (const Json& event : read.at("events"))
    theirs.insert(text(event[0].get<double>(), ' ', event[1].get<std::string>()));
  CHECK(ours == theirs);
}

}  // namespace

TEST_CASE("EDF, BDF, GDF, BrainVision and EEGLAB files give MNE's samples, names and events") {
  const Json files = read_json(recording_path("mne.json"));
  CHECK(files.size() >= 25);
  for (const auto& item : files.items()) {
    INFO(item.key());
    check_as_mne(read_table(recording_path(item.key())), item.value());
  }
}

TEST_CASE("the public recordings give MNE's samples, names and events") {
  struct Read {
    std::string file;
    Index samples;
    std::string second_name;
    double second_sum;
    Index annotations;
    Index codes;
  };
  for (const Read& read :
       std::vector<Read>{{"mne_test.edf", 3072, "A2", -97.9993477315, 5, 13},
                         {"mne_test.bdf", 2048, "AF7", -3091.70350162, 0, 1},
                         {"sample.gdf", 97419, "Channel 2", 377.095128325, 200, 0},
                         {"eeglab_data.set", 30504, "EOG1", 1039.98716971, 154, 0},
                         {"brainvision/test.vhdr", 7900, "FP2", 64.7171280479, 13, 0}}) {
    const auto path = external_data("formats/" + read.file);
    if (!path) return;
    INFO(read.file);
    const Table table = read_table(*path);
    CHECK(table.values.rows() == read.samples);
    CHECK(table.columns[1].name == read.second_name);
    CHECK(weighted_sum(table, 1) == doctest::Approx(read.second_sum).epsilon(1e-9));
    CHECK(std::ssize(events_in_role(table, EventRole::code)) == read.codes);
    CHECK(std::ssize(table.events) == read.annotations + read.codes);
  }
}

TEST_CASE("EDFlib's files give physical values, and a slow channel keeps its own rate") {
  for (const std::string name : {"trials.edf", "trials.bdf"}) {
    const Table table = read_table(source_path("tests/fixtures/formats/" + name));
    CHECK(table.rate == 64);
    CHECK(largest_difference(table.values.topLeftCorner(1, 3), Matrix{{10, -20, 5}}) < 2e-3);
    CHECK(table.columns[2].name == "C4..");
    CHECK(table.columns[3].own_rate == 1);
    REQUIRE(table.events.size() == 20);
    CHECK(text(table.events[3].onset, ' ', table.events[3].duration, ' ', table.events[3].label) ==
          "6 2 right");
  }
}

TEST_CASE("a trigger channel gives its codes as events, and its idle level gives none") {
  for (const std::string name : {"trigger.edf", "status.edf", "status.bdf", "status.set"}) {
    const Table table = read_table(recording_path(name));
    CHECK(table.columns[3].kind == ColumnKind::trigger);
    const std::vector<Event> codes = events_in_role(table, EventRole::code);
    REQUIRE(codes.size() == 12);
    for (int n = 0; n < 12; ++n)
      CHECK(text(codes[n].onset, ' ', codes[n].label) == text(2 * n + 0.5, ' ', 1 + n % 2));
  }
  Table pulled_up{.columns = {{.kind = ColumnKind::trigger}},
                  .values = Vector{{255, 255, 3, 255, 255, 255, 4, 255, 255, 255}},
                  .rate = 1};
  add_trigger_events(pulled_up);
  REQUIRE(pulled_up.events.size() == 2);
  CHECK(pulled_up.events[0].label + pulled_up.events[1].label == "34");
}

TEST_CASE("a gap of EDF+D and a boundary of EEGLAB are cuts") {
  const Table gap = read_table(recording_path("gap.edf"));
  CHECK(events_in_role(gap, EventRole::cue).back().onset == 22.5);
  CHECK(events_in_role(gap, EventRole::cut).at(0).onset == 13);
  CHECK(events_in_role(read_table(recording_path("no_gaps.edf")), EventRole::cut).empty());
  CHECK(events_in_role(read_table(recording_path("v73.set")), EventRole::cut).size() == 1);
}

TEST_CASE("EEGLAB's epochs have their labels and their time zero, and its channels a position") {
  const Table whole = read_table(recording_path("continuous.set"));
  const Table table = read_table(recording_path("epochs.set"));
  REQUIRE(table.epochs.size() == 12);
  const Epoch& fourth = table.epochs[3];
  CHECK(fourth.label == "right");
  CHECK(fourth.event_time == 0.25);
  CHECK(largest_difference(table.values.middleRows(fourth.first, fourth.length),
                           whole.values.middleRows(200, 40)) == 0);
  // C3 is on the left, and Cz on top.
  CHECK(whole.columns[0].position.value()[0] < -0.5);
  CHECK(whole.columns[1].position.value()[2] > 0.95);
  CHECK(read_table(recording_path("apart.set")).columns[2].position == Position{0.6, 0, 0.8});
}

TEST_CASE("a truncated recording is refused, but for whole records of EDF or BrainVision") {
  const Sandbox box;
  const auto check = [&](const std::string& opened, const std::string& cut, std::size_t less) {
    INFO(cut);
    std::filesystem::copy(recording_path(""), box / "",
                          std::filesystem::copy_options::recursive |
                              std::filesystem::copy_options::overwrite_existing);
    const std::string whole = contents(box / cut);
    box.write(cut, whole.substr(0, whole.size() - less));
    CHECK_REFUSED(read_data(box / opened), "truncated");
  };
  for (const std::size_t less : {3, 1200}) {
    for (const std::string name : {"version1.gdf", "version2.gdf", "epochs.set", "v73.set"})
      check(name, name, less + 10);
    check("apart.set", "apart.fdt", less);
  }
  check("integers.vhdr", "integers.eeg", 3);
  box.write("integers.eeg", contents(recording_path("integers.eeg")).substr(0, 3408));
  CHECK_CONTAINS(read_table(box / "integers.vhdr").notes.at(0),
                 "ends at sample 568, so 3 of its markers were left out");
  check("ok.edf", "ok.edf", 5400);

  const Table start = parse_edf(contents(recording_path("ok.edf")).substr(0, 3000));
  CHECK(start.values.rows() == 7 * 32);
  CHECK_CONTAINS(start.notes.at(0),
                 "holds 7 data records, but its header says 24: it is truncated");
  std::filesystem::remove(box / "apart.fdt");
  CHECK_REFUSED(read_data(box / "apart.set"), "needs the file \"apart.fdt\"");
}

TEST_CASE("a recording that is too large is refused by its size, before any of it is hashed") {
  const Sandbox box;
  std::filesystem::copy(recording_path(""), box / "", std::filesystem::copy_options::recursive);
  const auto check = [&](const std::string& opened, const std::string& enlarged) {
    std::filesystem::resize_file(box / enlarged, std::uintmax_t{1} << 40);  // sparse
    check_refused(box.run("fit --analysis bss " + opened, "ulimit -t 60 &&"),
                  "bytes, over the limit");
  };
  check("ok.edf", "ok.edf");
  check("version2.gdf", "version2.gdf");
  check("integers.vhdr", "integers.eeg");
  check("apart.set", "apart.fdt");
}

TEST_CASE("a header that claims far more than its file holds is refused") {
  const Sandbox box;
  CHECK_REFUSED(
      read_data(box.write("a.gdf", contents(recording_path("version2.gdf")).replace(242, 1, "\1"))),
      "truncated");
  CHECK_REFUSED(parse_edf(contents(recording_path("ok.edf")).replace(1120, 8, "99999999")),
                "no whole data record");
  std::string header = contents(recording_path("integers.vhdr"));
  header.replace(header.find("Channels=3"), 10, "Channels=99999999999");
  for (const std::string name : {"integers.eeg", "integers.vmrk"})
    box.write(name, contents(recording_path(name)));
  CHECK_REFUSED(read_data(box.write("a.vhdr", header)), "Ch4 under [Channel Infos] is missing");
}

TEST_CASE(
    "a V-Amp's unnamed channel, commas, padding and late markers leave the samples as they are") {
  const Table clean = read_table(recording_path("ok.edf"));
  for (const std::string name :
       {"v_amp.ahdr", "v_amp_odd.ahdr", "commas.vhdr", "framed.vhdr", "late.vhdr"}) {
    INFO(name);
    const Table table = read_table(oddity_path(name));
    REQUIRE(table.values.rows() == (name == "v_amp_odd.ahdr" ? 767 : 768));
    CHECK(largest_difference(table.values, clean.values.topRows(table.values.rows())) < 1e-9);
    CHECK(table.events.size() == 12);
    CHECK(table.notes.empty() == (name != "late.vhdr"));
  }
  CHECK_REFUSED(read_data(oddity_path("v_amp.amrk")), "give the .vhdr or .ahdr file");
}

TEST_CASE("EEGLAB's positions are the same whichever axis points to the nose") {
  for (const std::string nose : {"+X", "+Y", "-X", "-Y"}) {
    const Position c3 = read_table(oddity_path("nose" + nose + ".set")).columns[0].position.value();
    CHECK(std::hypot(c3[0] + 0.6, c3[1] - 0.48, c3[2] - 0.64) < 1e-12);
  }
}

TEST_CASE("a channel's kind does not depend on the letter case of its name") {
  const Table table = read_table(oddity_path("letter_case.edf"));
  CHECK(table.columns[1].kind == ColumnKind::trigger);
  CHECK(table.events.size() == 12);
}

TEST_CASE("steps of a trigger are codes unless lines only settle, or toggle while a code is held") {
  // A level lasts five samples, or one if it is negative. The pattern comes five times.
  const auto codes = [](const std::vector<int>& pattern) {
    std::vector<double> samples;
    for (int turn = 0; turn < 5; ++turn) {
      for (const int level : pattern)
        samples.insert(samples.end(), level < 0 ? 1 : 5, std::abs(level));
    }
    Table table{.columns = {{.kind = ColumnKind::trigger}},
                .values = Eigen::Map<const Vector>(samples.data(), std::ssize(samples)),
                .rate = 100};
    add_trigger_events(table);
    std::string first_turn;
    for (const Event& event : table.events) {
      if (std::lround(500 * event.onset) < std::ssize(samples))
        first_turn += event.role == EventRole::code ? event.label + ' ' : '(' + event.label + ") ";
    }
    return first_turn;
  };
  CHECK(codes({0, -1, -3, 7, -4, 0}) == "7 ");
  CHECK(codes({0, -1, 0, -3, 0}) == "1 3 ");
  CHECK(codes({0, 1, 257, 1, 0, 2, 0}) == "1 (257) 2 ");
  CHECK(codes({0, 3, 1, 3, 0, 1, 0}) == "3 1 ");
  CHECK(codes({255, 255, 254, 252, 254, 255, 255, 255, 255, 255, 252, 255, 255}) == "254 252 ");
  CHECK(codes({0, 1, 3, 0}) == "1 3 ");
  CHECK(codes({0, 1, 2, 3, 1, 0}) == "1 2 3 1 ");
  CHECK(codes({1, 3, 1, 3}) == "3 1 3 ");
}

}  // namespace bayesjd::test
