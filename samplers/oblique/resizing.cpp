#include "bayesjd/samplers/oblique/resizing.hpp"

#include <algorithm>
#include <numeric>

namespace bayesjd::internal {

// Dropping term m adds lambda_km^2 / H_mm to the squared error, where H is the inverse of G. The
// other terms then take over what they can of it.
Elimination eliminate(const NormalErrors& errors, const State& state) {
  const Regression fit(errors, state.basis);
  Matrix eigenvalues = fit.fitted_eigenvalues();
  Matrix inverse_gram = fit.inverse_gram();
  std::vector<Index> left(state.components());
  std::iota(left.begin(), left.end(), 0);
  Elimination result{{}, eigenvalues};
  const auto loss = [&](Index m) {
    return eigenvalues.col(m).array().square() / inverse_gram(m, m);
  };
  while (!left.empty()) {
    const Index least = std::ranges::min(
        left, {}, [&](Index m) { return (loss(m) / state.parameters.noise_variance).sum(); });
    result.losses.col(std::ssize(result.order)) = loss(least);
    result.order.push_back(least);
    std::erase(left, least);
    const Eigen::RowVectorXd shares = inverse_gram.row(least) / inverse_gram(least, least);
    eigenvalues -= Vector(eigenvalues.col(least)).lazyProduct(shares);
    inverse_gram -= Vector(inverse_gram.col(least)).lazyProduct(shares);
  }
  return result;
}

Matrix resized_basis(const NormalErrors& errors, const State& state, Index components) {
  if (components <= state.components()) {
    const std::vector<Index> order = eliminate(errors, state).order;
    return state.basis(Eigen::indexing::all, std::vector(order.end() - components, order.end()));
  }
  const Index size = state.basis.rows();
  Matrix basis = state.basis;
  while (basis.cols() < components) {
    const Regression fit(errors, basis);
    Matrix squares = Matrix::Zero(size, size);
    for (const Matrix& residual : fit.standardised_residuals(state.parameters.noise_variance))
      squares += product(residual, residual);
    basis.conservativeResize(size, basis.cols() + 1);
    basis.rightCols<1>() = symmetric_eigen(squares).vectors.rightCols<1>();
  }
  return basis;
}

}  // namespace bayesjd::internal
