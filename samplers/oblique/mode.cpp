#include "bayesjd/samplers/oblique/mode.hpp"

#include "bayesjd/samplers/common/frame.hpp"
#include "bayesjd/samplers/common/secants.hpp"

namespace bayesjd::internal {
namespace {

// The precision of an angle that is spread over a quarter turn.
constexpr double loose_precision = 5;

// Returns Q such that lambda' Q lambda sums lambda' S^-1 lambda over all 2 x 2 blocks of S.
Matrix pair_leverages(const Matrix& information) {
  const Array own = information.diagonal();
  Eigen::ArrayXXd inverse_determinants =
      (own.matrix().lazyProduct(own.matrix().transpose()) - information.cwiseAbs2())
          .array()
          .inverse();
  inverse_determinants.matrix().diagonal().setZero();
  Matrix form = -information.array() * inverse_determinants;
  form.diagonal() = inverse_determinants.matrix().lazyProduct(own.matrix());
  return form;
}

// Approximates the inverse Hessian by a sum of two parts. The first is the step of alternating
// least squares, which copes with columns that are far from orthogonal. It overlooks that two
// columns with similar eigenvalues can turn together almost for free, so the second adds that turn.
class InverseCurvature {
 public:
  InverseCurvature(const Regression& regression, Matrix information, const Matrix& gradient)
      : basis_(regression.basis()) {
    constexpr double longest_turn = 0.3;
    const Matrix& cosines = regression.cosines();
    information.diagonal().array() = (1 + 1e-12) * information.diagonal().array() + 1;
    alternating_ = inverse(2 * information.cwiseProduct(cosines));

    // The turn moves b_m by own_m b_l, and b_l by cross_ml own_l b_m.
    own_ = information.diagonal().cwiseSqrt().cwiseInverse();
    const Eigen::ArrayXXd correlations = own_.asDiagonal() * information * own_.asDiagonal();
    cross_ = (correlations > 0).select(-1, Eigen::ArrayXXd::Ones(own_.size(), own_.size()));
    const Eigen::ArrayXXd squares = cosines.array().square();
    const Eigen::ArrayXXd stiffness =
        (1 - squares).square() / (1 + squares) * (1 - correlations.abs());
    const Eigen::ArrayXXd reach = own_.replicate(1, own_.size());
    gain_ =
        (1 - stiffness) / (4 * stiffness + 1e-12 +
                           slopes(gradient).abs() * reach.max(reach.transpose()) / longest_turn);
    gain_.matrix().diagonal().setZero();
  }

  Matrix operator()(const Matrix& gradient) const {
    const Matrix move = product(gradient, alternating_) +
                        product(basis_, (gain_ * slopes(gradient)).matrix()) * own_.asDiagonal();
    return move - basis_ * move.cwiseProduct(basis_).colwise().sum().asDiagonal();
  }

 private:
  Eigen::ArrayXXd slopes(const Matrix& gradient) const {
    const Eigen::ArrayXXd each = inner_products(basis_, gradient) * own_.asDiagonal();
    return each + cross_ * each.transpose();
  }

  const Matrix& basis_;
  Matrix alternating_;
  Vector own_;
  Eigen::ArrayXXd cross_;
  Eigen::ArrayXXd gain_;
};

// Held variances keep their proportions, and only their level follows the fit.
enum class Variances { held, estimated };

// Alternates between the variances and a few steps of L-BFGS on B, in which the eigenvalues are
// always at their best.
class ObliqueClimber {
 public:
  ObliqueClimber(const NormalErrors& errors, State start, Array emphasis,
                 Variances variances = Variances::estimated)
      : errors_(errors),
        variances_(variances),
        emphasis_(std::move(emphasis)),
        fit_(errors, start.basis),
        parameters_(std::move(start.parameters)) {
    reweigh();
  }

  const Matrix& basis() const { return fit_.basis(); }

  // Returns whether it gained more than `tolerance` nats.
  bool round(double tolerance) {
    constexpr int steps = 5;
    const double start = height(fit_);
    if (basis().rows() > 1 && basis().cols() > 0) {
      gradient_ = gradient();
      int taken = 0;
      while (taken < steps && step(tolerance / steps)) ++taken;
    }
    const double gain = height(fit_) - start;
    const Array before = weights_;
    const Array variance = parameters_.noise_variance;
    reweigh();
    memory_.scale(weights_.sum() / before.sum());
    const double change = (parameters_.noise_variance / variance).log().square().sum();
    return gain + change > tolerance;
  }

  void climb(Patience patience) {
    const double tolerance = patience.tolerance * static_cast<double>(basis().cols() + 1);
    int rounds = 0;
    while (rounds < patience.rounds && round(tolerance)) ++rounds;
  }

  ObliqueMode mode() {
    parameters_.eigenvalues = fit_.mean_eigenvalues(parameters_.signal_ratio);
    const double log_likelihood = errors_.log_likelihood(
        (fit_.squares(parameters_.eigenvalues) / parameters_.noise_variance).sum(), parameters_);
    return {
        {basis(), parameters_}, log_likelihood, log_likelihood + errors_.log_prior(parameters_)};
  }

 private:
  double height(const Regression& fit) const {
    return -(weights_ * fit.penalised_squares(parameters_.signal_ratio)).sum() / 2;
  }

  Matrix gradient() const { return fit_.gradient(parameters_.signal_ratio, weights_, false); }

  // The degrees of freedom that each matrix spends on B. Each pair of columns takes two, and each
  // column one for every direction outside B. The matrices share them by what they tell.
  Array leverages(const Matrix& eigenvalues) const {
    const auto size = static_cast<double>(basis().rows());
    const auto components = static_cast<double>(basis().cols());
    Matrix information = information_of(eigenvalues, emphasis_ / parameters_.noise_variance);
    information.diagonal().array() =
        (1 + 1e-12) * information.diagonal().array() + loose_precision / 2;
    Matrix form = pair_leverages(information);
    if (components > size) form *= (size - 1) / (components - 1);
    form.diagonal() += std::max(size - components, 0.0) * information.diagonal().cwiseInverse();
    return product(eigenvalues, form).cwiseProduct(eigenvalues).rowwise().sum().array() /
           parameters_.noise_variance;
  }

  void reweigh() {
    Array& variance = parameters_.noise_variance;
    if (variances_ == Variances::held) {
      variance *= (fit_.penalised_squares(parameters_.signal_ratio) / variance).mean() /
                  errors_.observations();
    } else {
      estimate_variances();
      estimate_variances();
    }
    weights_ = emphasis_ / variance;
  }

  // B can fit any two matrices exactly, and the joint density has a spike wherever it does. So each
  // noise variance counts only the degrees of freedom that its matrix has left, as in restricted
  // maximum likelihood. A learned scale is then moved at once to where these estimates balance.
  void estimate_variances() {
    const Prior& prior = errors_.prior();
    Array& variance = parameters_.noise_variance;
    Array& ratio = parameters_.signal_ratio;
    const Matrix eigenvalues = fit_.mean_eigenvalues(ratio);
    const Array spent = fit_.spent_freedom(ratio);
    Array squares = fit_.squares(eigenvalues);
    Array spare =
        (errors_.observations() - spent - leverages(eigenvalues)).max(0) + 1 / errors_.count();
    if (errors_.is_shared()) {
      squares = (emphasis_ * squares).sum();
      spare = (emphasis_ * spare).sum();
    }
    variance = (2 * errors_.likeliest_noise_scale(parameters_) + squares) /
               (2 * prior.noise_shape + spare);
    if (!prior.noise_scale)
      variance *= (emphasis_ * squares / variance).sum() / (emphasis_ * spare).sum();
    ratio = (2 * prior.signal_scale + eigenvalues.rowwise().squaredNorm().array() / variance) /
            (2 * prior.signal_shape + spent);
    parameters_.noise_scale = errors_.likeliest_noise_scale(parameters_);
  }

  Matrix direction() const {
    const InverseCurvature solve(
        fit_, information_of(fit_.mean_eigenvalues(parameters_.signal_ratio), weights_), gradient_);
    double factor = 1;  // which makes that guess right along the last step
    if (!memory_.kept().empty()) {
      const Secants::Secant& last = memory_.kept().back();
      factor = last.curvature / dot(last.change, solve(last.change));
    }
    return memory_.direction(gradient_,
                             [&](const Matrix& slopes) { return Matrix(factor * solve(slopes)); });
  }

  // Returns false if the predicted gain is under `tolerance` nats, or rounding prevents any gain.
  bool step(double tolerance) {
    Matrix move = direction();
    if (!(dot(move, gradient_) / 2 > tolerance)) return false;
    move *= std::min(1.0, 1 / move.colwise().norm().maxCoeff());
    for (int attempt = 0; attempt < 5; ++attempt, move *= 0.3) {
      Regression next(errors_, basis() + move);
      if (!(height(next) > height(fit_))) continue;
      move = next.basis() - basis();
      fit_ = std::move(next);
      Matrix change = std::exchange(gradient_, gradient());
      change -= gradient_;
      if (const double curvature = dot(move, change); curvature > 0)
        memory_.add({move, change, curvature});
      return true;
    }
    return memory_.forget();
  }

  const NormalErrors& errors_;
  Variances variances_;
  Array emphasis_;
  Regression fit_;
  Parameters parameters_;
  Array weights_;  // the emphasis over the noise variances
  Matrix gradient_;
  Secants memory_{20};
};

}  // namespace

Matrix first_columns(const PackedData& data, Index components, Rng& rng) {
  constexpr int sweeps = 6;
  Frame frame(data);
  frame.reset(random_basis(data.size, rng));
  Rows weight(1, data.count);
  weight[0] = (data.total + 1e-200).inverse();
  for (int sweep = 0; sweep < sweeps; ++sweep) frame.diagonalise(0, data.size, weight);
  const Vector strengths = inner_products(frame.diagonals().cwiseAbs2(), weight[0].matrix());
  Matrix columns = normal_matrix(data.size, std::max(data.size, components), rng);
  columns.leftCols(data.size) = frame.basis()(Eigen::indexing::all, falling_order(strengths));
  return columns;
}

// Far from a mode, the prior would split a strong component among several columns, and a matrix
// with a weak one would be taken for noisy. So plain least squares comes first.
ObliqueMode climb_oblique(const NormalErrors& errors, const Matrix& basis, Patience patience) {
  const PackedData& data = errors.data();
  State start{basis, {data.count, basis.cols()}};
  start.parameters.noise_variance = (data.total + errors.least_residual()) / errors.observations();
  if (errors.is_shared()) start.parameters.noise_variance = start.parameters.noise_variance.mean();
  start.parameters.signal_ratio = 1e12;
  ObliqueClimber climber(errors, std::move(start), Array::Ones(data.count), Variances::held);
  climber.climb({0.1, sketch_patience.rounds});
  return climb_oblique(errors, climber.mode().state, patience);
}

ObliqueMode climb_oblique(const NormalErrors& errors, State start, Patience patience) {
  ObliqueClimber climber(errors, std::move(start), Array::Ones(errors.data().count));
  climber.climb(patience);
  return climber.mode();
}

State follow_oblique(const NormalErrors& errors, State start, const Array& emphasis) {
  constexpr int most_rounds = 12;
  constexpr double small_round = 0.1;
  constexpr double lost = 0.6;  // after a move this large, the column is undetermined anyway
  const Matrix origin = start.basis;
  ObliqueClimber climber(errors, std::move(start), emphasis);
  const auto distance_from = [&](const Matrix& other) -> Array {
    return (climber.basis() - other).colwise().norm();
  };
  for (int n = 0; n < most_rounds; ++n) {
    const Matrix before = climber.basis();
    if (!climber.round(1e-9)) break;
    const Array moved = distance_from(origin);
    if ((distance_from(before) <= small_round * moved || moved > lost).all()) break;
  }
  return climber.mode().state;
}

double oblique_bic(const NormalErrors& errors, Index components, double log_likelihood) {
  const PackedData& data = errors.data();
  const Index parameters = components * (data.size - 1 + data.count) + errors.noise_groups();
  return -2 * log_likelihood +
         static_cast<double>(parameters) * std::log(errors.observations() * errors.count());
}

}  // namespace bayesjd::internal
