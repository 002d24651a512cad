#include "bayesjd/samplers/oblique/probe.hpp"

#include "bayesjd/engine/alignment.hpp"
#include "bayesjd/samplers/oblique/mode.hpp"
#include "bayesjd/samplers/oblique/planes.hpp"

namespace bayesjd::internal {
namespace {

class ObliqueProbe final : public ModeProbe {
 public:
  ObliqueProbe(const ObliqueSetup& setup, const Model& model, const Mode& mode)
      : setup_(setup),
        schema_(model.schema()),
        mode_(unpack_state(mode.state)),
        precision_(mode_.parameters.noise_variance.inverse()),
        patterns_(schema_.basis().in(model.record_of(mode).data())) {
    for_each_plane([&](Index m, Index l, const Eigen::ArrayX3d& blocks) {
      const Matrix axes = symmetric_eigen(information_of(blocks, precision_)).vectors;
      axes_[{m, l}] = axes(Eigen::indexing::all, {1, 0});
      const Eigen::ArrayX2d minor = blocks.matrix().lazyProduct(axes_[{m, l}]);
      alike_(m, l) = !separable(minor.col(0), minor.col(1).array().square(), precision_);
      spread_.set(m, l, minor.col(0), minor.col(1), precision_);
    });
  }

  PairFlags alike() const override { return alike_; }
  Matrix gaps() const override { return spread_.gap; }
  Matrix sphering() const override {
    return setup_.has_sources ? setup_.channels.forward : Matrix();
  }
  std::optional<LikelihoodRatio> test() const override { return {}; }

  // At a draw, the residuals of a true model are normal in every direction. Those between two
  // columns tell how each leans towards the other, and the rest how a column leaves B's span.
  PairScores scores(const double* draw) const override {
    State state = recorded_state(setup_, schema_, draw);
    const Index size = state.basis.rows();
    const Matrix eigenvalues = state.parameters.eigenvalues;
    const Array precision = state.parameters.noise_variance.inverse();
    const Matrix information = information_of(eigenvalues, precision);
    const Index directions = std::max(size, components_);
    const Matrix outside = symmetric_eigen(product(state.basis, state.basis.transpose()))
                               .vectors.leftCols(directions - components_);
    state.basis = (Matrix(size, directions) << state.basis, outside).finished();
    state.parameters.eigenvalues.conservativeResizeLike(Matrix::Zero(precision.size(), directions));
    const Planes planes(errors_.data(), state);

    PairScores scores(precision.size(), components_, directions);
    for (Index m = 0; m < components_; ++m) {
      for (Index l = m + 1; l < directions; ++l) {
        const double cosine = state.basis.col(m).dot(state.basis.col(l));
        const Array errors = planes.residual(m, l) * std::sqrt(2 / (1 + cosine * cosine));
        Array weights = precision * eigenvalues.col(m).array().square() / information(m, m);
        double variance = 1 / (2 * information(m, m));
        if (l < components_) {  // adds what the other column's eigenvalues tell beyond that
          const Array rest =
              eigenvalues.col(l) - information(m, l) / information(m, m) * eigenvalues.col(m);
          const double own = (precision * rest.square()).sum();
          weights = (weights + precision * rest.square() / own) / 2;
          variance = (1 + information(l, l) / information(m, m)) / (4 * own);
        }
        if (weights.allFinite()) scores.add(m, l, weights, precision * errors.square(), variance);
      }
    }
    return scores;
  }

  Refit refit(const Matrices& matrices, const Array& weights, bool with_noise) const override {
    if (matrices.empty()) return {record_of(follow_oblique(errors_, mode_, weights)), {}};
    const PackedData data(matrices, errors_.data().scale);
    const Vector record = record_of(follow_oblique(errors_.for_data(data), mode_, weights));
    if (!with_noise) return {record, {}};
    PairSpread noise(components_);
    State change = mode_;
    change.parameters.eigenvalues = Regression(errors_.for_data(data), mode_.basis)
                                        .mean_eigenvalues(mode_.parameters.signal_ratio);
    const Planes changed(data, change);
    for_each_plane([&](Index m, Index l, const Eigen::ArrayX3d& blocks) {
      const Eigen::ArrayX2d minor =
          (changed.of(m, l).value().blocks - blocks).matrix().lazyProduct(axes_.at({m, l}));
      noise.set(m, l, minor.col(0), minor.col(1), precision_);
    });
    return {record, noise};
  }

  void add_own_noise(const Array& shares, Rng& rng, double* record) const override {
    const Matrix noise = Regression(errors_, mode_.basis).draw_eigenvalues(mode_.parameters, rng) -
                         mode_.parameters.eigenvalues;
    const Vector squares = product(setup_.channels.forward, patterns_).colwise().squaredNorm();
    schema_.eigenvalues().in(record) +=
        shares.sqrt().matrix().asDiagonal() * noise *
        (errors_.data().scale * squares.cwiseInverse()).asDiagonal();
  }

 private:
  template <typename Visit>
  void for_each_plane(const Visit& visit) const {
    for (Index l = 0; l < components_; ++l) {
      for (Index m = 0; m < l; ++m) {
        if (const auto plane = planes_.of(m, l)) visit(m, l, plane->blocks);
      }
    }
  }

  Vector record_of(const State& state) const {
    Vector record = Vector::Zero(schema_.length());
    record_state(setup_, schema_, state, record.data());
    Aligner(schema_, patterns_).align(record.data());
    return record;
  }

  const ObliqueSetup& setup_;
  const NormalErrors& errors_ = setup_.errors;
  const Schema& schema_;
  Index components_ = schema_.components();
  State mode_;
  Planes planes_{errors_.data(), mode_};
  Array precision_;
  Matrix patterns_;

  // In the plane of two columns, the matrices' blocks spread along two of their three axes. If the
  // two have proportional eigenvalues, they spread along one, and the minor two are both noise.
  std::map<std::pair<Index, Index>, Eigen::Matrix<double, 3, 2>> axes_;
  PairFlags alike_ = PairFlags::Constant(components_, components_, true);
  PairSpread spread_{components_};
};

}  // namespace

std::unique_ptr<ModeProbe> make_oblique_probe(const ObliqueSetup& setup, const Model& model,
                                              const Mode& mode) {
  return std::make_unique<ObliqueProbe>(setup, model, mode);
}

}  // namespace bayesjd::internal
