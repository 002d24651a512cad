#include "analysis_support.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/formats/read.hpp"
#include "bayesjd/diagnostics/assignment.hpp"

namespace bayesjd::test {

Analysed::Analysed(const Sandbox& box, const std::string& arguments) {
  static int runs = 0;
  folder = box / text("run", ++runs);
  const Execution execution = box.run(arguments + " --quiet --out " + shell_word(folder));
  REQUIRE_MESSAGE(execution.exit_code == 0, execution.err, execution.out);
  json = read_json(folder / "result.json");
}

Matrix read_matrix(const Path& path) {
  return to_table(read_data(path)).values;
}

double leakage(const Matrix& filters, const Matrix& mixing) {
  Matrix gain = product(filters, mixing).cwiseAbs();
  gain.array().colwise() /= Array(gain.rowwise().maxCoeff());
  const std::vector<Index> match = best_assignment(gain);
  for (Index m = 0; m < gain.rows(); ++m) gain(m, match[m]) = 0;
  return gain.maxCoeff();
}

double minimum_distance_index(const Matrix& gain) {
  const Matrix shares = gain.rowwise().normalized().cwiseAbs2();
  const std::vector<Index> match = best_assignment(shares);
  double lost = 0;
  for (Index m = 0; m < shares.rows(); ++m) lost += 1 - shares(m, match[m]);
  return std::sqrt(lost / static_cast<double>(shares.rows() - 1));
}

std::string as_csv(const Matrix& values, int digits) {
  std::string csv;
  for (Index row = 0; row < values.rows(); ++row) {
    for (Index c = 0; c < values.cols(); ++c)
      csv += decimal(values(row, c), digits) + (c + 1 < values.cols() ? ',' : '\n');
  }
  return csv;
}

}  // namespace bayesjd::test
