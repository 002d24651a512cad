#include "bayesjd/samplers/orthogonal/search.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/samplers/orthogonal/mode.hpp"

#include <numeric>
#include <tuple>
#include <vector>
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

constexpr int max_jacobi_sweeps = 100;
constexpr int quick_sweeps = 2;
constexpr int max_swap_rounds = 5;
constexpr int ascent_sweeps = 4;
constexpr double least_rise = 1e-3;  // A smaller rise is a tie, which the sampler may explore.

// Stops when a sweep removes only a tiny share of the off-diagonal sum of squares. On noise-free
// data each sweep removes most of it, so the sweeps go on until only rounding error is left.
void run_jacobi(Frame& frame, Index first, Index end, const Rows& weight, int most_sweeps) {
  const PackedData& data = frame.data();
  const double rounding = 1e-28 * (weight[0] * data.total).sum();
  Rows off_diagonal(1, data.count);
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    const double gain = frame.diagonalise(first, end, weight);
    frame.unexplained(data.size, off_diagonal);
    if (gain <= 1e-5 * (weight[0] * off_diagonal[0]).sum() + rounding) return;
  }
}

// Stops early, since columns that fit only noise would keep gaining a little for a hundred sweeps.
template <typename Real>
Matrix loosely_diagonalised(const PackedData& data, const Matrix& basis, const Rows& weight) {
  constexpr double least_share = 0.04;
  FrameOf<Real> frame(data);
  frame.reset(basis);
  double gained = 0;
  for (int sweep = 0; sweep < max_jacobi_sweeps; ++sweep) {
    const double gain = frame.diagonalise(0, data.size, weight);
    gained += gain;
    if (!(gain > least_share * gained)) break;
  }
  return frame.basis();
}

// An order of the frame's columns, of which the first M are B.
class ColumnChoice {
 public:
  ColumnChoice(const Family& family, const Frame& frame, Index components)
      : family_(family),
        terms_(family.column_terms(frame)),
        components_(components),
        order_(family.data().size) {
    std::iota(order_.begin(), order_.end(), 0);
    tally(components_);
  }

  const std::vector<Index>& order() const { return order_; }
  double score() const { return family_.column_score(inside_, outside_, components_); }

  // Fills B one column at a time, each the best given those before it. That overlooks columns which
  // pay only together, as those of an artefact do. So the present choice stays if it is better.
  void choose_greedily() {
    const std::vector<Index> present = order_;
    const double present_score = score();
    for (Index chosen = 0; chosen < components_; ++chosen) {
      tally(chosen);
      Index best = chosen;
      double best_score = score_with(-1, order_[chosen], chosen + 1);
      for (Index out = chosen + 1; out < std::ssize(order_); ++out) {
        const double score = score_with(-1, order_[out], chosen + 1);
        if (score > best_score) std::tie(best, best_score) = std::pair(out, score);
      }
      std::swap(order_[chosen], order_[best]);
    }
    tally(components_);
    if (!(present_score > score() + least_rise)) return;
    order_ = present;
    tally(components_);
  }

  // Returns whether any swap was made.
  bool swap_while_rising() {
    Index swaps = 0;
    for (; swaps < 2 * std::ssize(order_); ++swaps) {
      double best_score = score() + least_rise;
      std::pair<Index, Index> best{0, 0};
      for (Index in = 0; in < components_; ++in) {
        for (Index out = components_; out < std::ssize(order_); ++out) {
          const double score = score_with(order_[in], order_[out], components_);
          if (score > best_score) std::tie(best, best_score) = std::pair(std::pair(in, out), score);
        }
      }
      if (best.second == 0) break;
      std::swap(order_[best.first], order_[best.second]);
      tally(components_);
    }
    return swaps > 0;
  }

 private:
  void tally(Index chosen) {
    inside_ = Array::Zero(terms_.base.size());
    outside_ = terms_.base;
    for (Index n = 0; n < std::ssize(order_); ++n) {
      if (n < chosen) {
        inside_ += terms_.inside.col(order_[n]).array();
      } else {
        outside_ += terms_.outside.col(order_[n]).array();
      }
    }
  }

  // The score if column `enters` joined B, and column `leaves`, unless negative, left it.
  double score_with(Index leaves, Index enters, Index components) {
    poll_interrupt();
    trial_inside_ = inside_ + terms_.inside.col(enters).array();
    trial_outside_ = (outside_ - terms_.outside.col(enters).array()).max(terms_.base);
    if (leaves >= 0) {
      trial_inside_ -= terms_.inside.col(leaves).array();
      trial_outside_ += terms_.outside.col(leaves).array();
    }
    return family_.column_score(trial_inside_, trial_outside_, components);
  }

  const Family& family_;
  ColumnTerms terms_;
  Index components_;
  std::vector<Index> order_;
  Array inside_, outside_, trial_inside_, trial_outside_;
};

void put_best_first(const Family& family, Frame& frame, Index count) {
  ColumnChoice choice(family, frame, count);
  choice.choose_greedily();
  frame.reorder(choice.order());
}

State state_of(const Family& family, const Frame& frame, Index components) {
  Statistics statistics(family.data().count, components);
  State state{frame.basis(), Parameters(family.data().count, components)};
  family.observe(frame, statistics);
  family.initialise(statistics, state.parameters, Start::bulk);
  return state;
}

// Gives each matrix equal influence, whatever its norm. Weights based on the residuals would let
// the frame fit one symmetric matrix exactly.
Rows even_weights(const PackedData& data) {
  Rows weight(1, data.count);
  weight[0] = (data.total > 1e-200).select(data.total.inverse(), 0);
  return weight;
}

// Between swaps, the columns from M to `end` are diagonalised by at most `sweeps` sweeps.
void swap_columns_in(const Family& family, Frame& frame, Index components, Index end, int sweeps) {
  FrameWeights weights(frame.data().count, components);
  for (int round = 0; round < max_swap_rounds; ++round) {
    ColumnChoice choice(family, frame, components);
    if (round == 0) choice.choose_greedily();
    if (!choice.swap_while_rising() && round > 0) break;
    frame.reorder(choice.order());

    // Optimise B, then diagonalise the other columns to expose the best ones for the next swap.
    for (int sweep = 0; sweep < ascent_sweeps; ++sweep) {
      family.weigh(state_of(family, frame, components).parameters, weights);
      frame.rotate_all(weights, nullptr);
    }
    run_jacobi(frame, components, end, even_weights(frame.data()), sweeps);
  }
}

// If M is small and the frame is wide, only the best 2M + 8 columns are refined.
Index columns_to_refine(const PackedData& data, Index components) {
  const Index end = 2 * components + 8;
  return is_wide(data) && 2 * end <= data.size ? end : data.size;
}

// Whether every column of B is clearly stronger than noise. In pure noise, the best column's
// squared eigenvalues sum to about (sqrt(K) + sqrt(2 beta N))^2 times the noise variance.
bool stand_clear_of_noise(const Frame& frame, Index components) {
  const PackedData& data = frame.data();
  const auto size = static_cast<double>(data.size);
  Rows off_diagonal(1, data.count);
  frame.unexplained(data.size, off_diagonal);
  const Array noise = (2 * off_diagonal[0] / (data.algebra.beta() * size * (size - 1))).max(1e-200);
  const Array level = frame.diagonals().rightCols(data.size - components).rowwise().mean();
  const Eigen::ArrayXXd squares =
      (frame.diagonals().leftCols(components).array().colwise() - level).square();
  const double reach =
      std::sqrt(static_cast<double>(data.count)) + std::sqrt(2 * data.algebra.beta() * size);
  return (squares.colwise() / noise).colwise().sum().minCoeff() > 1.5 * reach * reach;
}

}  // namespace

Matrix diagonalise_frame(const PackedData& data, const Matrix& basis) {
  Frame frame(data);
  frame.reset(basis);
  run_jacobi(frame, 0, data.size, even_weights(data), max_jacobi_sweeps);
  return frame.basis();
}

Matrix open_search(const PackedData& data, const Matrix& basis) {
  if (!is_wide(data)) return diagonalise_frame(data, basis);
  const bool in_floats = gains_from_floats(data) && data.total.minCoeff() > 1e-12;
  return (in_floats ? loosely_diagonalised<float>
                    : loosely_diagonalised<double>)(data, basis, even_weights(data));
}

// If only the best columns were refined and a column of B then looks like noise, a weak component
// may have been missed, so all N columns are searched.
State search_start(const Family& family, const Matrix& opened, Index components, Search search) {
  constexpr int thin_sweeps = 6;
  const PackedData& data = family.data();
  Frame frame(data);
  frame.reset(opened);
  if (components == 0) return state_of(family, frame, components);

  const bool quick = is_wide(data) && search == Search::quick;
  if (const Index end = columns_to_refine(data, components); end < data.size) {
    const int sweeps = quick ? quick_sweeps : thin_sweeps;
    put_best_first(family, frame, end);
    run_jacobi(frame, 0, end, even_weights(data), sweeps);
    swap_columns_in(family, frame, components, end, sweeps);
    if (quick || stand_clear_of_noise(frame, components))
      return state_of(family, frame, components);
    frame.reset(opened);
  }
  const int sweeps = quick ? quick_sweeps : max_jacobi_sweeps;
  if (is_wide(data)) run_jacobi(frame, 0, data.size, even_weights(data), sweeps);
  if (components < data.size) swap_columns_in(family, frame, components, data.size, sweeps);
  return state_of(family, frame, components);
}

State search_from(const Family& family, const Matrix& basis, Index components) {
  const PackedData& data = family.data();
  Frame frame(data);
  frame.reset(basis);
  const Index end = columns_to_refine(data, components);
  if (end < data.size) put_best_first(family, frame, end);
  if (components > 0 && components < data.size)
    swap_columns_in(family, frame, components, end,
                    is_wide(data) ? quick_sweeps : max_jacobi_sweeps);
  return state_of(family, frame, components);
}

Vector nested_log_likelihoods(const Family& family, const Matrix& basis, Index first, Index end) {
  Frame frame(family.data());
  frame.reset(basis);
  put_best_first(family, frame, end - 1);
  Vector each(end - first);
  parallel_each(each.size(),
                [&](Index n) { each[n] = log_likelihood_at(family, frame, first + n); });
  return each;
}

State state_at(const Family& family, const Matrix& basis, Index components) {
  Frame frame(family.data());
  frame.reset(basis);
  return state_of(family, frame, components);
}

}  // namespace bayesjd::internal
