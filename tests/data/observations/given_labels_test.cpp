// Label files as people save them.
#include "bayesjd/data/observations/given_labels.hpp"

#include "support.hpp"

namespace bayesjd::test {
namespace {

// `row` is a pattern in which # stands for the trial's number, and @ for its label.
std::string label_file(const std::string& top, const std::string& row, const std::string& bottom,
                       const std::vector<std::string>& labels) {
  std::string content = top;
  for (std::size_t n = 0; n < labels.size(); ++n) {
    for (const char letter : row)
      content += letter == '#' ? text(n + 1) : letter == '@' ? labels[n] : std::string(1, letter);
    content += '\n';
  }
  return content + bottom;
}

std::vector<std::string> labels_in(const std::string& content, Index count,
                                   const std::string& column = "") {
  const Sandbox box;
  Observations observations;
  const Path path = box.write("labels.csv", content);
  return GivenLabels({.paths = {path}, .labels = path, .labels_variable = column})
      .take(count, observations);
}

}  // namespace

TEST_CASE("labels are read between titles, units, comments and notes, with any separator") {
  struct Form {
    std::string top;
    std::string row;
    std::string bottom;
    std::string column;
  };
  for (const std::vector<std::string>& labels :
       {std::vector<std::string>{"right", "left", "left", "right", "left", "right", "right",
                                 "left"},
        std::vector<std::string>{"0", "1", "1", "0", "2", "2", "1", "0"}}) {
    for (const Form& form : std::vector<Form>{
             {"Run one,\n,\ntrial,label\n", "#,@"},
             {"Run one, as recorded\n\ntrial,hand\n(no.),(side)\n", "#,@", "Source: lab book,\n"},
             {"Run one\n\ntrial;hand\n-;-\n", "#;@", "\nchecked twice\n", "hand"},
             {"sep=|\ntrial|hand\n", "#|@|", "", "2"},
             {"Session 3\nonset\tduration\ttrial_type\ns\ts\t\n", "#.5\t2\t@"},
             {"# made by a script\n# trial label\n", "# @", "# the end\n"},
             {"Run one,,\nfile,run,class\n", "t#.npy,first,@", "Source: us,,\n"},
             {"Run one,\nname,hand\n,(side)\n", "t#,@"},
             {"Labels of run one\n\nhand\n(side)\n", "@", "\nchecked, twice\n"},
             {"Run one\nlabel\n", "@", "", "label"},
             {"hand,name\n", "@,t#"},
             {",Run one\n,hand\n", ",@"}}) {
      const std::string content = label_file(form.top, form.row, form.bottom, labels);
      INFO(content);
      CHECK(labels_in(content, 8, form.column) == labels);
    }
  }
  using namespace std::string_literals;
  const std::vector<std::string> words = {"F\u00fc\u00dfe", "Hand", "Hand", "F\u00fc\u00dfe"};
  const std::string legacy =
      "Lauf 1;\r\nNr;Klasse\r\n1;F\xfc\xdf"
      "e\r\n2;Hand\r\n3;Hand\r\n4;F\xfc\xdf"
      "e\r\n";
  std::string wide = "\xff\xfe";
  for (const char letter : legacy) wide += letter + "\0"s;
  CHECK(labels_in(legacy, 4) == words);
  CHECK(labels_in(wide, 4) == words);
}

TEST_CASE("a title or a heading does not stand in for a label that is missing") {
  const std::vector<std::string> labels = {"a", "b", "a", "b", "b", "a"};
  for (const std::string& content : {label_file("Run one\nlabel\n", "@", "", labels),
                                     label_file("Run one,\ntrial,hand\n", "#,@", "", labels)}) {
    CHECK_REFUSED(labels_in(content, 7), "has 6 labels for 7");
    CHECK_REFUSED(labels_in(content, 5), "has 6 labels for 5");
  }
  CHECK(labels_in(label_file("onset,hand\nn/a,a\n", "#,@", "n/a,b\n", labels), 8).back() == "b");
  CHECK_REFUSED(labels_in(label_file("subject,hand\n", "1,@", "", labels), 6),
                "unclear which holds the labels");
  CHECK_REFUSED(labels_in(label_file("trial,label\n", "#,@", "7,\n", labels), 7),
                "label 7 is missing");
}

TEST_CASE("a file that only numbers the trials gets a warning") {
  const Sandbox box;
  const Path path = box.write("index.txt", "1\n2\n3\n4\n5\n");
  Observations observations;
  GivenLabels({.paths = {path}, .labels = path}).take(5, observations);
  CHECK_CONTAINS(observations.notes.at(0), "No two labels are the same");
}

}  // namespace bayesjd::test
