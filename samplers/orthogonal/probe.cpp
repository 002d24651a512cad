#include "bayesjd/samplers/orthogonal/probe.hpp"

#include "bayesjd/engine/alignment.hpp"
#include "bayesjd/samplers/orthogonal/kernel.hpp"
#include "bayesjd/samplers/orthogonal/mode.hpp"

namespace bayesjd::internal {
namespace {

class FrameProbe final : public ModeProbe {
 public:
  FrameProbe(const Family& family, const Matrices& matrices, const Array& freedom,
             const Model& model, const Mode& mode)
      : family_(family),
        matrices_(matrices),
        freedom_(freedom),
        model_(model),
        schema_(model_.schema()),
        mode_{.state = unpack_state(mode.state), .interior = mode.interior},
        frame_(family.data()) {
    frame_.reset(mode_.state.basis);
  }

  PairFlags alike() const override { return alike_pairs(seen(frame_, mode_.state.parameters)); }

  Matrix gaps() const override { return pair_spread(seen(frame_, mode_.state.parameters)).gap; }

  // Draws hold no columns outside B, so the mode's are used, made orthogonal to the draw's B.
  PairScores scores(const double* draw) const override {
    const Index components = mode_.state.components();
    Parameters parameters = mode_.state.parameters;
    parameters.eigenvalues = schema_.eigenvalues().in(draw) / family_.data().scale;
    if (const Field& variance = schema_.matrix_variance(); variance.size() > 0)
      parameters.noise_variance = variance.in(draw) / family_.variance_unit();
    Matrix basis = mode_.state.basis;
    basis.leftCols(components) = schema_.basis().in(draw);
    Frame frame(family_.data());
    frame.reset(basis);
    return pair_scores(seen(frame, parameters));
  }

  std::optional<LikelihoodRatio> test() const override {
    if (freedom_.size() == 0) return {};
    const PackedData& data = family_.data();
    const Index components = mode_.state.components();
    const Index outside = data.size - components;
    const Array fitted = Array::NullaryExpr(data.count, [&](Index k) {
      Array variances = data.scale * frame_.diagonals().row(k);
      if (outside > 0) variances.tail(outside) = variances.tail(outside).mean();
      return variances.log().sum();
    });
    return likelihood_ratio(
        matrices_, freedom_, fitted,
        data.count * (components + (outside > 0 ? 1 : 0)) + free_angles(data, components),
        data.algebra);
  }

  Refit refit(const Matrices& matrices, const Array& weights, bool with_noise) const override {
    if (matrices.empty()) {
      Frame frame(family_.data());
      frame.reset(mode_.state.basis);
      return {followed(family_, frame, weights), {}};
    }
    const PackedData data(matrices, family_.data().scale, family_.data().algebra);
    Frame frame(data);
    frame.reset(mode_.state.basis);
    const PairSpread noise =
        with_noise ? pair_spread(seen(frame, mode_.state.parameters), &frame_) : PairSpread();
    return {followed(*family_.for_data(data), frame, weights), noise};
  }

  // The mode understates the noise variances of small matrices, so a Gibbs step draws them anew.
  void add_own_noise(const Array& shares, Rng& rng, double* record) const override {
    if (freedom_.size() > 0)
      return add_variance_noise(freedom_ / shares, rng, schema_.eigenvalues().in(record));
    Statistics statistics(family_.data().count, schema_.components());
    family_.observe(frame_, statistics);
    Parameters drawn = mode_.state.parameters;
    family_.initialise(statistics, drawn, Start::bulk);
    family_.draw(statistics, drawn, rng);
    schema_.eigenvalues().in(record) +=
        (family_.data().scale * shares.sqrt()).matrix().asDiagonal() *
        (drawn.eigenvalues - mode_.state.parameters.eigenvalues);
  }

 private:
  Diagonalised seen(const Frame& frame, const Parameters& parameters) const {
    return {frame, mode_.state.components(),
            [&](Index j) { return family_.expected_diagonal(parameters, j); },
            [&](Index i, Index j) { return family_.cross_precision(parameters, i, j); }};
  }

  Vector followed(const Family& family, Frame& frame, const Array& weights) const {
    const Parameters parameters = follow_mode(family, frame, mode_, weights);
    Vector record = model_.record_of({pack_state({frame.basis(), parameters})});
    Aligner(schema_, mode_.state.basis.leftCols(schema_.components())).align(record.data());
    return record;
  }

  const Family& family_;
  const Matrices& matrices_;
  const Array& freedom_;
  const Model& model_;
  const Schema& schema_;
  FrameMode mode_;
  Frame frame_;  // at the mode
};

}  // namespace

std::unique_ptr<ModeProbe> make_frame_probe(const Family& family, const Matrices& matrices,
                                            const Array& freedom, const Model& model,
                                            const Mode& mode) {
  return std::make_unique<FrameProbe>(family, matrices, freedom, model, mode);
}

}  // namespace bayesjd::internal
