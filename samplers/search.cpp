#include "bayesjd/samplers/search.hpp"
#include "bayesjd/core/interrupt.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <vector>

namespace bayesjd::internal {
namespace {

constexpr int max_jacobi_sweeps = 100;
constexpr int max_swap_rounds = 5;
constexpr int ascent_sweeps = 4;

// Sweeps until one removes only a sliver of the off-diagonal mass. On exact data each removes most
// of it, down to rounding.
void run_jacobi(Frame& frame, Index first, const Rows& weight) {
  const PackedData& data = frame.data();
  const double rounding = 1e-28 * (weight[0] * data.total).sum();
  Rows off_diagonal(1, data.count);
  for (int sweep = 0; sweep < max_jacobi_sweeps; ++sweep) {
    const double gain = frame.diagonalise(first, weight);
    frame.unexplained(data.size, off_diagonal);
    if (gain <= 1e-5 * (weight[0] * off_diagonal[0]).sum() + rounding) return;
  }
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

  // Fills B one column at a time, each the best given those before it.
  void choose_greedily() {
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
  }

  // True if any swap was made.
  bool swap_while_rising() {
    // A smaller rise is a tie, which the sampler is free to explore.
    constexpr double least_rise = 1e-3;
    Index swaps = 0;
    for (; swaps < 2 * std::ssize(order_); ++swaps) {
      double best_score = family_.column_score(inside_, outside_, components_) + least_rise;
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

State state_of(const Family& family, const Frame& frame, Index components) {
  Statistics statistics(family.data().count, components);
  State state{frame.basis(), Parameters(family.data().count, components)};
  family.observe(frame, statistics);
  family.initialise(statistics, state.parameters, Start::bulk);
  return state;
}

// Each matrix counts alike, whatever its size. Weights from the residuals would let the frame fit
// one symmetric matrix exactly.
Rows even_weights(const PackedData& data) {
  Rows weight(1, data.count);
  weight[0] = (data.total > 1e-200).select(data.total.inverse(), 0);
  return weight;
}

}  // namespace

Matrix diagonalise_frame(const PackedData& data, const Matrix& basis) {
  Frame frame(data);
  frame.reset(basis);
  run_jacobi(frame, 0, even_weights(data));
  return frame.basis();
}

State search_start(const Family& family, const Matrix& diagonalised, Index components) {
  const PackedData& data = family.data();
  Frame frame(data);
  frame.reset(diagonalised);
  if (components == data.size || components == 0) return state_of(family, frame, components);

  FrameWeights weights(data.count, components);
  for (int round = 0; round < max_swap_rounds; ++round) {
    ColumnChoice choice(family, frame, components);
    if (round == 0) choice.choose_greedily();
    if (!choice.swap_while_rising() && round > 0) break;
    frame.reset(frame.basis()(Eigen::all, choice.order()));

    // Let B settle, and find the best candidates in what it leaves.
    for (int sweep = 0; sweep < ascent_sweeps; ++sweep) {
      family.weigh(state_of(family, frame, components).parameters, weights);
      frame.rotate_all(weights, nullptr);
    }
    run_jacobi(frame, components, even_weights(data));
  }
  return state_of(family, frame, components);
}

State state_at(const Family& family, const Matrix& basis, Index components) {
  Frame frame(family.data());
  frame.reset(basis);
  return state_of(family, frame, components);
}

}  // namespace bayesjd::internal
