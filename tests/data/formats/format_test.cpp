// Containers, sound, workbooks and labels, from files that other programs wrote.
#include <sndfile.h>

#include "bayesjd/analyses/common/analysis.hpp"
#include "bayesjd/data/formats/gzip.hpp"
#include "bayesjd/data/formats/labels.hpp"
#include "bayesjd/data/formats/sound.hpp"
#include "bayesjd/data/formats/tables/xlsx.hpp"
#include "bayesjd/data/formats/zip_archive.hpp"
#include "bayesjd/data/observations/grouped_samples.hpp"
#include "bayesjd/data/observations/matrix_stack.hpp"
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
    CHECK(read_labels(sample_file(name), "data.labels").labels ==
          std::vector<std::string>{"2", "1"});
    CHECK_REFUSED(read_data(sample_file(name), {"data.title"}), "\"data.stack\" (3 x 3 x 2)");
  }
  check_stack(sample_file("arrays.npz"), "");
  check_stack(sample_file("two.npz"), "second");
  check_stack(sample_file("kinds.mat"), "cells");
  check_stack(sample_file("kinds.mat"), "i");
  CHECK_REFUSED(read_data(sample_file("kinds.mat"), {"z"}), "complex");
  CHECK_REFUSED(read_data(sample_file("two.npz")), "holds several arrays; set data.variable");
}

TEST_CASE("complex matrices are read from every kind of array file, and only as matrices") {
  const Matrix expected{{0, 2, -1}, {-2, 0, 0.5}, {1, -0.5, 0}};
  const Sandbox box;
  const Path real_file = box.write("real.csv", "2,1,0\n1,2,0\n0,0,1\n");
  const Path skew_file = box.write("skew.csv", "2,1,0\n0,2,0\n0,0,1\n");
  for (const auto& file :
       std::filesystem::directory_iterator(source_path("tests/fixtures/hermitian"))) {
    INFO(file.path().string());
    Observations observations;
    Matrices imaginary;
    const Matrices real = read_matrices({.paths = {file.path()}}, observations, &imaginary);
    REQUIRE((real.size() == 2 && imaginary.size() == 2));
    CHECK(real[1] == Matrix{{5, 1, 3}, {1, 6, 0}, {3, 0, 7}});
    CHECK(imaginary[0] == expected);
    CHECK(imaginary[1].isZero(0));
    CHECK_REFUSED(read_data(file.path()), "holds complex values");

    imaginary.clear();
    const Matrices all =
        read_matrices({.paths = {real_file, file.path(), real_file}}, observations, &imaginary);
    REQUIRE((all.size() == 4 && imaginary.size() == 4));
    CHECK(imaginary[1] == expected);
    imaginary.clear();
    CHECK_REFUSED(read_matrices({.paths = {file.path(), skew_file}}, observations, &imaginary),
                  "matrix 3 is complex and not Hermitian");
  }
  CHECK_REFUSED(read_data(source_path("tests/fixtures/npy/complex.npy")), "holds complex values");
}

TEST_CASE("a truncated or corrupted container is never read in part") {
  const Sandbox box;
  for (const std::string name : {"v5.mat", "v7.mat", "v73.mat", "v4.mat", "arrays.npz",
                                 "sheets.xlsx", "table.csv.gz", "pcm_24.wav"}) {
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

TEST_CASE("every kind of sound file that states its length is read, and refused when it is cut") {
  const Sandbox box;
  const Vector wave = 0.5 * Vector::LinSpaced(20'000, 0, 900).array().sin();
  for (const int kind :
       {SF_FORMAT_WAV, SF_FORMAT_AIFF, SF_FORMAT_AU, SF_FORMAT_NIST, SF_FORMAT_VOC, SF_FORMAT_W64,
        SF_FORMAT_RF64, SF_FORMAT_CAF, SF_FORMAT_FLAC, SF_FORMAT_AVR, SF_FORMAT_SVX, SF_FORMAT_SDS,
        SF_FORMAT_MPC2K, SF_FORMAT_OGG}) {
    CAPTURE(kind);
    const bool lossy = kind == SF_FORMAT_OGG;
    SF_INFO info{.samplerate = 16'000,
                 .channels = 1,
                 .format = kind | (lossy ? SF_FORMAT_VORBIS : SF_FORMAT_PCM_16)};
    SNDFILE* file = sf_open((box / "sound").c_str(), SFM_WRITE, &info);
    sf_writef_double(file, wave.data(), wave.size());
    sf_close(file);
    CHECK(largest_difference(to_table(read_data(box / "sound")).values, wave) <
          (lossy ? 0.1 : 1e-4));
    const std::string whole = contents(box / "sound");
    CHECK_REFUSED(read_data(box.write("cut", whole.substr(0, whole.size() - 100))), "truncated");
  }
}

TEST_CASE("an Ogg file of many pages is refused wherever it is cut") {
  const Sandbox box;
  Vector noise(100'000);
  Rng({}).fill_normal(values_of(noise));
  noise /= 10;
  for (const int codec : {SF_FORMAT_VORBIS, SF_FORMAT_OPUS}) {
    SF_INFO info{.samplerate = 16'000, .channels = 1, .format = SF_FORMAT_OGG | codec};
    SNDFILE* file = sf_open((box / "sound").c_str(), SFM_WRITE, &info);
    sf_writef_double(file, noise.data(), noise.size());
    sf_close(file);
    CHECK(to_table(read_data(box / "sound")).values.rows() == noise.size());
    const std::string whole = contents(box / "sound");
    const std::size_t last_page = whole.rfind("OggS");
    for (const std::size_t size : {whole.size() - 1, last_page + 28, last_page + 10, last_page + 2,
                                   last_page, last_page - 1, whole.size() / 2}) {
      INFO(codec, ": ", size, " bytes");
      CHECK_REFUSED(read_data(box.write("cut", whole.substr(0, size))), "truncated");
    }
  }
}

TEST_CASE("MAT files of version 4, and with strings and function handles, give their numbers") {
  for (const std::string name : {"v4.mat", "objects.mat"}) {
    CHECK(largest_difference(to_table(read_data(sample_file(name))).values,
                             Vector::LinSpaced(18, 0, 17).reshaped(3, 6).transpose()) == 0);
  }
}

TEST_CASE("no changed byte of a packed MAT file changes its values in silence") {
  const Sandbox box;
  const std::string whole = contents(sample_file("v7.mat"));
  for (std::size_t at = 128; at < whole.size(); ++at) {
    std::string bytes = whole;
    bytes[at] ^= 0x10;
    refusal([&] { check_stack(box.write("changed.mat", bytes), "data.stack"); });
  }
}

TEST_CASE("a workbook and a gzipped CSV give the table that was saved") {
  for (const std::string name : {"sheets.xlsx", "table.csv.gz"}) {
    const Table table = to_table(read_data(sample_file(name)));
    CHECK(largest_difference(table.values.middleCols(1, 2),
                             Matrix{{1.234, -2}, {1.0 / 3, 4000}, {1e-20, 0.5}}) < 1e-15);
    CHECK(table.columns[2].name == "y");
    CHECK(table.cell(1, 0) + table.cell(2, 0) == "Zürich, Nord5\" disk");
  }
  const Table sheet = to_table(read_data(sample_file("sheets.xlsx")));
  CHECK(sheet.cell(1, 3) == "2020-02-29");
  CHECK(sheet.row_place(0) == "row 1 (line 4)");
  CHECK_CONTAINS(sheet.notes.at(0), "The sheet \"Data\" was read");
  CHECK_REFUSED(read_data(sample_file("sheets.xlsx"), {"data"}), "use \"About\" or \"Data\"");
}

TEST_CASE("unpacked size counts against the limits") {
  const std::string packed = contents(sample_file("table.csv.gz"));
  const std::size_t size = gunzip(packed, 1 << 20).size();
  CHECK(gunzip(packed + packed, 2 * size).size() == 2 * size);
  CHECK_REFUSED(gunzip(packed + packed, 2 * size - 1), "over the limit");

  // One cell in the last row and column would make a table of 2^34 cells.
  const ZipArchive archive(sample_file("sheets.xlsx"));
  const auto part = [&](const std::string& member) {
    return member.ends_with("sheet2.xml")
               ? R"(<s><row r="1048576"><c r="XFD1048576"><v>1</v></c></row></s>)"
               : archive.read(member);
  };
  CHECK_REFUSED(parse_workbook(part, "Data"), "over the limit");
}

TEST_CASE("a format that is not read is refused by name, with a way to convert it") {
  using namespace std::string_literals;
  const Sandbox box;
  const auto check = [&](const std::string& name, const std::string& bytes, const std::string& kind,
                         const std::string& cure) {
    CHECK_REFUSED(read_data(box.write(name, bytes)), kind);
    CHECK_REFUSED(read_data(box / name), cure);
  };
  check("renamed.bin", "\0\0\0\x64\0\0\0\x1f\0\0\0\x14"s, "a FIF file", "bayesjd.fit(path");
  check("a.xdf", "XDF:\1\x3a\1\0"s, "an XDF file", "pyxdf");
  check("a.xls", "\xd0\xcf\x11\xe0\1\0"s, "(xls)", "save it as xlsx");
  check("a.fdt", "\1\2\3\4", "EEGLAB", "the .set file");
  // R packs its files with gzip, and this one is stored in a single plain block.
  check("a.rds", "\x1f\x8b\x08\0\0\0\0\0\0\3\1\6\0\xf9\xffX\n\0\0\0\3\042\142\246\202\6\0\0\0"s,
        "(rds)", "readRDS");
  CHECK(to_table(read_data(box.write("text.xls", "1\t2\n3\t4\n"))).values(1, 1) == 4);
}

TEST_CASE("labels are read as NumPy, pandas and R write them") {
  const std::vector<std::string> words = {"left", "Füße", "left", "Füße"};
  for (const std::string name : {"words.npy", "bytes.npy", "pandas_series.csv", "pandas_frame.csv"})
    CHECK(read_labels(sample_file(name), "").labels == words);
  CHECK(read_labels(sample_file("pandas_frame.csv"), "run").labels.at(2) == "2");
  const Sandbox box;
  for (const std::string saved :
       {"\"\",\"x\"\n\"1\",\"left\"\n\"2\",\"Füße\"\n\"3\",\"left\"\n\"4\",\"Füße\"\n",
        "\"x\"\n\"1\" \"left\"\n\"2\" \"Füße\"\n\"3\" \"left\"\n\"4\" \"Füße\"\n",
        "0,left\n1,Füße\n2,left\n3,Fu\u0308ße\n"})
    CHECK(read_labels(box.write("labels.csv", saved), "").labels == words);
  CHECK(
      read_labels(box.write("commas.txt", "a, fast\nb, slow\na, fast\nb, slow\n"), "").labels[0] ==
      "a, fast");
}

TEST_CASE("text matrices may be stacked, and labels may lie in a column or a row") {
  const Sandbox box;
  const Matrices matrices =
      load_dataset({.data = {.paths = {box.write("stack.TXT", "1 2\n3 4\n\n5 6\n7 8\n")}}})
          .matrices;
  CHECK(largest_difference(matrices.at(1), Matrix{{5, 6}, {7, 8}}) == 0);
  for (const std::string saved :
       {"1\n2\nleft hand\n", "1.0\r\n2.000e+00\r\n\"left hand\"\r\n\r\n", "1, 2, left hand"}) {
    CHECK(read_labels(box.write("labels.txt", saved), "").labels ==
          std::vector<std::string>{"1", "2", "left hand"});
  }
}

TEST_CASE("sound that states no length is read to its end") {
  // A frame holds 576 samples. The frames were counted by walking their headers.
  for (const auto& [name, samples] :
       {std::pair("varying.mp3", 30 * 576), std::pair("constant.mp3", 41 * 576),
        std::pair("tagged.mp3", 16'000), std::pair("piped.flac", 16'000)})
    CHECK(to_table(read_data(oddity_path(name))).values.rows() == samples);
  const Sandbox box;
  const Vector wave = 0.3 * (Array::LinSpaced(14'000, 2'000, 15'999) / 9).sin();
  for (const std::string name : {"tagged.mp3", "piped.flac"}) {
    CHECK(largest_difference(to_table(read_data(oddity_path(name))).values.bottomRows(14'000),
                             wave) < (name == "piped.flac" ? 1e-4 : 0.1));
    const std::string whole = contents(oddity_path(name));
    CHECK_REFUSED(read_data(box.write(name, whole.substr(0, whole.size() - 500))), "truncated");
  }
}

TEST_CASE("a workbook's parts may lie anywhere, and every built-in date is a date") {
  for (const std::string name : {"dates.xlsx", "moved.xlsx"}) {
    const Table table = to_table(read_data(oddity_path(name)));
    REQUIRE(table.columns.size() == 9);
    for (Index c = 3; c < 9; ++c) CHECK(table.cell(1, c) == "2020-03-01");
    const Observations rows = read_grouped_samples({.paths = {oddity_path(name)}}, Use::fit);
    CHECK(rows.channels == std::vector<std::string>{"x", "y"});
    CHECK(rows.labels.at(1) == "b");
  }
}

}  // namespace bayesjd::test
