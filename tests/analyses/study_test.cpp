// Studies and designs through the program: what is read, what is refused, and what is written.
#include "analysis_support.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/formats/read.hpp"
#include "bayesjd/data/formats/text.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "process.hpp"

namespace bayesjd::test {
namespace {

constexpr Index subjects = 12;
constexpr const char* quick_study = " --analysis study --draws 0 --resamples 0 --unit subject";

// Three sources. The task multiplies the power of the first by 0.25.
Matrix study_samples(Index row, Rng& rng) {
  Matrix sources = Matrix::NullaryExpr(300, 3, [&] { return rng.normal(); });
  sources.col(0) *= row % 2 == 0 ? 1 : 0.5;
  sources.col(1) *= std::exp(static_cast<double>(row / 2 % 3) / 2);  // NOLINT: whole subjects
  return sources * Matrix{{1, 0.5, 0.2}, {0.3, 1, 0.4}, {0.1, 0.6, 1}};
}

std::string file_of(Index row) {
  return text('r', 10 + row, ".csv");
}

// The rows are of subjects 1, 1, 2, 2 and so on. `more` gives the cell of the column "more".
std::string design_of(const std::function<std::string(Index row)>& more,
                      Index rows = 2 * subjects) {
  std::string design = "subject,condition,more\n";
  for (Index row = 0; row < rows; ++row)
    design += text('s', row / 2 + 1, row % 2 == 0 ? ",rest," : ",task,", more(row), '\n');
  return design;
}

// Writes the same study as recordings, and as their covariances in stack.npy.
struct StudyBox : Sandbox {
  StudyBox() {
    Rng rng({});
    for (Index row = 0; row < 2 * subjects; ++row) {
      const Matrix samples = study_samples(row, rng);
      covariances.push_back(covariance(samples));
      write(file_of(row),
            row % 5 == 1 ? "b,extra,a,c\n" + as_csv(samples(Eigen::indexing::all, {1, 1, 0, 2}))
                         : "a,b,c\n" + as_csv(samples));
    }
    write_npy(*this / "stack.npy", covariances);
    write("design.csv", design_of(file_of));
  }

  Matrices covariances;
};

Matrix study_ratios(const Analysed& run) {
  return matrix_from_json(Json::array({run.json.at("effects").at("condition[task]").at("ratio")}));
}

}  // namespace

TEST_CASE("a study of recordings, whatever their channels' order, is that of their covariances") {
  const StudyBox box;
  const std::string rest = text(quick_study, " --effects condition --design ");
  const Analysed stack(box, "fit stack.npy --channels a,b,c" + rest + "design.csv");
  CHECK(stack.json.at("channels") == Json({"a", "b", "c"}));
  CHECK(largest_difference(study_ratios(Analysed(box, "fit r*.csv" + rest + "design.csv")),
                           study_ratios(stack)) < 1e-6);

  // A design that names its files may list them in any order, and as a spreadsheet saves them.
  std::string by_name = "\xEF\xBB\xBFOur study;;\r\n\r\ncondition;File;subject\r\n";
  for (Index row = 2 * subjects; row-- > 0;)
    by_name += text(row % 2 == 0 ? "rest;r" : "task;r", 10 + row, ";s", row / 2 + 1, "\r\n");
  box.write("named.csv", by_name);
  const Analysed named(box, "fit r*.csv" + rest + "named.csv");
  CHECK(largest_difference(study_ratios(named), study_ratios(stack)) < 1e-6);
  CHECK_CONTAINS(contents(named.folder / "log_powers.csv"), "\n2,task,r11,s1,");
}

TEST_CASE("a study finds the source that changes, and writes the powers behind its ratios") {
  const StudyBox box;
  const Analysed run(
      box, "fit stack.npy --analysis study --design design.csv --unit 1 --effects condition");
  const Matrix filters = run.field("filters");
  const Matrix plain = read_matrix(run.folder / "log_powers.npy");
  const Matrix corrected = read_matrix(run.folder / "corrected_log_powers.npy");
  Matrix mean_change = Matrix::Zero(1, 3);
  for (Index row = 0; row < 2 * subjects; ++row) {
    const Vector powers = transformed(filters, box.covariances[row]).diagonal();
    CHECK(largest_difference(plain.row(row), powers.array().log().matrix().transpose()) < 1e-9);
    mean_change += corrected.row(row) * (row % 2 == 0 ? -1.0 : 1.0) / subjects;
  }
  CHECK(largest_difference(study_ratios(run), mean_change.array().exp()) < 1e-9);
  const Index changed = falling_order(-mean_change.row(0).transpose())[0];
  const double error = std::sqrt(4.0 / 300 / subjects);
  CHECK(std::abs(mean_change(0, changed) - std::log(0.25)) < max_standard_errors * error);
  CHECK(run.json["effects"]["condition[task]"]["p_value"][changed] < 0.01);
  const std::string report = contents(run.folder / "report.html");
  CHECK(report.find("<h3>Component ") == report.find(text("<h3>Component ", changed + 1)));

  REQUIRE(box.run("apply " + shell_word(run.folder) + " stack.npy --out again.npy").exit_code == 0);
  CHECK(largest_difference(read_matrix(box / "again.npy"), plain) < 1e-9);
}

TEST_CASE("a study runs under either basis, at any M, and with or without terms") {
  const StudyBox box;
  for (const char* flags : {"--basis orthogonal", "--basis orthogonal --components 1",
                            "--components 1", "--components all"}) {
    INFO(flags);
    const Analysed run(box,
                       text("fit stack.npy --analysis study --design design.csv --unit subject "
                            "--effects condition --resamples 10 --draws 50 ",
                            flags));
    CHECK(run.json.at("departure").size() == subjects);
    CHECK(study_ratios(run).cols() == run.json.at("components"));
    CHECK(study_ratios(run).allFinite());
  }
  const Analysed alone(box, "fit stack.npy --analysis study --draws 0 --resamples 2");
  CHECK(alone.json.at("effects").empty());
  CHECK(alone.warns("Each of the 24 matrices counts as independent"));
}

TEST_CASE("a study gives the same bytes on any threads, and resumes only with the same design") {
  const StudyBox box;
  const std::string fit =
      "fit r*.csv --analysis study --design design.csv --unit subject --effects condition "
      "--resamples 10 --quiet";
  REQUIRE(box.run(fit + " --draws 20 --threads 1 --out one").exit_code == 0);
  REQUIRE(box.run(fit + " --draws 20 --threads 3 --out parts").exit_code == 0);
  CHECK(same_result(box / "one", box / "parts"));
  REQUIRE(box.run("resume parts --draws 40").exit_code == 0);
  CHECK(read_json(box / "one/result.json")["effects"] ==
        read_json(box / "parts/result.json")["effects"]);
  box.write("design.csv", design_of([](Index /*row*/) { return "x"; }));
  check_refused(box.run("resume parts --draws 60"), "changed");
}

TEST_CASE("a faulty design is refused with the name of its fault") {
  const StudyBox box;
  const auto refused = [&](const std::string& design, const char* effects, const char* part) {
    box.write("faulty.csv", design);
    check_refused(box.run(text("fit r*.csv --design faulty.csv --effects ", effects, quick_study)),
                  part);
  };
  const auto with = [](const char* first, const char* others) {
    return design_of([&](Index row) { return row < 2 ? first : others; });
  };
  const auto by_file = [](std::string design) { return design.replace(18, 4, "file"); };
  refused(design_of(file_of, 23), "condition", "has 23 rows for 24 recordings");
  refused(by_file(design_of(file_of, 23)), "condition", "has no row for the file");
  refused(by_file(design_of(file_of, 25)), "condition",
          "row 25 (line 26) names the file \"r34.csv\", which is not among");
  refused(by_file(design_of(file_of) + "s1,rest,r10.csv\n"), "condition",
          "has 2 rows for the file");
  refused(with("7", "7"), "more", "\"more\" is 7 in every row");
  refused(with("", "7"), "more", "row 1 (line 2), column 3 (\"more\") is missing");
  refused(with("rare", "usual"), "more", R"("more" is "rare" only for "s1")");
  refused(with("1", "2"), "more", "differs from the rest in only 1 of the units");
  refused(with("1", "2"), "age", "design.effects names \"age\", which is no column");
  refused(with("1", "2"), "subject", "\"subject\" names the units");
  refused(design_of([](Index row) { return text(row / 2 + 100 * (row % 2)); }), "condition,more",
          R"("condition[task]" and "more" are confounded)");
  refused(with("\"1,234\"", "7"), "more", "may count thousands; write a fraction with four");

  box.write("few.csv", design_of(file_of, 10));
  check_refused(box.run(text("fit r1?.csv --design few.csv", quick_study)),
                "has only 5 units in \"subject\", and a study needs 10");
  check_refused(box.run("fit r10.csv --analysis study"), "r10.csv: is one recording");
  box.write("r20.csv", "a,c\n1,2\n3,5\n4,4\n");
  check_refused(box.run(text("fit r*.csv --design design.csv", quick_study)),
                "r20.csv: lacks the channel \"b\"");
}

TEST_CASE("keys of a design that cannot act are refused") {
  const StudyBox box;
  check_refused(box.run("fit stack.npy --unit subject"), "set data.design");
  check_refused(box.run("fit stack.npy --design design.csv"), "no effect without design.unit");
  check_refused(box.run("fit stack.npy --design design.csv --unit subject --effects condition"),
                "design.effects");
  check_refused(box.run("fit r10.csv --analysis ica --design design.csv --unit subject"),
                "data.design");
  check_refused(box.run("fit stack.npy --analysis study --band 8,13"), "data.band");
}

TEST_CASE("data.channels names an array's channels from a list or a file, one for each") {
  const StudyBox box;
  box.write("names.txt", "Fz\r\n\"C3\"\r\n\r\nO1\r\n");
  const Json names = {"Fz", "C3", "O1"};
  CHECK(Analysed(box, "fit stack.npy --draws 0 --channels names.txt").json["channels"] == names);
  Rng rng({});
  write_npy(box / "samples.npy", study_samples(0, rng));
  CHECK(Analysed(box, "fit samples.npy --analysis bss --draws 0 --channels Fz,C3,O1")
            .json["channels"] == names);
  check_refused(box.run("fit stack.npy --channels Fz,C3"), "data.channels has 2 names");
  check_refused(box.run("fit stack.npy --channels Fz,C3,Fz"), "\"Fz\" twice");
  check_refused(box.run("fit r10.csv --analysis bss --channels x,y,z"),
                "names its channels itself");
}

TEST_CASE("a design's words stay text in a study's report and tables") {
  const StudyBox box;
  box.write("design.csv", design_of([](Index row) { return row % 4 < 2 ? "=1+1" : "<script>"; }));
  const Analysed run(box, text("fit stack.npy --design design.csv --effects more", quick_study));
  CHECK(run.json.at("effects").contains("more[=1+1]"));
  CHECK_FALSE(contains(contents(run.folder / "report.html"), "<script"));
  CHECK_CONTAINS(contents(run.folder / "report.html"), "&#60;script");
  CHECK_CONTAINS(contents(run.folder / "log_powers.csv"), "'=1+1");
}

}  // namespace bayesjd::test
