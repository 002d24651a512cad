#include "bayesjd/samplers/oblique/model.hpp"

#include "bayesjd/samplers/common/summaries.hpp"
#include "bayesjd/samplers/oblique/chain.hpp"
#include "bayesjd/samplers/oblique/density.hpp"
#include "bayesjd/samplers/oblique/faults.hpp"
#include "bayesjd/samplers/oblique/mode.hpp"
#include "bayesjd/samplers/oblique/resizing.hpp"

namespace bayesjd::internal {
namespace {

constexpr std::string_view anchor_prefix = "anchor_";

Arrays pack_chain(const State& state, const Tuning& tuning) {
  Arrays arrays = pack_state(state);
  for (auto& [name, array] : pack_state(tuning.anchor))
    arrays[std::string(anchor_prefix) + name] = std::move(array);
  arrays["stride"] = Matrix::Constant(1, 1, tuning.stride);
  return arrays;
}

Tuning unpack_tuning(const Arrays& arrays) {
  Arrays anchor;
  for (const auto& [name, array] : arrays) {
    if (name.starts_with(anchor_prefix)) anchor[name.substr(anchor_prefix.size())] = array;
  }
  return {unpack_state(anchor), arrays.at("stride")(0, 0)};
}

class ObliqueKernel final : public ChainKernel {
 public:
  ObliqueKernel(const ObliqueSetup& setup, const Schema& schema) : setup_(setup), schema_(schema) {}

  // A sweep leaves no rounding error to clear, so the chart is kept unless the anchor is new.
  void load(const Arrays& state) override {
    if (!chain_ || state != save())
      chain_.emplace(setup_.errors, unpack_state(state), unpack_tuning(state));
  }

  // The engine records every sweep after the warm-up.
  void sweep(Rng& rng, double* record) override {
    const double log_likelihood = chain_.value().sweep(rng, record == nullptr);
    if (!record) return;
    record_state(setup_, schema_, chain_.value().state, record);
    record[Schema::log_likelihood] = log_likelihood;
  }

  Arrays save() const override { return pack_chain(chain_.value().state, chain_.value().tuning); }

 private:
  const ObliqueSetup& setup_;
  const Schema& schema_;
  std::optional<ObliqueChain> chain_;
};

class ObliqueModel final : public Model, Sketcher, EvidenceSource {
 public:
  ObliqueModel(const ObliqueSetup& setup, Candidate description)
      : Model(std::move(description)), setup_(setup) {}

  Arrays start(const Arrays& common) const override {
    return from(common.at("basis").leftCols(components_), rough_patience).state;
  }

  bool accepts(const Arrays& state) const override {
    const State shape{Matrix(data_.size, components_), {data_.count, components_}};
    return has_shapes_of(pack_chain(shape, {shape}), state);
  }

  std::unique_ptr<ChainKernel> kernel() const override {
    return std::make_unique<ObliqueKernel>(setup_, schema());
  }

  Mode climb(const Arrays& state) const override { return ascend(state, rough_patience); }
  Mode polished(const Mode& rough) const override { return ascend(rough.state, fine_patience); }

  Arrays start_near(const Mode& other) const override {
    return from(resized_basis(errors_, unpack_state(other.state), components_), sketch_patience)
        .state;
  }

  // If M is too small, every start may settle on the same few components, and others fit better.
  std::optional<Arrays> lead(const Mode& mode, Index rank) const override {
    if (const auto& pilot = setup_.pilot; rank == 0 && pilot)
      return pilot->components() == components_ ? pack_chain(*pilot, {*pilot})
                                                : start_near({pack_state(*pilot)});
    return rank < 2 && components_ < data_.size ? detour(mode, 1 + 2 * rank) : std::nullopt;
  }

  std::optional<Arrays> detour(const Mode& mode, Index extra) const override {
    const Index other = components_ + extra;
    if (components_ == 0 || other < 1 || other >= data_.entries.count()) return {};
    const Matrix basis = resized_basis(errors_, unpack_state(mode.state), other);
    return start_near({pack_state(climb_oblique(errors_, basis, sketch_patience).state)});
  }

  bool is_degenerate(const Mode& mode) const override {
    const State state = unpack_state(mode.state);
    return !merged_components(state).empty() ||
           surplus_components(errors_, state, std::min<Index>(components_, 1)) > 0;
  }

  const Sketcher* sketcher() const override { return this; }

  Arrays quick_start(const Arrays& common) const override {
    return from(common.at("basis").leftCols(components_), sketch_patience).state;
  }

  Mode sketch(const Arrays& state) const override { return ascend(state, sketch_patience); }

  // Each noise variance is taken to grow in proportion to its matrix's squared error.
  Vector nested_log_likelihoods(const Mode& mode, Index first) const override {
    const State state = unpack_state(mode.state);
    const Matrix losses = eliminate(errors_, state).losses;
    const Array squares = errors_.observations() * state.parameters.noise_variance;
    Array growth = Array::Ones(data_.count);
    Vector each(components_ - first);
    for (Index m = components_; m-- > first;) {
      growth += losses.col(components_ - 1 - m).array() / squares;
      if (errors_.is_shared()) growth = growth.mean();
      each[m - first] = mode.log_likelihood - errors_.observations() * sum_of_logs(growth) / 2;
    }
    return each;
  }

  double bic(double log_likelihood) const override {
    return oblique_bic(errors_, components_, log_likelihood);
  }

  Vector record_of(const Mode& mode) const override {
    Vector record = Vector::Zero(schema().length());
    record_state(setup_, schema(), unpack_state(mode.state), record.data());
    record[Schema::log_likelihood] = mode.log_likelihood;
    return record;
  }

  void derive(double* record) const override { summaries_.derive(record); }

  const EvidenceSource* evidence_source() const override { return this; }

  std::unique_ptr<EvidenceTarget> evidence_target(const Mode& mode) const override {
    return make_oblique_density(setup_, schema(), unpack_state(mode.state));
  }

 private:
  Mode from(const Matrix& basis, Patience patience) const {
    return in_order(climb_oblique(errors_, basis, patience));
  }

  Mode ascend(const Arrays& state, Patience patience) const {
    return in_order(climb_oblique(errors_, unpack_state(state), patience));
  }

  // The order and the signs are those of the recorded components.
  Mode in_order(ObliqueMode mode) const {
    const Vector record = record_of({pack_state(mode.state)});
    const Matrix patterns = schema().basis().in(record.data());
    const std::vector<Index> order =
        component_order(patterns, schema().eigenvalues().in(record.data()), setup_.order);
    State state = mode.state;
    for (Index m = 0; m < components_; ++m) {
      state.basis.col(m) = leading_sign(patterns.col(order[m])) * mode.state.basis.col(order[m]);
      state.parameters.eigenvalues.col(m) = mode.state.parameters.eigenvalues.col(order[m]);
    }
    return {pack_chain(state, {state}), mode.log_likelihood, mode.log_posterior};
  }

  const ObliqueSetup& setup_;
  const NormalErrors& errors_ = setup_.errors;
  const PackedData& data_ = errors_.data();
  Index components_ = schema().components();
  Summaries summaries_{schema(), data_.scale, data_.scale* data_.scale};
};

}  // namespace

std::unique_ptr<Model> make_oblique_model(const ObliqueSetup& setup, Index components) {
  const Index size = setup.errors.data().size;
  return std::make_unique<ObliqueModel>(
      setup, counted_candidate(oblique_schema(setup, components), (size - 1) * components));
}

}  // namespace bayesjd::internal
