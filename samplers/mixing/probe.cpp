#include "bayesjd/samplers/mixing/probe.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/engine/alignment.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "bayesjd/samplers/mixing/sphering.hpp"

namespace bayesjd::internal {
namespace {

// If the data cannot separate two sources of unit variance, what it leaves undetermined is a
// rotation of the pair. So the checks of an orthogonal fit apply here too.
class MixingProbe final : public ModeProbe {
 public:
  MixingProbe(const MixingSetup& setup, const Matrices& testable, const Model& model,
              const Mode& mode)
      : setup_(setup),
        problem_(setup.problem),
        testable_(testable),
        mode_(unpack_mixing(mode.state)),
        model_(model),
        schema_(model_.schema()),
        unmixing_(problem_.data) {
    unmixing_.reset(mode_.filters);
    const Vector record = model_.record_of(mode);
    patterns_ = schema_.basis().in(record.data());
  }

  PairFlags alike() const override { return alike_pairs(seen(unmixing_, mode_.variances)); }
  Matrix gaps() const override { return pair_spread(seen(unmixing_, mode_.variances)).gap; }
  Matrix sphering() const override { return setup_.channels.forward; }

  // Draws hold no steady filters, so the mode's are used, made orthogonal to the draw's patterns.
  PairScores scores(const double* draw) const override {
    const Index components = mode_.components();
    const Matrix own = product(schema_.filters().in(draw), setup_.channels.backward).transpose();
    const Matrix patterns = product(setup_.channels.forward, schema_.basis().in(draw));
    Matrix filters =
        mode_.filters - algebra_.product(own, algebra_.inner_products(patterns, mode_.filters));
    filters.colwise().normalize();
    filters.leftCols(components) = own;
    Unmixing unmixing(problem_.data);
    unmixing.reset(filters);
    const Matrix variances = schema_.eigenvalues().in(draw);
    return pair_scores(seen(unmixing, variances));
  }

  std::optional<LikelihoodRatio> test() const override {
    if (testable_.empty()) return {};
    const PackedData& data = problem_.data;
    const Index components = mode_.components();
    const Array fitted = unmixing_.diagonals().leftCols(components).array().log().rowwise().sum() -
                         2 * algebra_.log_volume(mode_.filters);
    return likelihood_ratio(
        testable_, problem_.freedom, fitted,
        data.entries.count() + free_angles(data, components) + components * (data.count - 1),
        algebra_);
  }

  // New matrices are not sphered. The filters are mapped to their coordinates and back instead.
  Refit refit(const Matrices& matrices, const Array& weights, bool with_noise) const override {
    if (matrices.empty()) return {record_of(followed(problem_, weights, mode_.filters)), {}};
    // Reweighting cannot make well-conditioned matrices singular, so those need no floor.
    Matrices floored = problem_.tolerates_floats ? Matrices() : matrices;
    floor_singular(floored);
    const MixingProblem problem(floored.empty() ? matrices : floored, problem_.freedom,
                                problem_.shape, problem_.tolerates_floats, algebra_);
    const Matrix start = inner_products(setup_.fitted.forward, mode_.filters);
    MixingState state = followed(problem, weights, start);
    state.filters = inner_products(setup_.fitted.backward, state.filters);
    if (!with_noise) return {record_of(state), {}};
    Unmixing changed(problem.data);
    changed.reset(start);
    return {record_of(state), pair_spread(seen(changed, mode_.variances), &unmixing_)};
  }

  void add_own_noise(const Array& shares, Rng& rng, double* record) const override {
    add_variance_noise(problem_.freedom / shares, rng, schema_.eigenvalues().in(record));
  }

 private:
  Diagonalised seen(const Unmixing& unmixing, const Matrix& variances) const {
    const auto expected = [&variances](Index j) -> Array {
      if (j < variances.cols()) return variances.col(j);
      return Array::Ones(variances.rows());
    };
    return {unmixing, variances.cols(), expected, [this, expected](Index i, Index j) -> Array {
              return problem_.freedom / (expected(i) * expected(j));
            }};
  }

  MixingState followed(const MixingProblem& problem, const Array& weights,
                       const Matrix& start) const {
    return at_unit_variance(problem, setup_.pooling * weights,
                            follow_mixing(problem, weights, start, mode_.components()));
  }

  Vector record_of(const MixingState& state) const {
    Vector record = model_.record_of({pack_mixing({state})});
    Aligner(schema_, patterns_).align(record.data());
    return record;
  }

  const MixingSetup& setup_;
  const MixingProblem& problem_;
  const Algebra& algebra_ = problem_.data.algebra;
  const Matrices& testable_;
  MixingState mode_;
  const Model& model_;
  const Schema& schema_;
  Unmixing unmixing_;  // at the mode
  Matrix patterns_;
};

}  // namespace

std::unique_ptr<ModeProbe> make_mixing_probe(const MixingSetup& setup, const Matrices& testable,
                                             const Model& model, const Mode& mode) {
  return std::make_unique<MixingProbe>(setup, testable, model, mode);
}

}  // namespace bayesjd::internal
