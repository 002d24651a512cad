// Binds the engine's rules for signals and trials, so that the estimators treat data as it does.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

using InputArray = nanobind::ndarray<const double, nanobind::c_contig, nanobind::device::cpu>;

using Stack =
    nanobind::ndarray<const double, nanobind::ndim<3>, nanobind::c_contig, nanobind::device::cpu>;

// The matrices come out transposed, since numpy stores rows and Eigen columns.
Matrices matrices_of(const Stack& stack);

// Copies the matrix into an array in C order.
nanobind::object to_numpy(const Matrix& matrix);

void define_signal_functions(nanobind::module_& module);

}  // namespace bayesjd::internal
