#include "bayesjd/samplers/orthogonal/model.hpp"

#include "bayesjd/engine/chain.hpp"
#include "bayesjd/engine/stop_rule.hpp"
#include "bayesjd/samplers/orthogonal/density.hpp"
#include "bayesjd/samplers/orthogonal/mode.hpp"
#include "bayesjd/samplers/orthogonal/paper_kernel.hpp"
#include "bayesjd/samplers/orthogonal/rotation_kernel.hpp"
#include "bayesjd/samplers/orthogonal/search.hpp"

namespace bayesjd::internal {
namespace {

// These settings serve, in turn, to rule models out, to rank them, and to report a mode.
constexpr Effort sketch_effort{0.02, 20};
constexpr Effort rough_effort{1e-3, 30};
constexpr Effort fine_effort{1e-10, 1000};

class FrameModel final : public Model, Sketcher, EvidenceSource {
 public:
  FrameModel(const FrameSetup& setup, Candidate description)
      : Model(std::move(description)), setup_(setup) {}

  Arrays start(const Arrays& common) const override {
    const Matrix& basis = common.at("basis");
    return pack_state(paper_ ? state_at(family_, basis, components_)
                             : search_start(family_, basis, components_));
  }

  bool accepts(const Arrays& state) const override {
    return has_shapes_of(
        pack_state({Matrix::Zero(data_.size, data_.size), {data_.count, components_}}), state);
  }

  std::unique_ptr<ChainKernel> kernel() const override {
    return paper_ ? make_paper_kernel(family_, schema_, setup_.sampler.bingham)
                  : make_rotation_kernel(family_, schema_);
  }

  std::optional<Mode> exact_mode(const Arrays& start) const override {
    const auto mode = internal::exact_mode(family_, unpack_state(start));
    return mode ? std::optional(in_order(*mode)) : std::nullopt;
  }

  // If a noise variance collapses and there are no draws, a short chain finds its typical value.
  Mode climb(const Chain& chain, const Records& recent) const override {
    if (!recent.empty()) return ascend(chain.state, typical_noise(recent), rough_effort);
    if (const auto peak = find_peak(family_, unpack_state(chain.state), rough_effort)) {
      Mode mode = in_order(*peak);
      mode.state["typical_noise"] = chain.state.at("noise_variance");
      return mode;
    }
    DrawStore few(candidate, 1, {});
    few.resize(first_round);
    Chain scout{0, 0, chain.state};
    advance(*this, static_cast<std::uint64_t>(chain.index), scout, candidate.warmup, few, 0);
    return climb(scout, few.records(0, 0));
  }

  Mode polished(const Mode& rough) const override {
    return ascend(rough.state, rough.state.at("typical_noise"), fine_effort);
  }

  // With few matrices, there are modes in which a few columns fit one matrix almost exactly, and
  // only sampling finds them. If the matrices are also small, sampling every M is cheap.
  const Sketcher* sketcher() const override {
    return !paper_ && (data_.count >= 16 || data_.size >= 32) ? this : nullptr;
  }

  // Coordinate ascent can converge slowly, so the remaining gain is taken as 20 times the last.
  Sketch sketch(const Arrays& common) const override {
    const State state = search_start(family_, common.at("basis"), components_, Search::quick);
    const auto peak = find_peak(family_, state, sketch_effort);
    if (!peak) return {{pack_state(state), -HUGE_VAL}, HUGE_VAL};
    return {{{{"basis", peak->state.basis}}, peak->log_likelihood}, 20 * peak->last_gain};
  }

  Vector nested_log_likelihoods(const Mode& mode, Index first) const override {
    return internal::nested_log_likelihoods(family_, mode.state.at("basis"), first, components_);
  }

  double bic(double log_likelihood) const override {
    const Index parameters =
        candidate.dimension + data_.count * components_ + family_.variance_count(components_);
    return -2 * log_likelihood +
           static_cast<double>(parameters) * std::log(family_.observation_count());
  }

  Vector record_of(const Mode& mode) const override {
    const State state = unpack_state(mode.state);
    Vector record = Vector::Zero(schema_.length());
    record_draw(family_, schema_, state.basis, state.parameters, mode.log_likelihood,
                record.data());
    return record;
  }

  // The derived values are in the units of the packed data, so that their squares cannot overflow.
  void derive(double* record) const override {
    const auto count = static_cast<double>(data_.count);
    Eigen::Map<RowMatrix>(record + strength_.first, 1, components_) =
        schema_.eigenvalues().in(record).colwise().norm() / (data_.scale * std::sqrt(count));
    if (means_.size() == 0) return;
    const Eigen::Map<const Array> variance(record + variance_.first, data_.count);
    const double unit = family_.variance_unit();
    means_.in(record) << variance.mean() / unit, count / (unit / variance).sum();
  }

  const EvidenceSource* evidence_source() const override { return this; }

  std::unique_ptr<EvidenceTarget> evidence_target(const Mode& mode) const override {
    return make_frame_density(family_, schema_, mode.state.at("basis"));
  }

 private:
  // The geometric mean of the chain's noise variances, in the units of the packed data.
  Array typical_noise(const Records& records) const {
    Array logs = Array::Zero(data_.count);
    for (const double* record : records) {
      const Eigen::Map<const Array> variances(record + variance_.first, variance_.rows);
      logs.head(variance_.rows) += (variances / family_.variance_unit()).log();
    }
    return (logs / static_cast<double>(records.size())).exp();
  }

  Mode ascend(const Arrays& start, const Array& noise, const Effort& effort) const {
    Mode mode = in_order(find_mode(family_, unpack_state(start), noise, effort));
    mode.state["typical_noise"] = noise;
    return mode;
  }

  Mode in_order(FrameMode mode) const {
    apply_convention(mode.state.basis, mode.state.parameters.eigenvalues, setup_.order);
    return {pack_state(mode.state), mode.log_likelihood, mode.log_posterior, mode.interior};
  }

  const FrameSetup& setup_;
  const Family& family_ = *setup_.family;
  const PackedData& data_ = family_.data();
  const Schema& schema_ = schema();
  Index components_ = schema_.components();
  bool paper_ = setup_.sampler.kernel == KernelKind::paper;
  Field strength_ = schema_.field("strength");
  Field means_ = schema_.field("means");
  const Field& variance_ = schema_.matrix_variance();
};

}  // namespace

// Eigenvalues and variances are too many to test singly, so the stop rule tests each component's
// root mean square eigenvalue, and the arithmetic and harmonic means of the variances.
std::vector<Quantity> frame_quantities(const std::vector<std::string>& variance_names) {
  std::vector<Quantity> quantities = {{"strength", {"component"}, Role::derived}};
  if (!variance_names.empty()) quantities.push_back({"means", {"mean"}, Role::derived});
  quantities.insert(quantities.end(), {basis_quantity(Symmetry::sign), eigenvalue_quantity()});
  for (const std::string& name : variance_names) quantities.push_back({name, {"matrix"}});
  return quantities;
}

std::unique_ptr<Model> make_frame_model(const FrameSetup& setup, Index components,
                                        bool next_is_scored) {
  const Family& family = *setup.family;
  const PackedData& data = family.data();
  std::vector<std::string> variances;
  if (family.variance_count(components) > 0) variances.push_back(setup.variance_name);
  Candidate candidate = counted_candidate(
      {frame_quantities(variances),
       {{"row", data.size}, {"component", components}, {"matrix", data.count}, {"mean", 2}}},
      free_angles(data.size, components));
  candidate.repeats_next = next_is_scored && family.repeats_next(components);
  if (setup.sampler.kernel == KernelKind::paper) {  // as published, it makes no search
    candidate.starts_at_mode = false;
    candidate.warmup = 1000;
  }
  return std::make_unique<FrameModel>(setup, std::move(candidate));
}

}  // namespace bayesjd::internal
