#include <bayesjd/engine/fit.hpp>
#include <bayesjd/samplers/simulate.hpp>
#include <iostream>

int main() try {
  const bayesjd::Matrices matrices = bayesjd::simulate({}).matrices;  // of Eigen::MatrixXd
  bayesjd::Options options;
  options.stop.ess = 1000;
  const bayesjd::Result result = bayesjd::fit(matrices, options);
  std::cout << result.components << " components\n" << result.B.mean << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
