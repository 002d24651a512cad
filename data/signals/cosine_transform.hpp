// The orthonormal discrete cosine transform (DCT-II) of each column, and its inverse.
#pragma once

#include <memory>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// The greatest length up to `most` that transforms quickly. Others can take quadratic time.
Index fast_length(Index most);

// An instance caches a table for each length that it has transformed, and serves one thread.
class CosineTransform {
 public:
  CosineTransform();
  ~CosineTransform();

  // In place. Row k of n stands for k / 2n cycles a sample.
  void forward(Eigen::Ref<Matrix> columns);
  void backward(Eigen::Ref<Matrix> columns);

 private:
  struct Fourier;
  std::unique_ptr<Fourier> fourier_;
};

}  // namespace bayesjd::internal
