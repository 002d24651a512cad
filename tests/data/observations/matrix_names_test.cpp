// Matrices whose files name their rows and columns.
#include "analysis_support.hpp"
#include "bayesjd/data/observations/matrix_stack.hpp"
#include "bayesjd/data/observations/trials.hpp"

namespace bayesjd::test {
namespace {

constexpr const char* traits_in_order = ",skull,jaw,tail\nskull,9,1,2\njaw,1,8,3\ntail,2,3,7\n";
constexpr const char* traits_turned = ",Tail,skull,jaw\nTail,7,2,3\nskull,2,9,1\njaw,3,1,8\n";

Matrices after_traits(const std::string& second, Observations& observations) {
  const Sandbox box;
  return read_matrices({.paths = {box.write("1.csv", traits_in_order), box.write("2.csv", second)}},
                       observations);
}

}  // namespace

TEST_CASE("rows and columns of matrices are matched by name") {
  const Matrix expected{{9, 1, 2}, {1, 8, 3}, {2, 3, 7}};
  for (const std::string saved :
       {traits_turned, "tail,skull,jaw\n7,2,3\n2,9,1\n3,1,8\n",
        "tail,7,2,3\nskull,2,9,1\njaw,3,1,8\n",
        "trait,skull,jaw,tail\ntail,2,3,7\nskull,9,1,2\njaw,1,8,3\n",
        "jaw,8,1,3\nskull,1,9,2\ntail,3,2,7\ntail,7,2,3\nskull,2,9,1\njaw,3,1,8\n"}) {
    INFO(saved);
    Observations observations;
    for (const Matrix& matrix : after_traits(saved, observations)) CHECK(matrix == expected);
    CHECK(observations.channels == std::vector<std::string>{"skull", "jaw", "tail"});
    CHECK_CONTAINS(observations.notes.at(0), "matched by name");
  }
  const Sandbox box;
  const DataConfig both{
      .paths = {box.write("1.csv", traits_in_order), box.write("2.csv", traits_turned)}};
  CHECK(read_trials(both, {}, Use::fit).trials.at(1) == expected);
}

TEST_CASE("matrices with other names are refused, or with no name in common get a warning") {
  Observations observations;
  CHECK_REFUSED(after_traits("skull,jaw,femur\n9,1,2\n1,8,3\n2,3,7\n", observations),
                "2.csv: has no row and column \"tail\", which the first file has");
  CHECK_REFUSED(after_traits(",skull,jaw,tail\njaw,9,1,2\nskull,1,8,3\ntail,2,3,7\n", observations),
                "is symmetric as it stands");
  Observations unrelated;
  after_traits("V1,V2,V3\n9,1,2\n1,8,3\n2,3,7\n", unrelated);
  CHECK_CONTAINS(unrelated.notes.at(0), "matched by their order");
}

TEST_CASE("a result of named matrices is applied by name") {
  const Sandbox box;
  box.write("1.csv", traits_in_order);
  box.write("2.csv", ",skull,jaw,tail\nskull,5,1,0\njaw,1,4,1\ntail,0,1,2\n");
  box.write("turned.csv", traits_turned);
  const Analysed fit(box, "fit 1.csv 2.csv --sample-sizes 80 --components 3 --draws 0");
  REQUIRE(box.run("apply " + shell_word(fit.folder) + " turned.csv 1.csv --out x.npy").exit_code ==
          0);
  const Matrix basis = fit.field("B");
  const Vector expected =
      (basis.transpose() * Matrix{{9, 1, 2}, {1, 8, 3}, {2, 3, 7}} * basis).diagonal();
  CHECK(largest_difference(read_matrix(box / "x.npy"), expected.transpose().replicate(2, 1)) <
        1e-12);
}

}  // namespace bayesjd::test
