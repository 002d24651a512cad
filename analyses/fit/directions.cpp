#include "bayesjd/analyses/fit/directions.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {

Matrix unit_directions(const Matrix& sphering, const Matrix& basis) {
  return (sphering.size() > 0 ? product(sphering, basis) : basis).colwise().normalized();
}

Directions posterior_directions(const Result& result, const Matrix& sphering) {
  constexpr Index most_draws = 256;  // per chain
  const Estimate& basis = result.B;
  const Draws& draws = result.draws;
  if (sphering.size() == 0 || draws.draws_per_chain() == 0) {
    const Array lengths = basis.mode.colwise().norm();
    return {Array(basis.sd.colwise().norm()) / lengths,
            Array(basis.mean.cwiseProduct(basis.mode).colwise().sum()) / lengths.square()};
  }
  const Algebra& algebra = draws.store().schema().algebra();
  const Matrix axes = unit_directions(sphering, basis.mode);
  const Index step = 1 + draws.draws_per_chain() / most_draws;
  const Index each = (draws.draws_per_chain() + step - 1) / step;
  // The last row has the squared lengths of the moves.
  const auto sum_over = [&](Index first, Index end) {
    Matrix sum = Matrix::Zero(axes.rows() + 1, axes.cols());
    for (Index n = first; n < end; ++n) {
      const Matrix drawn = unit_directions(sphering, draws.B(n / each, n % each * step));
      const Matrix move = algebra.in_phase_with(drawn, axes) - axes;
      sum.topRows(axes.rows()) += move;
      sum.bottomRows(1) += move.colwise().squaredNorm();
    }
    return sum;
  };
  const Index count = draws.chains() * each;
  const Matrix means =
      parallel_ranges(0, count, pass_cost(axes.size()), sum_over) / static_cast<double>(count);
  const auto moves = means.topRows(axes.rows());
  return {Array(means.row(axes.rows()) - moves.colwise().squaredNorm()).max(0).sqrt(),
          1 + Array(moves.cwiseProduct(axes).colwise().sum())};
}

Matrix mode_filters(const Result& result) {
  const DrawStore& store = result.draws.store();
  return store.schema().filters_in(store.mode());
}

}  // namespace bayesjd::internal
