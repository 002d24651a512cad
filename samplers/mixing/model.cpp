#include "bayesjd/samplers/mixing/model.hpp"

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "bayesjd/samplers/common/summaries.hpp"
#include "bayesjd/samplers/mixing/chain.hpp"
#include "bayesjd/samplers/mixing/density.hpp"
#include "bayesjd/samplers/mixing/profile.hpp"

namespace bayesjd::internal {
namespace {

// These settings serve, in turn, to start a chain, rule models out, rank them, and report a mode.
constexpr Ascent first_ascent{
    .pair_sweeps = 12, .tolerance = 1e-4, .max_steps = 500, .rough = true};
constexpr Ascent sketch_ascent{
    .pair_sweeps = 2, .tolerance = 0.01, .max_steps = 200, .rough = true};
constexpr Ascent rough_ascent{.pair_sweeps = 0, .tolerance = 1e-3, .max_steps = 100};
constexpr Ascent fine_ascent{.pair_sweeps = 0, .tolerance = 1e-10, .max_steps = 1000};

// Multiplies the standard deviation of each of the M sources.
void rescale(const Vector& factors, MixingState& state) {
  state.filters.leftCols(factors.size()) *= factors.asDiagonal();
  state.variances *= factors.cwiseAbs2().asDiagonal();
}

// Writes B, the eigenvalues and the filters to the record, in the channels' coordinates.
void record_sources(const MixingSetup& setup, const Schema& schema, const MixingState& state,
                    const Matrix& patterns, double* record) {
  schema.basis().in(record) = product(setup.channels.backward, patterns);
  schema.filters().in(record) =
      inner_products(state.filters.leftCols(state.components()), setup.channels.forward);
  schema.eigenvalues().in(record) = state.variances;
}

template <typename Real>
class MixingKernel final : public ChainKernel {
 public:
  MixingKernel(const MixingSetup& setup, const Schema& schema)
      : setup_(setup),
        schema_(schema),
        components_(schema.components()),
        chain_(setup.problem, components_) {}

  void load(const Arrays& state) override {
    chain_.load(unpack_mixing(state));
    least_curvature_ = state.at("least_curvature")(0, 0);
  }

  void sweep(Rng& rng, double* record) override {
    const Relaxation relaxation(least_curvature_);
    for (int pass = 1; pass <= relaxation.passes; ++pass) {
      const double strength = relaxation.draw_strength(rng);
      chain_.draw_levels(rng);
      chain_.draw_variances(rng, strength);
      if (record && pass == relaxation.passes) return write_and_draw_pairs(rng, strength, record);
      chain_.draw_pairs(rng, strength);
    }
  }

  Arrays save() const override {
    return pack_mixing({.state = chain_.save(), .least_curvature = least_curvature_});
  }

 private:
  // The record is made from a copy of what the pairs change, so the two can run side by side.
  void write_and_draw_pairs(Rng& rng, double strength, double* record) {
    const Matrix filters = chain_.unmixing().basis();
    const Matrix powers = chain_.powers();
    Rng own({.seed = rng.bits()});
    parallel_items(2, 8 * product_cost(filters.cols()), [&](Index part) {
      part == 0 ? chain_.draw_pairs(rng, strength) : write(filters, powers, own, record);
    });
  }

  // Each draw is normalised by its own variances, so that their uncertainty carries into its scale.
  void write(const Matrix& filters, const Matrix& powers, Rng& rng, double* record) const {
    const Matrix patterns = setup_.problem.data.algebra.dual_columns(filters, components_);
    MixingState state{filters.leftCols(components_), chain_.variances().leftCols(components_)};
    const Vector spreads = inner_products(state.variances, setup_.pooling.matrix()).cwiseSqrt();
    rescale(spreads.cwiseInverse(), state);
    record_sources(setup_, schema_, state, patterns * spreads.asDiagonal(), record);
    record[Schema::log_likelihood] =
        setup_.log_jacobian + chain_.log_likelihood(patterns, powers, rng);
  }

  const MixingSetup& setup_;
  const Schema& schema_;
  Index components_;
  MixingChainOf<Real> chain_;
  double least_curvature_ = 1;
};

class MixingModel final : public Model, Sketcher, EvidenceSource {
 public:
  MixingModel(const MixingSetup& setup, Candidate description)
      : Model(std::move(description)), setup_(setup) {}

  Arrays start(const Arrays& common) const override {
    if (components_ == problem_.data.size) return common;
    return pack_mixing(climb_mixing(problem_, common.at("filters"), components_, first_ascent));
  }

  bool accepts(const Arrays& state) const override {
    const PackedData& data = problem_.data;
    return has_shapes_of(
        pack_mixing({{algebra_.identity(data.size), Matrix(data.count, components_)}}), state);
  }

  // Learned sample sizes can differ by 1% on another processor or in another release. The first
  // allowance is under a seventh of the log-likelihood's posterior sd, and the second is for
  // rounding.
  bool disowns(const Mode& stored) const override {
    if (!accepts(stored.state)) return false;
    Profile<double> profile(problem_, Array::Ones(problem_.data.count), components_);
    profile.move_to(stored.state.at("filters"));
    const double shift = setup_.log_jacobian + profile.log_likelihood() - stored.log_likelihood;
    return std::abs(shift) > 0.1 * std::sqrt(static_cast<double>(candidate.dimension + 1)) +
                                 1e-6 * problem_.freedom.sum();
  }

  std::unique_ptr<ChainKernel> kernel() const override {
    if (can_sample_in_floats(problem_))
      return std::make_unique<MixingKernel<float>>(setup_, schema_);
    return std::make_unique<MixingKernel<double>>(setup_, schema_);
  }

  // With M = 0, any filters that whiten the pooled covariance are a mode.
  std::optional<Mode> exact_mode(const Arrays& start) const override {
    return components_ == 0 ? std::optional(ascend(start, fine_ascent)) : std::nullopt;
  }

  Mode climb(const Arrays& state) const override { return ascend(state, rough_ascent); }

  Arrays start_near(const Mode& other) const override {
    const Matrix filters = most_needed_first(problem_, other.state.at("filters"));
    return pack_mixing(climb_mixing(problem_, filters, components_, sketch_ascent));
  }

  // All starts keep the sources that vary most when M = N, so they agree even if others fit better.
  std::optional<Arrays> lead(const Mode& mode, Index rank) const override {
    return rank < 2 ? detour(mode, 1 + 2 * rank) : std::nullopt;
  }

  std::optional<Arrays> detour(const Mode& mode, Index extra) const override {
    if (components_ + extra < 1 || components_ + extra > problem_.data.size) return {};
    const MixingMode other =
        climb_mixing(problem_, mode.state.at("filters"), components_ + extra, sketch_ascent);
    return start_near({pack_mixing(other)});
  }

  Mode polished(const Mode& rough) const override { return ascend(rough.state, fine_ascent); }

  const Sketcher* sketcher() const override { return this; }

  Arrays quick_start(const Arrays& common) const override { return common; }

  Mode sketch(const Arrays& state) const override {
    const MixingMode mode = climb_mixing(problem_, state.at("filters"), components_, sketch_ascent);
    return {pack_mixing(mode), setup_.log_jacobian + mode.log_likelihood, mode.log_posterior};
  }

  Vector nested_log_likelihoods(const Mode& mode, Index first) const override {
    const Vector all = nested_mixing_log_likelihoods(problem_, mode.state.at("filters"));
    return all.segment(first, components_ - first).array() + setup_.log_jacobian;
  }

  // The mixing is estimated from all samples, but each variance only from those of its matrix. No
  // parameter's penalty is less than 2, as in AIC.
  double bic(double log_likelihood) const override {
    const auto charge = [](Index parameters, double samples) {
      return static_cast<double>(parameters) * std::max(std::log(samples), 2.0);
    };
    return -2 * log_likelihood +
           charge(free_angles(problem_.data, components_), problem_.freedom.sum()) +
           charge(components_ * (problem_.data.count - 1), problem_.freedom.mean());
  }

  Vector record_of(const Mode& mode) const override {
    Vector record = Vector::Zero(schema_.length());
    const MixingState state = unpack_mixing(mode.state);
    record_sources(setup_, schema_, state, algebra_.dual_columns(state.filters, components_),
                   record.data());
    record[Schema::log_likelihood] = mode.log_likelihood;
    return record;
  }

  void derive(double* record) const override { summaries_.derive(record); }

  const EvidenceSource* evidence_source() const override { return this; }

  std::unique_ptr<EvidenceTarget> evidence_target(const Mode& mode) const override {
    return std::make_unique<MixingDensity>(setup_, schema_, unpack_mixing(mode.state));
  }

 private:
  Mode ascend(const Arrays& start, const Ascent& ascent) const {
    MixingMode mode = climb_mixing(problem_, start.at("filters"), components_, ascent);
    // Chains may start from this mode, and a short ascent meets too little of the curvature.
    mode.least_curvature = std::min(mode.least_curvature, start.at("least_curvature")(0, 0));
    const MixingState found = at_unit_variance(problem_, setup_.pooling, mode.state);
    const Matrix patterns =
        product(setup_.channels.backward, algebra_.dual_columns(found.filters, components_));
    const std::vector<Index> order = component_order(patterns, found.variances, setup_.order);
    mode.state = found;
    for (Index m = 0; m < components_; ++m) {
      mode.state.filters.col(m) = algebra_.times(found.filters.col(order[m]),
                                                 algebra_.leading_phase(patterns.col(order[m])));
      mode.state.variances.col(m) = found.variances.col(order[m]);
    }
    return {pack_mixing(mode), setup_.log_jacobian + mode.log_likelihood, mode.log_posterior};
  }

  const MixingSetup& setup_;
  const MixingProblem& problem_ = setup_.problem;
  const Algebra& algebra_ = problem_.data.algebra;
  const Schema& schema_ = schema();
  Index components_ = schema_.components();
  Summaries summaries_{schema_, 1, 1};
};

}  // namespace

std::vector<Quantity> mixing_quantities() {
  std::vector<Quantity> quantities = Summaries::quantities(false);
  quantities.insert(quantities.end(),
                    {basis_quantity(Symmetry::scale), eigenvalue_quantity(), filter_quantity()});
  return quantities;
}

Arrays pack_mixing(const MixingMode& mode) {
  return {{"filters", mode.state.filters},
          {"variances", mode.state.variances},
          {"least_curvature", Matrix::Constant(1, 1, mode.least_curvature)}};
}

MixingState unpack_mixing(const Arrays& arrays) {
  return {arrays.at("filters"), arrays.at("variances")};
}

MixingState at_unit_variance(const MixingProblem& problem, const Array& pooling,
                             MixingState state) {
  const PackedData& data = problem.data;
  const Vector factors = product(data.weighted_sum(pooling), state.filters)
                             .cwiseProduct(state.filters)
                             .colwise()
                             .sum()
                             .cwiseSqrt()
                             .cwiseInverse();
  rescale(factors.head(state.components()), state);
  const Index steady = data.size - state.components();
  state.filters.rightCols(steady) *= factors.tail(steady).asDiagonal();
  return state;
}

std::unique_ptr<Model> make_mixing_model(const MixingSetup& setup, Index components) {
  const Index channels = setup.channels.channels();
  const PackedData& data = setup.problem.data;
  const Schema schema(
      mixing_quantities(),
      {{"row", channels}, {"channel", channels}, {"component", components}, {"matrix", data.count}},
      data.algebra);
  return std::make_unique<MixingModel>(
      setup, counted_candidate(schema, data.algebra.parts * data.size * components));
}

Arrays common_mixing_start(const MixingProblem& problem, const Matrix& filters) {
  MixingMode mode = climb_mixing(problem, filters, problem.data.size, first_ascent);
  const std::vector<Index> order = most_varying_first(problem, mode.powers);
  mode.state = {mode.state.filters(Eigen::indexing::all, order),
                mode.state.variances(Eigen::indexing::all, order)};
  return pack_mixing(mode);
}

}  // namespace bayesjd::internal
