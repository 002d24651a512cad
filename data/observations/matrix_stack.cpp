#include "bayesjd/data/observations/matrix_stack.hpp"

#include "bayesjd/core/checks.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/data/observations/matrix_names.hpp"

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

Matrices slice_cube(const std::vector<double>& values, Index size) {
  Matrices first_axis = slice(values, size, Layout::knn);
  check_matrices(first_axis);
  if (all_symmetric(first_axis)) return first_axis;
  Matrices last_axis = slice(values, size, Layout::nnk);
  if (all_symmetric(last_axis)) return last_axis;
  refuse("is ", describe_shape({size, size, size}),
         " and not symmetric, so it is unclear which axis counts the matrices; set data.layout "
         "(--layout) to KNN for the first, as in NumPy, or NNK for the last, as in MATLAB and R");
}

}  // namespace

Matrices to_matrices(const NumericArray& array, std::optional<Layout> layout) {
  const std::vector<Index>& shape = array.shape;
  if (layout && layout != Layout::knn && layout != Layout::nnk)
    refuse("is read as matrices, so data.layout cannot be an order of epochs; use KNN or NNK");
  if (shape.size() == 2 && shape[0] % shape[1] == 0)
    return slice(array.values, shape[1], Layout::knn);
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
  if (!layout && knn && nnk) return slice_cube(array.values, shape[1]);
  return slice(array.values, shape[1], layout.value_or(knn ? Layout::knn : Layout::nnk));
}

void refuse_keys_of_samples(const DataConfig& data) {
  constexpr std::string_view is = "is read as matrices";
  data.refuse_unused(data.transpose, "data.transpose", is);
  data.refuse_unused(data.rate.has_value(), "data.rate", is);
  data.refuse_unused(data.missing == Missing::drop, "data.missing", is);
  data.refuse_unused(!data.missing_values.empty(), "data.missing_values", is);
  data.refuse_unused(data.bad == Bad::keep, "data.bad", is);
}

Matrices read_matrices(const DataConfig& data, Observations& observations) {
  Matrices stack;
  std::vector<std::string>& wanted = observations.channels;
  if (data.fitted) wanted = data.fitted->names;
  const std::string_view source = wanted.empty() ? "the first file" : "the result";
  for (const Path& path : data.paths) {
    at_place(path.string(), [&] {
      refuse_keys_of_samples(data);
      auto [array, names] = named_array(data.content(path));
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
      if (wanted.empty()) wanted = names;
      match_names(names, wanted, source, matrices, array.notes);
      for (const std::string& note : array.notes) observations.note(note);
      std::move(matrices.begin(), matrices.end(), std::back_inserter(stack));
    });
  }
  return stack;
}

}  // namespace bayesjd::internal
