// Text tables as people save them.
#include "bayesjd/data/formats/read.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

// The names, the first column as text, and the numbers of the others.
std::string digest(const std::string& bytes, const TextOptions& options = {}) {
  const Table table = parse_text_table(bytes, options);
  std::string out;
  for (const Column& column : table.columns) out += column.name + '|';
  for (Index row = 0; row < table.values.rows(); ++row) {
    out += ' ' + table.cell(row, 0);
    for (Index c = 1; c < table.values.cols(); ++c) out += ':' + decimal(table.values(row, c));
  }
  return out;
}

}  // namespace

TEST_CASE("a table reads alike however it was saved") {
  const std::string clean = digest("kind,x,y\na,1.5,-2\nb,1234.25,3e-2\nb,0.125,7\n");
  REQUIRE(clean == "kind|x|y| a:1.5:-2 b:1234.25:0.03 b:0.125:7");
  for (const std::string saved :
       {"\xef\xbb\xbfkind,x,y\r\na,1.5,-2\r\nb,1234.25,3e-2\r\nb,0.125,7",
        "kind;x;y\na;1,5;-2\nb;1234,25;3e-2\nb;0,125;7\n",
        "kind;x;y\na;1,5;-2\nb;1.234,25;0,03\nb;0,125;7\n",
        "sep=;\nkind;x;y\na;1.5;-2\nb;1234.25;0.03\nb;.125;+7\n",
        "kind\tx\ty\na\t1,5\t\u22122\nb\t1\u00a0234,25\t0,03\nb\t0,125\t7\n",
        "\"kind\",\"x\",\"y\"\n\"a\",\"1.5\",\"-2\"\n\"b\",\"1,234.25\",\"0.03\"\n\"b\",\"0.125\","
        "\"7\"\n",
        "kind, x, y\na , 1.5, -2\nb, 1234.25, 0.03\nb, 0.125, 7\n",
        "  kind    x   y\n  a    1.5  -2\n  b 1234.25 0.03  \n  b  0.125   7\n",
        "Results of 2020, by kind\n\nkind,x,y\na,1.5,-2\n\n,,\nb,1234.25,0.03\nb,0.125,7\n\n",
        "Survey,,\n,,\nkind,x,y\n,(mm),(mm)\na,1.5,-2\nb,1234.25,0.03\nb,0.125,7\nSource: us,,\n",
        "# made by a script\n# kind x y\na 1.5 -2\n# half way\nb 1234.25 0.03\nb 0.125 7\n",
        "\"\",\"kind\",\"x\",\"y\"\n\"1\",\"a\",1.5,-2\n\"2\",\"b\",1234.25,0.03\n\"3\",\"b\",0."
        "125,7\n",
        "\"kind\" \"x\" \"y\"\n\"r1\" \"a\" 1.5 -2\n\"r2\" \"b\" 1234.25 0.03\n\"r3\" \"b\" 0.125 "
        "7\n",
        "kind,x,y,\na,1.5,-2,\nb,1234.25,0.03,\nb,0.125,7,\n"}) {
    INFO(saved);
    CHECK(digest(saved) == clean);
  }
}

TEST_CASE("headers, quotes and single columns are told from data") {
  CHECK(digest("1,2\n3,4\n") == "|| 1:2 3:4");
  CHECK(digest("0,1\n3.5,4\n5,6\n") == "0|1| 3.5:4 5:6");
  CHECK(digest("0,1\n3.5,4\n5,6\n", {.header = false}) == "|| 0:1 3.5:4 5:6");
  CHECK(digest("400,500\n3,4\n", {.header = true}) == "400|500| 3:4");
  CHECK(digest("x\n1\n2\n") == "x| 1 2");
  CHECK(digest("k,x\n\"a, \"\"b\"\"\nc\",1\nd,2\n") == "k|x| a, \"b\"\nc:1 d:2");
  CHECK(digest("k,x,y\na,NA,NA\nb,1,2\nc,,3\n") == "k|x|y| a:nan:nan b:1:2 c:nan:3");
  CHECK(digest("k,x\ncaf\xe9,1\n") == "k|x| caf\u00e9:1");
}

TEST_CASE("an ambiguous or broken table is refused with its cause") {
  CHECK_REFUSED(digest("k;x\na;1.234\nb;17\n"),
                "\"1.234\" in line 2 may be a fraction or may count thousands; set data.decimal");
  CHECK(digest("k;x\na;1.234\nb;17\n", {.decimal = DecimalMark::comma}) == "k|x| a:1234 b:17");
  CHECK_REFUSED(digest("k,x\na,\"1,234\"\nb,17\n"), "may count thousands");
  CHECK_REFUSED(digest("k;x\na;1,5\nb;2.5\n"), "mixes decimal points");
  CHECK_REFUSED(digest("k,x,y\na,1,2\nb,1,2\nb,1"), "line 4 has 2 cells, but most rows have 3");
  CHECK_REFUSED(digest("k,x,y\na,1,2\nb,1,5,2\nb,1,2\n"), "line 3 has 4 cells");
  CHECK_REFUSED(digest("k,x\na,1\n\"b,2\n"), "line 3 opens a quote");
  CHECK_REFUSED(digest("just words\nand more\n"), "no rows of numbers");
  CHECK_REFUSED(to_array(parse_text_table("1 2 3,\n4 5 6,\n", {})),
                "column 3 is \"3,\", which is not a number");
  CHECK_REFUSED(digest("\n\n"), "blank lines");
  CHECK_REFUSED(to_array(parse_text_table("a,b\n1,2\n3,4x\n5,6\n", {})),
                "row 2 (line 3), column 2 (\"b\") is \"4x\", which is not a number");
}

}  // namespace bayesjd::test
