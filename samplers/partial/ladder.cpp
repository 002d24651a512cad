#include "bayesjd/samplers/partial/ladder.hpp"

#include <algorithm>
#include <optional>
#include <set>

#include "bayesjd/core/algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/samplers/partial/turns.hpp"

namespace bayesjd::internal {
namespace {

constexpr Index most_rounds = 500;

// Entry (i, j) is the change in chi^2 if common vector i joins the rest, and column j of the rest
// becomes common. The last row stands for no such vector, and the last column for no such column.
Matrix exchange_costs(const Covariances& covariances, const Matrix& frame, Index common) {
  const Index free = frame.cols() - common;
  Eigen::ArrayXXd costs = Eigen::ArrayXXd::Zero(common + 1, free + 1);
  for (Index k = 0; k < covariances.count(); ++k) {
    const Matrix turned = transformed(frame.transpose(), covariances.matrices[k]);
    const Matrix precision = inverse(turned.bottomRightCorner(free, free));
    const Array variances = turned.diagonal().tail(free);
    const double freedom = covariances.freedom[k];
    costs.row(common).head(free) += freedom * (variances * precision.diagonal().array()).log();
    for (Index i = 0; i < common; ++i) {
      const Vector regression = precision * turned.col(i).tail(free);
      const double residual = turned(i, i) - regression.dot(turned.col(i).tail(free));
      costs.row(i) += freedom * std::log(residual / turned(i, i));
      costs.row(i).head(free) +=
          freedom *
          (variances * (precision.diagonal().array() + regression.array().square() / residual))
              .log();
    }
  }
  return costs;
}

class Ladder {
 public:
  explicit Ladder(const Covariances& covariances)
      : covariances_(covariances),
        top_(covariances.size() - 1),
        width_(std::max<Index>(affordable_climbs(covariances) / 16, 1)) {}

  std::vector<SharedFrame> descend() const {
    std::vector<SharedFrame> rungs(top_ + 1, none_);
    rungs[top_] = best_of(own_axes());
    for (Index m = top_ - 1; m > 0; --m) rungs[m] = best_of(near(rungs[m + 1], -1));
    return rungs;
  }

  std::vector<SharedFrame> search() const {
    std::vector<SharedFrame> rungs;
    std::vector<SharedFrame> rising = {none_};
    parallel_each(2, [&](Index pass) {
      if (pass == 0) rungs = descend();
      while (pass == 1 && std::ssize(rising) <= top_)
        rising.push_back(best_of(near(rising.back(), 1)));
    });
    std::vector<Move> moves;
    for (Index m = 1; m <= top_; ++m) {
      const bool rose = rising[m].statistic < rungs[m].statistic;
      if (rose) rungs[m] = rising[m];
      add_moves(m, rose ? 1 : -1, moves);
    }
    while (!moves.empty()) moves = improve(rungs, moves);
    parallel_each(top_, [&](Index n) { rungs[n + 1] = climbed(rungs[n + 1], fine_gain); });
    // A gain too small to count above can still leave a rung above the next.
    for (Index m = top_ - 1; m > 0; --m) {
      const SharedFrame start = near(rungs[m + 1], -1).front();
      if (start.statistic < rungs[m].statistic) rungs[m] = climbed(start, fine_gain);
    }
    return rungs;
  }

 private:
  struct Move {
    Index rung;
    Index step;
  };

  // Adds the moves from a rung, but for a step of 1 or -1 that has been `tried`.
  void add_moves(Index rung, std::optional<Index> tried, std::vector<Move>& moves) const {
    for (const Index step : {-1, 0, 1}) {
      if (step != tried && rung + step > 0 && (rung < top_ || step < 0))
        moves.push_back({rung, step});
    }
  }

  // Makes the moves side by side, and returns those from the rungs that they improved.
  std::vector<Move> improve(std::vector<SharedFrame>& rungs, const std::vector<Move>& moves) const {
    constexpr double clear_gain = 10 * rough_gain;  // two climbs to one mode end closer than this
    std::vector<SharedFrame> reached(moves.size());
    parallel_each(std::ssize(moves), [&](Index n) {
      reached[n] = best_of(near(rungs[moves[n].rung], moves[n].step));
    });
    std::set<Index> improved;
    for (std::size_t n = 0; n < moves.size(); ++n) {
      const Index m = moves[n].rung + moves[n].step;
      if (!(reached[n].statistic < rungs[m].statistic - clear_gain)) continue;
      rungs[m] = std::move(reached[n]);
      improved.insert(m);
    }
    std::vector<Move> next;
    for (const Index m : improved) add_moves(m, {}, next);
    return next;
  }

  SharedFrame climbed(const SharedFrame& start, double least_gain) const {
    return climb_frame(covariances_, start.frame, start.common == top_ ? top_ + 1 : start.common,
                       least_gain);
  }

  SharedFrame best_of(std::vector<SharedFrame> starts) const {
    parallel_each(std::ssize(starts), [&](Index n) { starts[n] = climbed(starts[n], rough_gain); });
    return *std::ranges::min_element(starts, {}, &SharedFrame::statistic);
  }

  // The first start is the proportional fit, so that all common vectors fit at least as well.
  std::vector<SharedFrame> own_axes() const {
    std::vector<SharedFrame> starts = {{none_.frame, top_}};
    for (const Index k : falling_order(covariances_.freedom)) {
      if (std::ssize(starts) <= 2 * width_)
        starts.push_back({symmetric_eigen(covariances_.matrices[k]).vectors, top_});
    }
    return starts;
  }

  // Freeing one of N common vectors changes nothing, so the least common one is freed beforehand.
  std::vector<SharedFrame> near(SharedFrame shared, Index step) const {
    if (shared.common > top_) {
      Index worst = 0;
      exchange_costs(covariances_, shared.frame, 0).row(0).head(top_ + 1).maxCoeff(&worst);
      shared.frame.col(worst).swap(shared.frame.col(top_));
      shared.common = top_;
    }
    return neighbours(covariances_, shared, step, width_);
  }

  const Covariances& covariances_;
  Index top_;
  Index width_;  // the starts that are tried at each step
  SharedFrame none_{symmetric_eigen(covariances_.pooled(equalising_factors(covariances_))).vectors};
};

}  // namespace

// Where eigenvalues are close, sweeps creep along one path. So after every two the frame leaps
// ahead on it, and stays there if that gains (SQUAREM, by Varadhan and Roland 2008).
SharedFrame climb_frame(const Covariances& covariances, Matrix frame, Index common,
                        double least_gain) {
  const FrameDensity density = profile_likelihood(covariances, common);
  const auto swept = [&](Matrix start) {
    real_numbers.orthonormalise(start);
    turn_pairs(density, start, nullptr);
    turn_columns(density, start, nullptr);
    return start;
  };
  const auto scored = [&](const Matrix& end) {
    return SharedFrame{end, common, -2 * density.log_at(end)};
  };
  SharedFrame best = scored(swept(std::move(frame)));
  for (Index round = 0; round < most_rounds; ++round) {
    const Matrix once = swept(best.frame);
    SharedFrame next = scored(swept(once));
    const Matrix step = once - best.frame;
    const Matrix bend = next.frame - once - step;
    if (const double reach = step.norm() / bend.norm(); reach > 1 && std::isfinite(reach)) {
      SharedFrame leap = scored(swept(best.frame + 2 * reach * step + reach * reach * bend));
      if (leap.statistic < next.statistic) next = std::move(leap);
    }
    const double gain = best.statistic - next.statistic;
    best = std::move(next);
    if (!(gain > least_gain)) break;
  }
  return best;
}

Matrix completed(const Covariances& covariances, const SharedFrame& shared) {
  constexpr double least_gain = 0.1;  // these axes are only starts
  const Index free = covariances.size() - shared.common;
  Matrix frame = shared.frame;
  if (free < 2) return frame;
  const Matrix rest = frame.rightCols(free);
  Covariances within = covariances;
  for (Matrix& matrix : within.matrices) matrix = transformed(rest.transpose(), matrix);
  const Matrix axes = symmetric_eigen(within.pooled(Array::Ones(within.count()))).vectors;
  frame.rightCols(free) = product(rest, climb_frame(within, axes, free, least_gain).frame);
  return frame;
}

std::vector<SharedFrame> neighbours(const Covariances& covariances, const SharedFrame& shared,
                                    Index step, Index count) {
  const Index common = shared.common;
  const Index free = covariances.size() - common;
  const Matrix frame = step < 0 ? shared.frame : completed(covariances, shared);
  const Matrix costs = exchange_costs(covariances, frame, common);
  const Matrix allowed = step > 0   ? Matrix(costs.bottomLeftCorner(1, free))
                         : step < 0 ? Matrix(costs.topRightCorner(common, 1))
                                    : Matrix(costs.topLeftCorner(common, free));
  std::vector<SharedFrame> starts;
  for (const Index place : falling_order(-allowed.reshaped())) {
    if (std::ssize(starts) == count) break;
    const Index leaving = step > 0 ? common : place % allowed.rows();
    const Index joining = step < 0 ? common - 1 : common + place / allowed.rows();
    starts.push_back({frame, common + step, shared.statistic + allowed(place)});
    starts.back().frame.col(leaving).swap(starts.back().frame.col(joining));
  }
  return starts;
}

// A sweep costs about N^3 (N + K).
Index affordable_climbs(const Covariances& covariances) {
  constexpr double budget = 8e6;
  const auto size = static_cast<double>(covariances.size());
  const double cost = size * size * size * (size + static_cast<double>(covariances.count()));
  return static_cast<Index>(std::clamp(budget / cost, 4.0, 64.0));
}

std::vector<SharedFrame> climb_ladder(const Covariances& covariances) {
  return Ladder(covariances).search();
}

std::vector<SharedFrame> descend_ladder(const Covariances& covariances) {
  return Ladder(covariances).descend();
}

// Alternates between the best shared matrix and the best factors, and each step gains.
Array equalising_factors(const Covariances& covariances) {
  constexpr double tolerance = 1e-12;
  Array factors = Array::Ones(covariances.count());
  for (Index step = 0; step < most_rounds; ++step) {
    const Matrix precision = inverse(covariances.pooled(factors));
    Array next = Array::NullaryExpr(factors.size(), [&](Index k) {
      return 1 / precision.cwiseProduct(covariances.matrices[k]).sum();
    });
    next /= next.mean();
    const double change = (next / factors - 1).abs().maxCoeff();
    factors = next;
    if (!(change > tolerance)) break;
  }
  return factors;
}

}  // namespace bayesjd::internal
