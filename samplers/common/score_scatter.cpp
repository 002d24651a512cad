#include "bayesjd/samplers/common/score_scatter.hpp"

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

// Matrix k gives the angle of columns i and j the information w_k = (lambda_ki - lambda_kj)^2 /
// var(T_k[i,j]), and the squared score w_k z_k^2, where z_k is T_k[i,j] over its sd. The angle's
// real variance is about sum w z^2 / (sum w)^2, and the posterior's 1 / sum w. At a posterior draw,
// unlike at the mode, the z of a true model are standard normal with no loss of freedom.
ScoreScatter score_scatter(const Diagonalised& draw) {
  constexpr double component_level = 0.03;
  constexpr double pair_level = 0.01;
  const Congruence& frame = draw.matrices;
  const Index size = frame.data().size;
  const Index components = draw.components;
  const auto pairs = static_cast<double>(free_angles(size, components));
  ScoreScatter scatter{Vector(components), true, 1, Matrix::Zero(frame.data().count, components)};
  std::vector<MeanSquare> columns(components);
  for (Index i = 0; i < components; ++i) {
    for (Index j = i + 1; j < size; ++j) {
      const Array precision = draw.precision(i, j);
      Array weights = precision * (draw.expected(i) - draw.expected(j)).square();
      const double information = weights.sum();
      if (!(information > 0)) continue;
      weights /= information;
      const MeanSquare pair{1, weights.square().sum(),
                            (weights * precision * frame.entry(i, j).square()).sum()};
      if (pair.differs(pair_level / pairs)) {
        scatter.as_expected = false;
        scatter.worst_pair = std::max(scatter.worst_pair, std::sqrt(pair.value()));
      }
      for (const Index m : {i, j}) {
        if (m >= components) continue;
        columns[m].add(pair, 1 / information);
        scatter.information.col(m).array() += weights;
      }
    }
  }
  for (Index m = 0; m < components; ++m) {
    scatter.sd_ratio[m] = std::sqrt(columns[m].value());
    scatter.as_expected = scatter.as_expected &&
                          !columns[m].differs(component_level / static_cast<double>(components));
  }
  return scatter;
}

}  // namespace bayesjd::internal
