#include "bayesjd/samplers/mixing/density.hpp"

#include <algorithm>
#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/diagnostics/tails.hpp"

namespace bayesjd::internal {
namespace {

// Returns the log integral over the steady sources' filters, given orthonormal other filters. It is
// a Gaussian integral along those, and across them a moment of a normal matrix's determinant.
double log_steady_integral(double freedom, const PackedData& data, Index steady) {
  const Index parts = data.algebra.parts;
  const double power = freedom - static_cast<double>(parts * data.size);
  double sum = static_cast<double>(parts * steady * data.size) / 2 *
                   std::log(2 * std::numbers::pi / freedom) +
               static_cast<double>(steady) * power / 2 * std::log(2 / freedom);
  for (Index n = parts; n <= parts * steady; n += parts)
    sum += log_gamma((static_cast<double>(n) + power) / 2) - log_gamma(static_cast<double>(n) / 2);
  return sum;
}

// T_k[m,m] is the dot product of C_k's packed entries with those of the filter's outer product.
Matrix powers_of(const PackedData& data, const Matrix& filters) {
  const Index size = data.size;
  Matrix products(data.entries.count(), filters.cols());
  for (Index m = 0; m < filters.cols(); ++m) {
    const auto real = filters.col(m).head(size);
    const auto imaginary = filters.col(m).tail(size);
    products.col(m).head(size) =
        filters.col(m).cwiseAbs2().reshaped(size, data.algebra.parts).rowwise().sum();
    for (Index i = 0, next = size; i < size; next += data.algebra.parts * (size - ++i)) {
      const Index rest = size - i - 1;
      if (!data.algebra.is_complex()) {
        products.col(m).segment(next, rest) = 2 * real[i] * real.tail(rest);
        continue;
      }
      const auto even = real[i] * real.tail(rest) + imaginary[i] * imaginary.tail(rest);
      const auto odd = imaginary[i] * real.tail(rest) - real[i] * imaginary.tail(rest);
      products.col(m)(Eigen::seqN(next, rest, 2)) = even + odd;
      products.col(m)(Eigen::seqN(next + 1, rest, 2)) = even - odd;
    }
  }
  return data.entries.columns() * products;
}

// A recorded filter has unit variance, so the level of its variances is drawn anew.
double draw_level(double shape, const Vector& variances, Rng& rng) {
  return rng.gamma(shape * static_cast<double>(variances.size())) /
         (shape * variances.cwiseInverse().sum());
}

// The steady filters span what is orthogonal to the patterns. The pooled covariance is I, so their
// precision there is Wishart with that mean, and Bartlett's triangular factor gives them.
Matrix draw_steady_filters(Matrix patterns, double freedom, const Algebra& algebra, Rng& rng) {
  const Index steady = algebra.size_of(patterns) - patterns.cols();
  Matrix factor = Matrix::Zero(algebra.parts * steady, steady);
  for (Index j = 0; j < steady; ++j) {
    factor(j, j) = std::sqrt(2 * rng.gamma((freedom - static_cast<double>(algebra.parts * j)) / 2));
    for (Index i = j + 1; i < factor.rows(); ++i) {
      if (i % steady > j) factor(i, j) = rng.normal();
    }
  }
  algebra.orthonormalise(patterns);
  return algebra.product(algebra.completed_basis(patterns).rightCols(steady),
                         factor / std::sqrt(freedom));
}

}  // namespace

Array mixing_pointwise(const MixingSetup& setup, const Schema& schema, const double* draw,
                       Rng& rng) {
  const MixingProblem& problem = setup.problem;
  const Index size = problem.data.size;
  const Index components = schema.components();
  const double freedom = problem.freedom.sum();
  const Algebra& algebra = problem.data.algebra;
  Matrix filters(algebra.parts * size, size);
  filters.leftCols(components) =
      product(schema.filters().in(draw), setup.channels.backward).transpose();
  if (components < size) {
    filters.rightCols(size - components) = draw_steady_filters(
        product(setup.channels.forward, schema.basis().in(draw)), freedom, algebra, rng);
  }
  Unmixing unmixing(problem.data);
  unmixing.reset(filters);
  const Eigen::ArrayXXd powers = unmixing.diagonals();

  const double shape = problem.shape;
  const Array half = problem.freedom / 2;
  Array parts =
      problem.freedom * (algebra.log_volume(filters) + setup.log_jacobian / freedom -
                         static_cast<double>(size) / 2 * std::log(algebra.normal_constant())) -
      half * powers.rightCols(size - components).rowwise().sum() +
      static_cast<double>(components) * ((shape + half).unaryExpr(&log_gamma) - log_gamma(shape));
  for (Index m = 0; m < components; ++m) {
    const double scale = shape * draw_level(shape, schema.eigenvalues().in(draw).col(m), rng);
    parts += shape * std::log(scale) - (shape + half) * (scale + half * powers.col(m)).log();
  }
  return parts;
}

MixingDensity::MixingDensity(const MixingSetup& setup, const Schema& schema,
                             const MixingState& mode)
    : setup_(setup), schema_(schema), components_(mode.components()), mode_(mode.filters) {
  const Index size = problem_.data.size;
  const auto add_amount = [&](Index of, Index to) {
    for (Index part = 0; part < algebra_.parts; ++part) entries_.push_back({part * size + of, to});
  };
  for (Index m = 0; m < components_; ++m) {
    mode_.col(m) *= std::sqrt(mode.variances.col(m).cwiseInverse().mean());
    for (Index j = 0; j < m; ++j) {
      add_amount(j, m);
      add_amount(m, j);
    }
  }
  for (Index m = 0; m < components_; ++m) {
    entries_.push_back({m, m});
    for (Index j = components_; j < size; ++j) add_amount(j, m);
  }
  mode_inverse_ = algebra_.inverse(mode_);

  const double shape = problem_.shape;
  const double freedom = problem_.freedom.sum();
  const auto components = static_cast<double>(components_);
  const double variances = ((shape + problem_.freedom / 2).unaryExpr(&log_gamma) -
                            log_gamma(shape) + shape * std::log(shape))
                               .sum();
  const double log_phases =
      algebra_.is_complex() ? std::log(2 * std::numbers::pi) : std::numbers::ln2;
  constant_ = components * (variances + algebra_.beta() * algebra_.log_volume(mode_) + log_phases) +
              log_gamma(components + 1) +
              log_steady_integral(freedom, problem_.data, size - components_) -
              freedom * static_cast<double>(size) / 2 * std::log(algebra_.normal_constant());
}

// A pair's two amounts are strongly correlated. If coordinates are few, all form one block.
std::vector<Index> MixingDensity::blocks() const {
  constexpr Index few = 36;
  if (components_ == 0) return {};
  if (std::ssize(entries_) <= few) return {std::ssize(entries_)};
  std::vector<Index> lengths(components_ * (components_ - 1) / 2, 2 * algebra_.parts);
  lengths.insert(lengths.end(), components_,
                 algebra_.parts * (problem_.data.size - components_) + 1);
  return lengths;
}

Vector MixingDensity::point_of(const double* record, Rng& rng) const {
  const Matrix filters =
      product(schema_.filters().in(record), setup_.channels.backward).transpose();
  const Matrix variances = schema_.eigenvalues().in(record);
  Matrix amounts = algebra_.in_phase_with(algebra_.product(mode_inverse_, filters),
                                          algebra_.identity(problem_.data.size));
  for (Index m = 0; m < components_; ++m) {
    const double level = draw_level(problem_.shape, variances.col(m), rng);
    const double own = amounts(m, m);
    amounts.col(m) /= own;
    amounts(m, m) = std::log(own * own / level) / 2;
  }
  return Vector::NullaryExpr(std::ssize(entries_),
                             [&](Index n) { return amounts(entries_[n].row, entries_[n].column); });
}

double MixingDensity::log_density(const Vector& point) {
  if (components_ == 0) return setup_.log_jacobian + constant_;
  const PackedData& data = problem_.data;
  Matrix amounts = Matrix::Zero(mode_.rows(), components_);
  for (Index n = 0; n < point.size(); ++n) amounts(entries_[n].row, entries_[n].column) = point[n];
  const Vector log_scales = amounts.diagonal();
  amounts.diagonal().setOnes();
  const std::vector<Index> match = scale_free_match(algebra_.moduli(amounts).topRows(components_));
  if (!std::is_sorted(match.begin(), match.end())) return -HUGE_VAL;

  const Matrix filters = algebra_.product(mode_, amounts);
  const Matrix powers = powers_of(data, filters);
  const Array half = problem_.freedom / 2;
  const double freedom = problem_.freedom.sum();
  double sum = constant_ + freedom * log_scales.sum() +
               (freedom - static_cast<double>(filters.rows())) / 2 *
                   algebra_.log_volume(algebra_.inner_products(filters, filters));
  for (Index m = 0; m < components_; ++m) {
    sum -= ((problem_.shape + half) *
            (problem_.shape + std::exp(2 * log_scales[m]) * half * powers.col(m).array()).log())
               .sum();
  }
  return setup_.log_jacobian + sum;
}

}  // namespace bayesjd::internal
