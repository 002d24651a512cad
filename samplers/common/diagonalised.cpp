#include "bayesjd/samplers/common/diagonalised.hpp"

#include <algorithm>
#include <numeric>

#include "bayesjd/diagnostics/tails.hpp"
#include "bayesjd/samplers/common/frame.hpp"

namespace bayesjd::internal {
namespace {

// A weighted mean of squares that are chi-squared on 1 degree of freedom if the model holds.
struct MeanSquare {
  void add(const MeanSquare& part, double factor) {
    weights += factor * part.weights;
    squared_weights += factor * factor * part.squared_weights;
    sum += factor * part.sum;
  }

  double value() const { return sum / weights; }

  // Tests two-sidedly whether the mean differs from 1, with Satterthwaite's degrees of freedom. A
  // mean within a factor 1.15 of 1 always passes, since it changes an interval by only about 7%.
  bool differs(double level) const {
    constexpr double harmless = 1.15;
    if (!(value() > harmless || value() < 1 / harmless)) return false;
    const double freedom = weights * weights / squared_weights;
    const double tail = chi_squared_tail(freedom * value(), freedom);
    return std::min(tail, 1 - tail) < level / 2;
  }

  double weights = 0;
  double squared_weights = 0;
  double sum = 0;
};

}  // namespace

PairScores::PairScores(Index count, Index components, Index directions)
    : squares(Matrix::Zero(components, directions)),
      concentration(squares),
      variance(squares),
      information(Matrix::Zero(count, components)) {}

void PairScores::add(Index i, Index j, const Array& weights, const Array& squared_residuals,
                     double angle_variance) {
  squares(i, j) = (weights * squared_residuals).sum();
  concentration(i, j) = weights.square().sum();
  variance(i, j) = angle_variance;
  for (const Index m : {i, j}) {
    if (m < information.cols()) information.col(m).array() += weights;
  }
}

// Matrix k gives the angle of columns i and j the information w_k = (lambda_ki - lambda_kj)^2 /
// var(T_k[i,j]), and the squared score w_k z_k^2, where z_k is T_k[i,j] over its sd. The angle's
// real variance is about sum w z^2 / (sum w)^2, and the posterior's 1 / sum w. At a posterior draw,
// unlike at the mode, the z of a true model are standard normal with no loss of freedom.
PairScores pair_scores(const Diagonalised& draw) {
  const Congruence& frame = draw.matrices;
  PairScores scores(frame.data().count, draw.components, frame.data().size);
  for (Index i = 0; i < draw.components; ++i) {
    for (Index j = i + 1; j < frame.data().size; ++j) {
      const Array precision = draw.precision(i, j);
      const Array weights = precision * (draw.expected(i) - draw.expected(j)).square();
      if (const double information = weights.sum(); information > 0)
        scores.add(i, j, weights / information, precision * frame.mean_square(i, j),
                   1 / information);
    }
  }
  scores.concentration /= frame.data().algebra.beta();  // each square is the mean of that many
  return scores;
}

// A mean over draws varies less than one draw's value, so the tests are a little conservative.
ScoreScatter score_scatter(const std::vector<PairScores>& draws) {
  constexpr double component_level = 0.03;
  constexpr double pair_level = 0.01;
  const auto mean = [&](Matrix PairScores::*field, Index i, Index j) {
    double sum = 0;
    for (const PairScores& draw : draws) sum += (draw.*field)(i, j);
    return sum / static_cast<double>(draws.size());
  };
  const Index size = draws[0].squares.cols();
  const Index components = draws[0].squares.rows();
  const auto pairs = static_cast<double>(free_angles(size, components));
  ScoreScatter scatter{Vector(components)};
  std::vector<MeanSquare> columns(components);
  for (Index i = 0; i < components; ++i) {
    for (Index j = i + 1; j < size; ++j) {
      const double variance = mean(&PairScores::variance, i, j);
      if (!(variance > 0)) continue;
      const MeanSquare pair{1, mean(&PairScores::concentration, i, j),
                            mean(&PairScores::squares, i, j)};
      if (pair.differs(pair_level / pairs)) {
        scatter.as_expected = false;
        scatter.worst_pair = std::max(scatter.worst_pair, std::sqrt(pair.value()));
      }
      columns[i].add(pair, variance);
      if (j < components) columns[j].add(pair, variance);
    }
  }
  for (Index m = 0; m < components; ++m) {
    scatter.sd_ratio[m] = std::sqrt(columns[m].value());
    scatter.as_expected = scatter.as_expected &&
                          !columns[m].differs(component_level / static_cast<double>(components));
  }
  return scatter;
}

// If two components have equal eigenvalues, p = (T_ii - T_jj) / 2 and q = T_ij are both noise, and
// the mode just rotates the pair until p is the larger. The posterior can then look sharp, so this
// tests the gap between the two sums of squares instead. In units of the noise variance, the gap is
// chi-squared on 2 degrees of freedom for K = 1. For large K, its square is 4K times such a
// variable. A complex q adds a degree of freedom, and the test is then cautious for large K.
bool separable(const Array& p, const Array& squared_q, const Array& precision,
               const Algebra& algebra) {
  const double critical = algebra.is_complex() ? 16.3 : 13.8;  // the 0.1% points
  const double least = (precision * squared_q).sum();
  const double gap = (precision * p.square()).sum() - least;
  const double noise =
      std::max(least, static_cast<double>(precision.size()));  // larger for a poor fit
  return gap * gap > critical * (critical + 4 * noise);
}

PairFlags alike_pairs(const Diagonalised& mode) {
  const Congruence& frame = mode.matrices;
  const Index components = mode.components;
  return PairFlags::NullaryExpr(components, components, [&](Index i, Index j) {
    return i < j && !separable((frame.entry(i, i) - frame.entry(j, j)) / 2, frame.mean_square(i, j),
                               mode.precision(i, j), frame.data().algebra);
  });
}

// The gap is the modulus of the weighted sum of (p + iq)^2, which no rotation of the pair changes.
void PairSpread::set(Index i, Index j, const Array& p, const Array& q, const Array& precision) {
  cross(i, j) = (precision * q * q).sum();
  gap(i, j) = std::hypot((precision * (p * p - q * q)).sum(), 2 * (precision * p * q).sum());
}

PairSpread pair_spread(const Diagonalised& mode, const Congruence* origin) {
  const Congruence& frame = mode.matrices;
  const Index components = mode.components;
  PairSpread spread(components);
  Array p;
  Array q;
  for (Index j = 0; j < components; ++j) {
    for (Index i = 0; i < j; ++i) {
      p = (frame.entry(i, i) - frame.entry(j, j)) / 2;
      q = frame.entry(i, j);
      if (origin) {
        p -= (origin->entry(i, i) - origin->entry(j, j)) / 2;
        q -= origin->entry(i, j);
      }
      spread.set(i, j, p, q, mode.precision(i, j));
    }
  }
  return spread;
}

std::vector<std::vector<Index>> linked_groups(const PairFlags& pairs) {
  std::vector<Index> label(pairs.rows());
  std::iota(label.begin(), label.end(), 0);
  for (Index i = 0; i < pairs.rows(); ++i) {
    for (Index j = i + 1; j < pairs.rows(); ++j) {
      if (!pairs(i, j)) continue;
      const auto [kept, merged] = std::minmax({label[i], label[j]});
      std::replace(label.begin(), label.end(), merged, kept);
    }
  }
  std::vector<std::vector<Index>> groups(label.size());
  for (Index m = 0; m < pairs.rows(); ++m) groups[label[m]].push_back(m);
  std::erase_if(groups, [](const auto& group) { return group.size() < 2; });
  return groups;
}

}  // namespace bayesjd::internal
