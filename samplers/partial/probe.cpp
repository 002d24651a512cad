#include "bayesjd/samplers/partial/probe.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/engine/alignment.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "bayesjd/samplers/partial/ladder.hpp"

namespace bayesjd::internal {
namespace {

class LevelProbe final : public ModeProbe {
 public:
  LevelProbe(const LevelModel& model, const Mode& mode)
      : model_(model),
        groups_(model.groups),
        mode_(LevelState::unpack(mode.state)),
        data_(groups_.observed.matrices),
        frame_(data_) {
    mode_.frame = completed(groups_.regular, {mode_.frame, mode_.common()});
    frame_.reset(mode_.frame);
    variances_ = variances_along(groups_.regular.matrices, mode_.frame, data_.size);
    variances_.leftCols(mode_.common()) = mode_.eigenvalues;
  }

  PairFlags alike() const override { return alike_pairs(seen(frame_, variances_)); }

  Matrix gaps() const override { return pair_spread(seen(frame_, variances_)).gap; }

  // Draws hold only the common vectors, so the rest is the mode's, made orthogonal to them.
  PairScores scores(const double* draw) const override {
    Matrix basis = mode_.frame;
    basis.leftCols(mode_.common()) = model_.schema().basis().in(draw);
    Matrix variances = variances_;
    variances.leftCols(mode_.common()) = model_.schema().eigenvalues().in(draw);
    Frame frame(data_);
    frame.reset(basis);
    return pair_scores(seen(frame, variances));
  }

  std::optional<LikelihoodRatio> test() const override {
    return test_level(model_.level, groups_.observed, mode_);
  }

  Refit refit(const Matrices& matrices, const Array& weights, bool with_noise) const override {
    Covariances covariances =
        matrices.empty() ? groups_.regular : Groups(matrices, groups_.observed.freedom).regular;
    covariances.freedom *= weights;
    Refit refit{model_.record_for(covariances,
                                  fit_level(model_.level, covariances, mode_.frame, rough_gain))};
    Aligner(model_.schema(), mode_.frame.leftCols(mode_.common())).align(refit.record.data());
    if (!with_noise) return refit;
    const PackedData data(matrices, data_.scale);
    Frame frame(data);
    frame.reset(mode_.frame);
    refit.noise = pair_spread(seen(frame, variances_), &frame_);
    return refit;
  }

  // A proportional matrix has only a factor of its own, and an equal one has nothing.
  void add_own_noise(const Array& shares, Rng& rng, double* record) const override {
    auto variances = model_.schema().eigenvalues().in(record);
    const Array freedom = groups_.observed.freedom / shares;
    if (!model_.level.is_pooled()) return add_variance_noise(freedom, rng, variances);
    if (model_.level.structure == Structure::equal) return;
    Array factors = Array::Ones(freedom.size());
    add_variance_noise(static_cast<double>(data_.size) * freedom, rng,
                       {factors.data(), factors.size(), 1});
    variances.array().colwise() *= factors;
  }

 private:
  Diagonalised seen(const Frame& frame, const Matrix& variances) const {
    const auto expected = [&](Index j) -> Array { return variances.col(j) / data_.scale; };
    return {frame, mode_.common(), expected, [this, expected](Index i, Index j) -> Array {
              return groups_.observed.freedom / (expected(i) * expected(j));
            }};
  }

  const LevelModel& model_;
  const Groups& groups_;
  LevelState mode_;
  PackedData data_;
  Frame frame_;       // at the mode
  Matrix variances_;  // K x N, along the columns of the mode's frame
};

}  // namespace

std::unique_ptr<ModeProbe> make_level_probe(const LevelModel& model, const Mode& mode) {
  return std::make_unique<LevelProbe>(model, mode);
}

std::optional<LikelihoodRatio> test_level(const Level& level, const Covariances& covariances,
                                          const LevelState& mode) {
  const Index size = covariances.size();
  const Index count = covariances.count();
  const Array fitted = Array::NullaryExpr(
      count, [&](Index k) { return log_determinant(mode.fitted(k, covariances.matrices[k])); });
  return likelihood_ratio(covariances.matrices, covariances.freedom, fitted,
                          count * size * (size + 1) / 2 - level.freedom(size, count));
}

std::vector<MatrixTerm> level_terms(const Covariances& covariances, const LevelState& mode) {
  std::vector<MatrixTerm> terms;
  for (Index k = 0; k < covariances.count(); ++k) {
    const Matrix& covariance = covariances.matrices[k];
    const Matrix fitted = transformed(mode.frame, mode.fitted(k, covariance));
    const double freedom = covariances.freedom[k];
    terms.push_back(
        {normal_log_likelihood(covariance, freedom, fitted), -freedom / 2 * inverse(fitted)});
  }
  return terms;
}

}  // namespace bayesjd::internal
