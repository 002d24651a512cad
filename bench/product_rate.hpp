// One core's speed at a dense matrix product: the limit that a kernel is held against.
#pragma once

// In GFLOP/s, the best of several products of 512 x 512 doubles by Eigen.
[[gnu::visibility("default")]] double matrix_product_rate();
