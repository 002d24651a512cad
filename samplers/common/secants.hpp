// The memory of L-BFGS, for a climb whose steps are matrices.
#pragma once

#include <deque>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

inline double dot(const Matrix& one, const Matrix& other) {
  return one.reshaped().dot(other.reshaped());
}

class Secants {
 public:
  struct Secant {
    Matrix move;
    Matrix change;     // by which the gradient fell
    double curvature;  // the inner product of the two, which must be positive
  };

  explicit Secants(std::size_t most) : most_(most) {}

  const std::deque<Secant>& kept() const { return kept_; }

  void add(Secant secant) {
    if (kept_.size() == most_) kept_.pop_front();
    kept_.push_back(std::move(secant));
  }

  // Returns whether there was anything to forget.
  bool forget() { return !std::exchange(kept_, {}).empty(); }

  // Follows a change in the scale of the function that is climbed.
  void scale(double factor) {
    for (Secant& secant : kept_) {
      secant.change *= factor;
      secant.curvature *= factor;
    }
  }

  // Turns a gradient into a step. `solve` applies a first guess of the inverse curvature.
  template <typename Solve>
  Matrix direction(Matrix move, const Solve& solve) const {
    std::vector<double> shares(kept_.size());
    for (std::size_t n = kept_.size(); n-- > 0;) {
      shares[n] = dot(kept_[n].move, move) / kept_[n].curvature;
      move -= shares[n] * kept_[n].change;
    }
    move = solve(move);
    for (std::size_t n = 0; n < kept_.size(); ++n)
      move += (shares[n] - dot(kept_[n].change, move) / kept_[n].curvature) * kept_[n].move;
    return move;
  }

 private:
  std::size_t most_;
  std::deque<Secant> kept_;
};

}  // namespace bayesjd::internal
