#include "bayesjd/samplers/orthogonal/model.hpp"

#include "bayesjd/engine/chain.hpp"
#include "bayesjd/engine/stop_rule.hpp"
#include "bayesjd/samplers/orthogonal/bic.hpp"
#include "bayesjd/samplers/orthogonal/density.hpp"
#include "bayesjd/samplers/orthogonal/mode.hpp"
#include "bayesjd/samplers/orthogonal/paper_kernel.hpp"
#include "bayesjd/samplers/orthogonal/rotation_kernel.hpp"
#include "bayesjd/samplers/orthogonal/search.hpp"

namespace bayesjd::internal {
namespace {

// Enough to rule models out, to rank them, and to report.
constexpr Effort sketch_effort{0.02, 20};
constexpr Effort rough_effort{1e-3, 30};
constexpr Effort fine_effort{1e-10, 1000};

class FrameKernel final : public ChainKernel {
 public:
  FrameKernel(std::unique_ptr<Kernel> kernel, const Schema& schema)
      : kernel_(std::move(kernel)), schema_(schema) {}

  void load(const Arrays& state) override { kernel_->load(unpack_state(state)); }

  void sweep(Rng& rng, double* record) override {
    kernel_->sweep(
        rng, record ? DrawSlot{record + schema_.basis().first, record + schema_.eigenvalues().first,
                               record + variance_.first, record + Schema::log_likelihood}
                    : DrawSlot());
  }

  Arrays save() const override {
    State state;
    kernel_->save(state);
    return pack_state(state);
  }

 private:
  std::unique_ptr<Kernel> kernel_;
  const Schema& schema_;
  Field variance_ = schema_.matrix_variance();
};

class FrameEvidence final : public EvidenceTarget {
 public:
  FrameEvidence(const Family& family, const State& mode, const Schema& schema)
      : density_(family, mode), schema_(schema), variance_unit_(family.variance_unit()) {}

  std::vector<Index> blocks() const override { return density_.blocks(); }

  Vector point_of(const double* record, Rng& rng) const override {
    return density_.point_of(schema_.basis().in(record),
                             variance_.in(record).array() / variance_unit_, rng);
  }

  double log_density(const Vector& point) override { return density_.log_density(point); }

 private:
  FrameDensity density_;
  const Schema& schema_;
  Field variance_ = schema_.matrix_variance();
  double variance_unit_;
};

class FrameModel final : public Model {
 public:
  FrameModel(const Family& family, Index components, const SamplerOptions& sampler, Order order,
             const std::string& variance_name)
      : family_(family),
        data_(family.data()),
        components_(components),
        paper_(sampler.kernel == KernelKind::paper),
        scheme_(sampler.bingham),
        order_(order),
        schema_(
            frame_quantities(std::vector(family.variance_count(components) > 0, variance_name)),
            {{"row", data_.size}, {"component", components}, {"matrix", data_.count}, {"mean", 2}}),
        strength_(schema_.field("strength")),
        means_(schema_.field("means")),
        variance_(schema_.matrix_variance()) {}

  Schema schema() const override { return schema_; }
  Index dimension() const override { return free_angles(data_.size, components_); }
  bool same_as_next() const override { return family_.repeats_next(components_); }

  Arrays start(const Arrays& common) const override {
    const Matrix& basis = common.at("basis");
    return pack_state(paper_ ? state_at(family_, basis, components_)
                             : search_start(family_, basis, components_));
  }

  bool accepts(const Arrays& state) const override {
    return has_shapes_of(
        pack_state({Matrix::Zero(data_.size, data_.size), {data_.count, components_}}), state);
  }

  bool starts_at_mode() const override { return !paper_; }

  // The search has already brought the rotation kernel to the mode.
  Index default_warmup() const override { return paper_ ? 1000 : 32; }

  std::unique_ptr<ChainKernel> kernel() const override {
    return std::make_unique<FrameKernel>(paper_ ? make_paper_kernel(family_, components_, scheme_)
                                                : make_rotation_kernel(family_, components_),
                                         schema_);
  }

  std::optional<Mode> exact_mode(const Arrays& start) const override {
    const auto mode = internal::exact_mode(family_, unpack_state(start));
    return mode ? std::optional(in_order(*mode)) : std::nullopt;
  }

  Mode rough_mode(const Arrays& state, const DrawStore& draws, Index chain,
                  Index first_draw) const override {
    if (draws.draws() > 0)
      return climb(state, typical_noise(draws, chain, first_draw), rough_effort);
    if (const auto peak = find_peak(family_, unpack_state(state), rough_effort)) {
      Mode mode = in_order(*peak);
      mode.state["typical_noise"] = state.at("noise_variance");
      return mode;
    }
    DrawStore few(schema_, 1, {});
    few.resize(first_round);
    Chain scout{0, 0, state};
    advance(*this, static_cast<std::uint64_t>(chain), scout, default_warmup(), few, 0);
    return rough_mode(scout.state, few, 0, 0);
  }

  Mode polished(const Mode& rough) const override {
    return climb(rough.state, rough.state.at("typical_noise"), fine_effort);
  }

  // Coordinate ascent can crawl, so its last gain is counted many times.
  Sketch sketch(const Arrays& common) const override {
    const State state = search_start(family_, common.at("basis"), components_, Search::quick);
    const auto peak = find_peak(family_, state, sketch_effort);
    if (!peak) return {{pack_state(state), -HUGE_VAL}, HUGE_VAL};
    return {{{{"basis", peak->state.basis}}, peak->log_likelihood}, 20 * peak->last_gain};
  }

  Vector nested_log_likelihoods(const Mode& mode, Index first) const override {
    return internal::nested_log_likelihoods(family_, mode.state.at("basis"), first, components_);
  }

  double bic(const Mode& mode) const override {
    return internal::bic(family_, components_, mode.log_likelihood);
  }

  Vector record_of(const Mode& mode) const override {
    const State state = unpack_state(mode.state);
    Vector record = Vector::Zero(schema_.length());
    schema_.basis().in(record.data()) = state.basis.leftCols(components_);
    schema_.eigenvalues().in(record.data()) = data_.scale * state.parameters.eigenvalues;
    variance_.in(record.data()) =
        family_.variance_unit() * state.parameters.noise_variance.head(variance_.rows);
    record[Schema::log_likelihood] = mode.log_likelihood;
    return record;
  }

  // In the units of the packed data, where squares cannot overflow.
  void complete(double* record) const override {
    const auto count = static_cast<double>(data_.count);
    strength_.in(record).transpose() =
        schema_.eigenvalues().in(record).colwise().norm() / (data_.scale * std::sqrt(count));
    if (means_.size() == 0) return;
    const Eigen::Map<const Array> variance(record + variance_.first, data_.count);
    const double unit = family_.variance_unit();
    means_.in(record) << variance.mean() / unit, count / (unit / variance).sum();
  }

  std::unique_ptr<EvidenceTarget> evidence_target(const Mode& mode) const override {
    return std::make_unique<FrameEvidence>(family_, unpack_state(mode.state), schema_);
  }

 private:
  // The geometric mean of the chain's noise variances, in the units of the packed data.
  Array typical_noise(const DrawStore& draws, Index chain, Index first_draw) const {
    const Field& field = variance_;
    Array logs = Array::Zero(data_.count);
    for (Index draw = first_draw; draw < draws.draws(); ++draw) {
      logs.head(field.rows) +=
          (Eigen::Map<const Array>(draws.record(chain, draw) + field.first, field.rows) /
           family_.variance_unit())
              .log();
    }
    return (logs / static_cast<double>(draws.draws() - first_draw)).exp();
  }

  Mode climb(const Arrays& start, const Array& noise, const Effort& effort) const {
    Mode mode = in_order(find_mode(family_, unpack_state(start), noise, effort));
    mode.state["typical_noise"] = noise;
    return mode;
  }

  Mode in_order(FrameMode mode) const {
    apply_convention(mode.state.basis, mode.state.parameters.eigenvalues, order_);
    return {pack_state(mode.state), mode.log_likelihood, mode.log_posterior, mode.interior};
  }

  const Family& family_;
  const PackedData& data_;
  Index components_;
  bool paper_;  // the kernel
  BinghamScheme scheme_;
  Order order_;
  Schema schema_;
  Field strength_;
  Field means_;
  Field variance_;
};

}  // namespace

// The stop rule watches summaries of the many eigenvalues and variances: each component's root mean
// square, and the variances' arithmetic and harmonic means.
std::vector<Quantity> frame_quantities(const std::vector<std::string>& variance_names) {
  std::vector<Quantity> quantities = {{"strength", {"component"}, Role::derived}};
  if (!variance_names.empty()) quantities.push_back({"means", {"mean"}, Role::derived});
  quantities.insert(quantities.end(), {basis_quantity(Symmetry::sign), eigenvalue_quantity()});
  for (const std::string& name : variance_names) quantities.push_back({name, {"matrix"}});
  return quantities;
}

Arrays pack_state(const State& state) {
  const Parameters& parameters = state.parameters;
  return {{"basis", state.basis},
          {"eigenvalues", parameters.eigenvalues},
          {"noise_variance", parameters.noise_variance},
          {"signal_ratio", parameters.signal_ratio},
          {"noise_scale", Matrix::Constant(1, 1, parameters.noise_scale)}};
}

State unpack_state(const Arrays& arrays) {
  State state{arrays.at("basis"), {}};
  state.parameters.eigenvalues = arrays.at("eigenvalues");
  state.parameters.noise_variance = arrays.at("noise_variance");
  state.parameters.signal_ratio = arrays.at("signal_ratio");
  state.parameters.noise_scale = arrays.at("noise_scale")(0, 0);
  return state;
}

std::unique_ptr<Model> make_frame_model(const Family& family, Index components,
                                        const SamplerOptions& sampler, Order order,
                                        const std::string& variance_name) {
  return std::make_unique<FrameModel>(family, components, sampler, order, variance_name);
}

}  // namespace bayesjd::internal
