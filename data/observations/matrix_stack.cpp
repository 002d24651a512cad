#include "bayesjd/data/observations/matrix_stack.hpp"

#include <algorithm>

#include "bayesjd/core/checks.hpp"
#include "bayesjd/core/hermitian.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/data/observations/matrix_names.hpp"
#include "bayesjd/data/observations/square_trials.hpp"

namespace bayesjd::internal {
namespace {

Matrices slice(const std::vector<double>& values, Index size, Layout layout) {
  const Index count = std::ssize(values) / (size * size);
  const Index step = layout == Layout::knn ? 1 : count;
  Matrices matrices(count);
  for (Index k = 0; k < count; ++k) {
    const double* first = values.data() + (layout == Layout::knn ? k * size * size : k);
    matrices[k] = Eigen::Map<const RowMatrix, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>>(
        first, size, size, {size * step, step});
  }
  return matrices;
}

Layout layout_of_cube(const std::vector<double>& values, Index size) {
  const Matrices first_axis = slice(values, size, Layout::knn);
  check_matrices(first_axis);
  if (all_symmetric(first_axis)) return Layout::knn;
  if (all_symmetric(slice(values, size, Layout::nnk))) return Layout::nnk;
  refuse("is ", describe_shape({size, size, size}),
         " and not symmetric, so it is unclear which axis counts the matrices; set data.layout "
         "(--layout) to KNN for the first, as in NumPy, or NNK for the last, as in MATLAB and R");
}

Layout layout_of(const NumericArray& array, std::optional<Layout> layout) {
  const std::vector<Index>& shape = array.shape;
  if (layout && layout != Layout::knn && layout != Layout::nnk)
    refuse("is read as matrices, so data.layout cannot be an order of epochs; use KNN or NNK");
  if (shape.size() == 2 && shape[0] % shape[1] == 0) return Layout::knn;
  const bool knn = shape.size() == 3 && shape[1] == shape[2];
  const bool nnk = shape.size() == 3 && shape[0] == shape[1];
  if (!knn && !nnk) {
    refuse("is ", describe_shape(shape),
           ", not a stack of square matrices; give K x N x N, N x N x K or KN x N, or set analysis "
           "(--analysis) for a table or a recording");
  }
  if (layout && !(*layout == Layout::knn ? knn : nnk)) {
    refuse("is ", describe_shape(shape), ", which does not fit data.layout ",
           *layout == Layout::knn ? "KNN" : "NNK", "; leave the layout out to have it inferred");
  }
  if (!layout && knn && nnk) return layout_of_cube(array.values, shape[1]);
  return layout.value_or(knn ? Layout::knn : Layout::nnk);
}

}  // namespace

Matrices to_matrices(const NumericArray& array, std::optional<Layout> layout) {
  const Layout found = layout_of(array, layout);
  return slice(array.values, array.shape[1], found);
}

bool holds_matrices(const FileContent& content) {
  const auto* table = std::get_if<Table>(&content);
  const auto holds_numbers = [](const Column& column) { return column.holds_numbers(); };
  if (table && (table->rate || !table->epochs.empty() ||
                table->values.rows() % table->values.cols() != 0 || table->values.hasNaN() ||
                !std::all_of(table->columns.begin(), table->columns.end(), holds_numbers)))
    return false;
  const NumericArray array = named_array(content).array;
  const auto is_finite = [](double value) { return std::isfinite(value); };
  return array.shape[0] % array.shape[1] == 0 &&
         std::all_of(array.values.begin(), array.values.end(), is_finite) &&
         kind_of_square_trials(to_matrices(array, {})) == SquareTrials::covariances;
}

std::optional<Matrices> square_covariances(const NumericArray& array, std::optional<Layout> given) {
  const std::vector<Index>& shape = array.shape;
  for (const Layout layout : {Layout::knn, Layout::nnk}) {
    const bool square = shape.size() == 2 ? layout == Layout::knn
                                          : shape[1] == shape[layout == Layout::knn ? 2 : 0];
    if (!square || given.value_or(layout) != layout) continue;
    Matrices matrices = to_matrices(array, layout);
    if (are_covariances(matrices, given.has_value())) return matrices;
  }
  return {};
}

void refuse_keys_of_samples(const DataConfig& data) {
  constexpr std::string_view is = "is read as matrices";
  data.refuse_unused(data.transpose, "data.transpose", is);
  data.refuse_unused(data.rate.has_value(), "data.rate", is);
  data.refuse_unused(data.missing == Missing::drop, "data.missing", is);
  data.refuse_unused(!data.missing_values.empty(), "data.missing_values", is);
  data.refuse_unused(data.bad == Bad::keep, "data.bad", is);
}

Matrices read_matrices(const DataConfig& data, Observations& observations, Matrices* imaginary) {
  Matrices stack;
  std::vector<std::string>& wanted = observations.channels;
  if (data.fitted) wanted = data.fitted->names;
  const std::string_view source = wanted.empty() ? "the first file" : "the result";
  for (const Path& path : data.paths) {
    at_place(path.string(), [&] {
      refuse_keys_of_samples(data);
      auto [array, names] = named_array(data.content(path, imaginary != nullptr));
      for (const Column& column : data.described.channels) names.push_back(column.name);
      Matrices matrices = to_matrices(array, data.layout);
      data.refuse_unused(
          data.layout == Layout::nnk && array.shape.size() == 2 && matrices.size() > 1,
          "data.layout", "holds matrices one under another");
      check_matrices(matrices);
      const Index size = matrices[0].rows();
      if (!stack.empty() && stack[0].rows() != size) {
        refuse("its matrices are ", size, " x ", size, ", unlike those of ", data.paths[0].string(),
               "; give files with matrices of one size");
      }
      if (const auto given = data.names_for(size, !names.empty()); !given.empty()) names = given;
      observations.file_sizes.push_back(std::ssize(matrices));
      if (wanted.empty()) wanted = names;
      match_names(names, wanted, source, matrices, array.notes);
      for (const std::string& note : array.notes) observations.note(note);
      if (imaginary && !array.imaginary.empty()) {
        Matrices parts = slice(array.imaginary, size, layout_of(array, data.layout));
        match_names(names, wanted, source, parts, array.notes);
        check_hermitian(matrices, parts);
        imaginary->resize(stack.size(), Matrix::Zero(size, size));
        std::move(parts.begin(), parts.end(), std::back_inserter(*imaginary));
      }
      std::move(matrices.begin(), matrices.end(), std::back_inserter(stack));
    });
  }
  if (!imaginary || imaginary->empty() || data.paths.size() == 1) return stack;
  imaginary->resize(stack.size(), Matrix::Zero(stack[0].rows(), stack[0].cols()));
  at_place("the files together", [&] { check_hermitian(stack, *imaginary); });
  return stack;
}

}  // namespace bayesjd::internal
