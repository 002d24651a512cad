// Reading arrays, from files that NumPy wrote and from damaged ones.
#include "bayesjd/analyses/common/analysis.hpp"
#include "bayesjd/data/formats/arrays/json_array.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/formats/read.hpp"
#include "bayesjd/data/formats/text.hpp"
#include "bayesjd/data/observations/matrix_stack.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

NumericArray counting(const std::vector<Index>& shape) {
  NumericArray array{shape, std::vector<double>(std::accumulate(shape.begin(), shape.end(),
                                                                Index{1}, std::multiplies()))};
  std::iota(array.values.begin(), array.values.end(), 0);
  return array;
}

std::string npy_fixture(const std::string& name) {
  return contents(source_path("tests/fixtures/npy/" + name + ".npy"));
}

}  // namespace

TEST_CASE("npy files read alike in every dtype, byte order, memory order and version") {
  int files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("tests/fixtures/npy"))) {
    if (!entry.path().filename().string().starts_with("good")) continue;
    INFO(entry.path().string());
    const NumericArray array = read_array(entry.path());
    CHECK(array.shape == std::vector<Index>{2, 3, 3});
    CHECK(array.values == counting({2, 3, 3}).values);
    ++files;
  }
  CHECK(files == 24);
}

TEST_CASE("npy files that hold no array of numbers are refused") {
  CHECK_REFUSED(parse_npy_labels(npy_header({1}, true) + std::string(16, 0)), "complex values");
  CHECK_REFUSED(parse_npy(npy_fixture("text")), "not a number type");
  CHECK_REFUSED(parse_npy(npy_fixture("structured")), "structured");
  const std::string good = npy_fixture("good_f8_little");
  for (std::size_t length = 1; length < good.size(); ++length)
    CHECK_REFUSED(parse_npy(good.substr(0, length)), "truncated");
  CHECK_REFUSED(parse_npy(good.substr(0, good.size() - 16)), "ends after value 16");
  CHECK_REFUSED(parse_npy(good + good), "one array a file");
  std::string huge = good;
  huge.replace(huge.find("(2, 3, 3)"), 34, "(4294967296, 4294967296, 256), }  ");
  CHECK_REFUSED(parse_npy(huge), "truncated");
}

TEST_CASE("a written npy file has the shape and bytes that NumPy gives it") {
  const Sandbox box;
  write_npy(box / "x.npy", to_matrices(counting({2, 3, 3}), {}));
  const std::string written = contents(box / "x.npy");
  CHECK(written.substr(128) == npy_fixture("good_f8_little").substr(128));
  CHECK(parse_npy(written).shape == std::vector<Index>{2, 3, 3});
}

TEST_CASE("JSON arrays are read, and their faults are placed") {
  const NumericArray array = parse_json_array("[[[0, 1.0], [2e0, 3]]]");
  CHECK(array.shape == std::vector<Index>{1, 2, 2});
  CHECK(array.values == counting({1, 2, 2}).values);
  CHECK_REFUSED(parse_json_array("[[1, 2], [NaN, 4]]"), "entry [2][1] (counting from 1) is NaN");
  CHECK_REFUSED(parse_json_array("[[1, -Infinity], [3, 4]]"),
                "entry [1][2] (counting from 1) is infinity");
  CHECK_REFUSED(parse_json_array("[[1, 1e999], [3, 4]]"), "is infinity");
  CHECK_REFUSED(parse_json_array("[[1, 2], [3, null]]"), "entry [2][2] (counting from 1) is null");
  CHECK_REFUSED(parse_json_array("[[1, 2], [3, \"4\"]]"), "the text \"4\"");
  CHECK_REFUSED(parse_json_array("[[1, 2], [3]]"),
                "entry [2] (counting from 1) has 1 items, but the first has 2");
  CHECK_REFUSED(parse_json_array("[[1, 2], 3]"), "is a number where the others are lists");
  CHECK_REFUSED(parse_json_array("[1, [2]]"), "is a list");
  CHECK_REFUSED(parse_json_array("[[1, 2],\n[3, "), "line 2");
  CHECK_REFUSED(parse_json_array(std::string(100'000, '[')), "is a list");
  CHECK_REFUSED(parse_json_array("{\"data\": {}}"), "bayesjd run");
}

TEST_CASE("text is decoded from the encodings and line ends that editors write") {
  using namespace std::string_literals;
  for (const std::string& bytes : {"a\xc3\xa9\n"s,
                                   "\xef\xbb\xbf"
                                   "a\xc3\xa9\r\n"s,
                                   "a\xe9\r"s,
                                   "\xff\xfe"
                                   "a\0\xe9\0\n\0"s,
                                   "\xfe\xff\0a\0\xe9\0\n"s, "a\0\xe9\0\r\0\n\0"s}) {
    CHECK(decode_text(bytes).text == "a\xc3\xa9\n");
  }
  CHECK_REFUSED(decode_text("ab\0\1"s), "is not text");
}

TEST_CASE("the layout follows from the shape, or from symmetry, or is asked for") {
  CHECK(to_matrices(counting({2, 3, 3}), {})[1](0, 2) == 11);
  CHECK(to_matrices(counting({3, 3, 2}), {})[1](0, 2) == 5);
  CHECK(to_matrices(counting({3, 3}), {}).size() == 1);
  CHECK_REFUSED(to_matrices(counting({2, 2, 2}), {}), "set data.layout");
  CHECK(to_matrices(counting({2, 2, 2}), Layout::nnk)[1](1, 0) == 5);
  CHECK(to_matrices({{2, 2, 2}, {1, 2, 2, 3, 4, 5, 5, 6}}, {})[1](0, 0) == 4);
  CHECK(to_matrices({{2, 2, 2}, {1, 4, 2, 5, 2, 5, 3, 6}}, {})[1](0, 0) == 4);
  CHECK_REFUSED(to_matrices(counting({2, 3, 3}), Layout::nnk), "does not fit data.layout NNK");
  CHECK_REFUSED(to_matrices(counting({2, 3, 4}), {}), "is 2 x 3 x 4, not a stack");
}

TEST_CASE("several files are stacked in order, and a fault names its file") {
  const Sandbox box;
  const Path one = box.write("one.JSON", "[[1, 2], [3, 4]]");
  const Path two = box.write("two.json", "[[5, 6], [7, 8]]");
  CHECK(load_dataset({.data = {.paths = {one, two}}}).matrices[1](0, 1) == 6);
  CHECK_REFUSED(load_dataset({.data = {.paths = {one, box.write("small.json", "[[1]]")}}}),
                "small.json: its matrices are 1 x 1");
  CHECK_REFUSED(load_dataset({.data = {.paths = {box / "absent.npy"}}}),
                "absent.npy: cannot be opened");
  CHECK_REFUSED(load_dataset({.data = {.paths = {box.write("empty.npy", "")}}}), "is empty");
  CHECK_REFUSED(load_dataset({.data = {.paths = {box / ""}}}), "is a folder");
}

}  // namespace bayesjd::test
