#include "signal_functions.hpp"

#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "bayesjd/data/formats/eeg/scalp_sites.hpp"
#include "bayesjd/data/observations/square_trials.hpp"
#include "bayesjd/data/observations/trials.hpp"
#include "bayesjd/data/signals/resolution.hpp"

namespace bayesjd::internal {
namespace {

template <std::size_t Axes>
using ArrayWith = nanobind::ndarray<const double, nanobind::ndim<Axes>, nanobind::c_contig,
                                    nanobind::device::cpu>;

// The array's rows become columns, which is how both lie in memory.
Eigen::Map<const Matrix> rows_as_columns(const ArrayWith<2>& array) {
  return {array.data(), static_cast<Index>(array.shape(1)), static_cast<Index>(array.shape(0))};
}

nanobind::object filter_rows(const ArrayWith<2>& signals,
                             const std::array<std::optional<double>, 2>& band,
                             std::optional<double> rate) {
  return to_numpy(filtered(rows_as_columns(signals), {band[0], band[1]}, rate).transpose());
}

std::vector<double> rounding_of_rows(const ArrayWith<2>& signals) {
  const Vector variances = rounding_variances(rows_as_columns(signals));
  return {variances.begin(), variances.end()};
}

std::vector<Index> place_rows(const ArrayWith<2>& traces) {
  const auto columns = rows_as_columns(traces);
  std::vector<Vector> each;
  for (Index n = 0; n < columns.cols(); ++n) each.emplace_back(columns.col(n));
  return place_traces(each);
}

std::vector<double> weights_of_trace(Index channels) {
  const Vector weights = trace_weights(channels);
  return {weights.begin(), weights.end()};
}

Matrices matrices_of(const ArrayWith<3>& stack) {
  const auto rows = static_cast<Index>(stack.shape(1));
  const auto columns = static_cast<Index>(stack.shape(2));
  Matrices matrices;
  for (Index n = 0; n < static_cast<Index>(stack.shape(0)); ++n)
    matrices.emplace_back(
        Eigen::Map<const Matrix>(stack.data() + n * rows * columns, rows, columns));
  return matrices;
}

double rounding_of_covariances(const ArrayWith<3>& stack) {
  return covariance_rounding(matrices_of(stack)).relative;
}

bool holds_covariances(const ArrayWith<3>& stack, std::optional<bool> if_unclear) {
  if (if_unclear == false)
    return kind_of_square_trials(matrices_of(stack)) == SquareTrials::covariances;
  return are_covariances(matrices_of(stack), if_unclear.has_value());
}

nanobind::tuple whitening_of(const ArrayWith<2>& covariance, const std::vector<double>& variances,
                             double relative, const std::vector<std::string>& names) {
  const Whitening whitening =
      whiten(rows_as_columns(covariance),
             {Eigen::Map<const Vector>(variances.data(), std::ssize(variances)), relative});
  const Observations named{.channels = names};
  return nanobind::make_tuple(
      to_numpy(whitening.forward), to_numpy(whitening.backward),
      lost_rank_note(whitening, [&](Index c) { return named.channel_name(c); }));
}

}  // namespace

nanobind::object to_numpy(const Matrix& matrix) {
  auto copy = std::make_unique<RowMatrix>(matrix);
  const nanobind::capsule owner(
      copy.get(), [](void* memory) noexcept { delete static_cast<RowMatrix*>(memory); });
  return nanobind::ndarray<nanobind::numpy, double>(
             copy.release()->data(),
             {static_cast<std::size_t>(matrix.rows()), static_cast<std::size_t>(matrix.cols())},
             owner)
      .cast();
}

void define_signal_functions(nanobind::module_& module) {
  module.def("filter_rows", &filter_rows, nanobind::arg("signals"), nanobind::arg("band"),
             nanobind::arg("rate").none());
  module.def("rounding_of_rows", &rounding_of_rows);
  module.def("rounding_of_covariances", &rounding_of_covariances);
  module.def("holds_covariances", &holds_covariances, nanobind::arg("stack"),
             nanobind::arg("if_unclear").none());
  module.def("trace_weights", &weights_of_trace);
  module.def("place_traces", &place_rows);
  module.def("whitening_of", &whitening_of);
  module.def("scalp_positions", &scalp_positions);
}

}  // namespace bayesjd::internal
