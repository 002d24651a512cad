#include "bayesjd/samplers/orthogonal/model.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/samplers/common/summaries.hpp"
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

// Among more matrices than this, one can have a mode of its own only if it is unlike the others.
constexpr Index few_matrices = 32;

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
        pack_state({data_.algebra.identity(data_.size), {data_.count, components_}}), state);
  }

  std::unique_ptr<ChainKernel> kernel() const override {
    return paper_ ? make_paper_kernel(family_, schema_, setup_.sampler.bingham)
                  : make_rotation_kernel(family_, schema_);
  }

  std::optional<Mode> exact_mode(const Arrays& start) const override {
    const auto mode = internal::exact_mode(family_, unpack_state(start));
    return mode ? std::optional(in_order(*mode)) : std::nullopt;
  }

  Mode climb(const Arrays& state) const override {
    return ascend(unpack_state(state), rough_effort);
  }

  Mode polished(const Mode& rough) const override {
    return ascend(unpack_state(rough.state), fine_effort);
  }

  Arrays start_near(const Mode& other) const override {
    return pack_state(search_from(family_, other.state.at("basis"), components_));
  }

  // A matrix with an artefact, or with far less noise than the others, has a mode of its own, at
  // its own eigenvectors. A start that weighs all matrices alike seldom reaches it.
  std::optional<Arrays> lead(const Mode& mode, Index rank) const override {
    if (rank >= setup_.spectra.rows()) return {};
    const Vector headroom = family_.headroom(unpack_state(mode.state).parameters, setup_.spectra);
    const std::vector<Index> order = falling_order(headroom);
    const Index k = order[rank];
    const bool stands_out = headroom[k] > 2 * headroom[order[data_.count / 2]];
    if (!stands_out && (data_.count > few_matrices || is_wide(data_))) return {};
    const Spectrum own = data_.algebra.eigen(symmetric_part(setup_.matrices[k] / data_.scale));
    const Matrix basis = data_.algebra.in_phase_with(
        own.vectors(Eigen::indexing::all, falling_order(own.values.cwiseAbs())),
        setup_.matrices[0].col(0).replicate(1, data_.size));
    return pack_state(search_from(family_, basis, components_));
  }

  std::optional<Arrays> detour(const Mode& mode, Index extra) const override {
    if (components_ + extra < 1 || components_ + extra > data_.size) return {};
    const State other = search_from(family_, mode.state.at("basis"), components_ + extra);
    return start_near(ascend(other, rough_effort));
  }

  const Model* twin() const override { return twin_.get(); }

  const Sketcher* sketcher() const override { return paper_ ? nullptr : this; }

  Arrays quick_start(const Arrays& common) const override {
    return pack_state(search_start(family_, common.at("basis"), components_, Search::quick));
  }

  Mode sketch(const Arrays& state) const override {
    return ascend(unpack_state(state), sketch_effort);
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

  void derive(double* record) const override { summaries_.derive(record); }

  const EvidenceSource* evidence_source() const override { return this; }

  std::unique_ptr<EvidenceTarget> evidence_target(const Mode& mode) const override {
    return make_frame_density(family_, schema_, mode.state.at("basis"));
  }

 private:
  Mode ascend(const State& start, const Effort& effort) const {
    return in_order(find_mode(family_, start, effort));
  }

  Mode in_order(FrameMode mode) const {
    apply_convention(mode.state.basis, mode.state.parameters.eigenvalues, setup_.order,
                     data_.algebra);
    return {pack_state(mode.state), mode.log_likelihood, mode.log_posterior, mode.interior};
  }

  const FrameSetup& setup_;
  const Family& family_ = *setup_.family;
  const PackedData& data_ = family_.data();
  const Schema& schema_ = schema();
  Index components_ = schema_.components();
  bool paper_ = setup_.sampler.kernel == KernelKind::paper;
  Summaries summaries_{schema_, data_.scale, family_.variance_unit()};
  std::unique_ptr<Model> twin_ = family_.repeats_next(components_)
                                     ? make_frame_model(setup_, components_ + 1, false)
                                     : nullptr;
};

}  // namespace

std::vector<Quantity> frame_quantities(const std::vector<std::string>& variance_names) {
  std::vector<Quantity> quantities = Summaries::quantities(!variance_names.empty());
  quantities.insert(quantities.end(), {basis_quantity(Symmetry::sign), eigenvalue_quantity()});
  for (const std::string& name : variance_names) quantities.push_back({name, {"matrix"}});
  return quantities;
}

Matrix packed_spectra(const Matrices& matrices, const PackedData& data) {
  Matrix spectra(data.count, data.size);
  parallel_each(spectra.rows(), [&](Index k) {
    spectra.row(k) = data.algebra.eigenvalues(symmetric_part(matrices[k] / data.scale));
  });
  return spectra;
}

std::unique_ptr<Model> make_frame_model(const FrameSetup& setup, Index components,
                                        bool next_is_scored) {
  const Family& family = *setup.family;
  const PackedData& data = family.data();
  std::vector<std::string> variances;
  if (family.variance_count(components) > 0) variances.push_back(setup.variance_name);
  Candidate candidate = counted_candidate(
      {frame_quantities(variances),
       {{"row", data.size}, {"component", components}, {"matrix", data.count}, {"mean", 2}},
       data.algebra},
      free_angles(data, components));
  candidate.repeats_next = next_is_scored && family.repeats_next(components);
  if (setup.sampler.kernel == KernelKind::paper) {  // as published, it makes no search
    candidate.starts_at_mode = false;
    candidate.warmup = 1000;
  }
  return std::make_unique<FrameModel>(setup, std::move(candidate));
}

}  // namespace bayesjd::internal
