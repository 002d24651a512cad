// Running an analysis as a user would, and judging it from the written files.
#pragma once

#include "support.hpp"

namespace bayesjd::test {

// A finished run of the program, with its result folder.
struct Analysed {
  Analysed(const Sandbox& box, const std::string& arguments);

  Matrix field(const std::string& name, const std::string& statistic = "mode") const {
    return matrix_from_json(json.at(name).at(statistic));
  }
  bool warns(const std::string& part) const { return contains(json.at("warnings").dump(), part); }

  Path folder;
  Json json;
};

Matrix read_matrix(const Path& path);

// The largest entry off the best match in filters * mixing, with each row scaled to a largest of 1.
double leakage(const Matrix& filters, const Matrix& mixing);

// Of filters * mixing (Ilmonen et al. 2010).
double minimum_distance_index(const Matrix& gain);

// Without a header, at that many significant digits.
std::string as_csv(const Matrix& values, int digits = 0);

}  // namespace bayesjd::test
