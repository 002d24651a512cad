#include "product_rate.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <chrono>

double matrix_product_rate() {
  constexpr int size = 512;
  const Eigen::MatrixXd factor = Eigen::MatrixXd::Random(size, size);
  Eigen::MatrixXd product = Eigen::MatrixXd::Zero(size, size);
  double best = 0;
  for (int repeat = 0; repeat < 20; ++repeat) {
    const auto start = std::chrono::steady_clock::now();
    product.noalias() += factor * factor;
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    best = std::max(best, 2e-9 * size * size * size / time.count());
  }
  return product.allFinite() ? best : 0;
}
