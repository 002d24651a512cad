#include "signal_functions.hpp"

#include <nanobind/eigen/dense.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/set.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <nlohmann/json.hpp>

#include "bayesjd/analyses/csp.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/data/formats/eeg/channels.hpp"
#include "bayesjd/data/formats/eeg/scalp_sites.hpp"
#include "bayesjd/data/observations/marks.hpp"
#include "bayesjd/data/observations/square_trials.hpp"
#include "bayesjd/data/observations/trials.hpp"
#include "bayesjd/data/signals/balancing.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/resolution.hpp"
#include "bayesjd/data/signals/trial_moments.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/samplers/model_kind.hpp"
#include "description.hpp"

namespace bayesjd::internal {
namespace {

using BandEdges = std::array<std::optional<double>, 2>;

Matrix filter_columns(const Matrix& samples, const BandEdges& band, std::optional<double> rate) {
  return filtered(samples, {band[0], band[1]}, rate);
}

// Which of a recording's rows are bad, and which follow a cut.
std::pair<RowMask, std::set<Index>> marked_rows(
    const std::vector<std::tuple<double, double, std::string>>& events, double rate, Index count) {
  Table table{.values = Matrix(count, 0), .rate = rate};
  for (const auto& [onset, duration, label] : events)
    table.events.push_back({onset, duration, label, role_of(label)});
  return {bad_rows(table, {}), cut_rows(table)};
}

double rounding_of_covariances(const Stack& stack) {
  return covariance_rounding(matrices_of(stack)).relative;
}

bool holds_covariances(const Stack& stack, std::optional<bool> if_unclear) {
  if (if_unclear == false)
    return kind_of_square_trials(matrices_of(stack)) == SquareTrials::covariances;
  return are_covariances(matrices_of(stack), if_unclear.has_value());
}

Index rank_of(const Matrix& covariance, const Vector& variances, double relative) {
  return at_place("X", [&] { return whiten(covariance, {variances, relative}).rank(); });
}

// The classes' sample sizes, the notes on the data, and the arrays of the mode. Those are empty
// unless `mode_of_pair` finds it.
nanobind::tuple csp_classes(const std::string& config, const Stack& covariances,
                            const std::string& description) {
  Config request = parse_config(parse_json(config), "");
  read_description(parse_json(description), request.data);
  const ArrayDescription& known = request.data.described;
  Dataset dataset{.observations = {.trials = matrices_of(covariances),
                                   .labels = request.data.given_labels,
                                   .rounding = known.rounding.value()}};
  for (const Column& channel : known.channels)
    dataset.observations.channels.push_back(channel.name);
  at_place("X", [&] { prepare_classes(request, dataset); });
  const nanobind::dict arrays;
  if (const auto mode = mode_of_pair(dataset)) {
    arrays["B"] = to_numpy(mode->B);
    arrays["eigenvalues"] = to_numpy(mode->variances);
    arrays["filters"] = to_numpy(inner_products(mode->B, dataset.whitening.forward));
    arrays["patterns"] = to_numpy(product(dataset.whitening.backward, mode->B));
  }
  return nanobind::make_tuple(dataset.sample_sizes, dataset.observations.notes, arrays);
}

}  // namespace

Matrices matrices_of(const Stack& stack) {
  const auto rows = static_cast<Index>(stack.shape(1));
  const auto columns = static_cast<Index>(stack.shape(2));
  Matrices matrices;
  for (Index n = 0; n < static_cast<Index>(stack.shape(0)); ++n)
    matrices.emplace_back(
        Eigen::Map<const Matrix>(stack.data() + n * rows * columns, rows, columns));
  return matrices;
}

nanobind::object to_numpy(const Matrix& matrix) {
  return nanobind::cast(RowMatrix(matrix));
}

void define_signal_functions(nanobind::module_& module) {
  module.def("filtered", &filter_columns, nanobind::arg("samples"), nanobind::arg("band"),
             nanobind::arg("rate").none());
  module.def("band_share", [](const BandEdges& band, double rate) {
    return Passband{band[0], band[1]}.share(rate);
  });
  module.def("window_rows", &window_rows);
  module.def("marked_rows", &marked_rows);
  module.def("check_config",
             [](const std::string& config) { parse_config(parse_json(config), ""); });
  module.def("rounding_variances", &rounding_variances);
  module.def("rounding_of_covariances", &rounding_of_covariances);
  module.def("holds_covariances", &holds_covariances, nanobind::arg("stack"),
             nanobind::arg("if_unclear").none());
  module.def("trace_weights", &trace_weights);
  module.def("place_traces", &place_traces);
  module.def("rank_of", &rank_of);
  module.def("are_covariances",
             [](const Stack& stack) { return !why_no_covariances(matrices_of(stack)); });
  module.def("common_rank", [](const Stack& stack) {
    const Matrices matrices = matrices_of(stack);
    return common_rank(side_by_side(matrices), stored_precision(matrices));
  });
  module.def("scale_free_match", &scale_free_match);
  module.def("centred", &centred);
  module.def("covariance", &covariance);
  module.def("shrunk", &shrunk);
  module.def("csp_classes", &csp_classes);
  module.def("scalp_positions", &scalp_positions);
}

}  // namespace bayesjd::internal
