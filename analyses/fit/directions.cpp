#include "bayesjd/analyses/fit/directions.hpp"

#include "bayesjd/core/linear_algebra.hpp"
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
  Matrix sums = Matrix::Zero(axes.rows(), axes.cols());
  Array squares = Array::Zero(axes.cols());
  double count = 0;
  for (Index chain = 0; chain < draws.chains(); ++chain) {
    for (Index draw = 0; draw < draws.draws_per_chain();
         draw += 1 + draws.draws_per_chain() / most_draws) {
      const Matrix move =
          algebra.in_phase_with(unit_directions(sphering, draws.B(chain, draw)), axes) - axes;
      sums += move;
      squares += Array(move.colwise().squaredNorm());
      ++count;
    }
  }
  sums /= count;
  return {(squares / count - Array(sums.colwise().squaredNorm())).max(0).sqrt(),
          1 + Array(sums.cwiseProduct(axes).colwise().sum())};
}

Matrix mode_filters(const Result& result) {
  const DrawStore& store = result.draws.store();
  return store.schema().filters_in(store.mode());
}

}  // namespace bayesjd::internal
