// The model of Zhong and Girolami (2012), with an orthonormal B, under each of its likelihoods.
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/samplers/common/noise_warnings.hpp"
#include "bayesjd/samplers/orthogonal/gaussian.hpp"
#include "bayesjd/samplers/orthogonal/kernel.hpp"
#include "bayesjd/samplers/orthogonal/mode.hpp"
#include "bayesjd/samplers/orthogonal/model.hpp"
#include "bayesjd/samplers/orthogonal/probe.hpp"
#include "bayesjd/samplers/orthogonal/search.hpp"
#include "bayesjd/samplers/orthogonal/wishart.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::internal {
namespace {

void check_wishart(Index count, const Options& options) {
  check_sample_sizes(options, count);
  if (options.sampler.kernel == KernelKind::paper || options.model.noise == Noise::shared) {
    refuse(
        "the Wishart likelihood has neither the paper's kernel nor shared noise; leave those out, "
        "or use model.likelihood \"symmetric\"");
  }
}

// Two symmetric matrices whose mean is the identity, as csp's are, share their eigenvectors.
std::optional<Matrix> frame_of_whitened_pair(const Matrices& matrices, const Algebra& algebra) {
  if (matrices.size() != 2 || !((matrices[0] + matrices[1]) / 2).isIdentity(1e-6) ||
      !all_symmetric(matrices))
    return {};
  return algebra.eigen(matrices[0]).vectors;
}

class OrthogonalModels final : public FitModels {
 public:
  OrthogonalModels(const Matrices& matrices, const Options& options, const Reporting& reporting)
      : matrices_(matrices),
        by_evidence_(options.model.selection == Selection::evidence),
        whitened_(reporting.whitening != nullptr),
        symmetric_(all_symmetric(matrices)),
        likelihood_(options.model.likelihood.value_or(!options.sample_sizes.empty()
                                                          ? Likelihood::wishart
                                                      : symmetric_ ? Likelihood::symmetric
                                                                   : Likelihood::general)),
        data_(matrices, algebra_of(options)),
        freedom_(freedom_of(options, likelihood_ == Likelihood::wishart ? data_.count : 0)),
        setup_{matrices,
               {},
               make_family(options.model),
               likelihood_ == Likelihood::wishart ? remaining_variance_name : noise_variance_name,
               options.sampler,
               reporting.order} {
    // Finding the mode needs the warm-up search, which only the rotation kernel makes.
    if (options.stop.draws == 0) setup_.sampler.kernel = KernelKind::rotation;
    if (options.stop.draws == 0) known_frame_ = frame_of_whitened_pair(matrices, data_.algebra);
    if (!known_frame_) setup_.spectra = packed_spectra(matrices, data_);
    likelihood = likelihood_;
    one_matrix_warning =
        "There is only one matrix, so its eigenvectors are common by definition and the choice of "
        "M says little. Set model.components, or give more matrices.";
    if (setup_.sampler.kernel == KernelKind::paper) {
      convergence_advice =
          "The paper's kernel can hardly turn columns inside their span when M < N and the noise "
          "is low; sampler.kernel \"rotation\" samples the same posterior.";
    }
    const std::vector<Index> scored =
        candidate_components(options.model, by_evidence_ ? 0 : 1, data_.size);
    for (const Index m : scored)
      candidates.push_back(
          make_frame_model(setup_, m, std::binary_search(scored.begin(), scored.end(), m + 1)));
  }

  // Draws a random frame. The paper's kernel starts there without a search, as published.
  Arrays common_start(Rng& rng) const override {
    if (known_frame_) return {{"basis", *known_frame_}};
    const Matrix basis = with_channel_phases(random_basis(data_.size, rng, data_.algebra));
    return {
        {"basis", setup_.sampler.kernel == KernelKind::paper ? basis : open_search(data_, basis)}};
  }

  std::optional<Arrays> start_at(const Matrix& filters) const override {
    Matrix basis = filters.transpose();
    data_.algebra.orthonormalise(basis);
    return Arrays{{"basis", open_search(data_, basis)}};
  }

  std::unique_ptr<ModeProbe> probe(const Model& model, const Mode& mode) const override {
    return make_frame_probe(*setup_.family, matrices_, freedom_, model, mode);
  }

  std::vector<MatrixTerm> terms(const Model& /*model*/, const Mode& mode) const override {
    const State state = unpack_state(mode.state);
    std::vector<MatrixTerm> each(data_.count);
    parallel_items(data_.count, pass_cost(matrices_[0].size()), [&](Index k) {
      each[k] = setup_.family->term(state, k, matrices_[k] / data_.scale);
      each[k].slope /= data_.scale;
    });
    if (!by_evidence_) return each;

    // The evidence weighs a matrix with its eigenvalues integrated out. For weak components that
    // scatters far less than its likelihood at the mode.
    Frame frame(data_);
    frame.reset(state.basis);
    Statistics statistics(data_.count, state.components());
    setup_.family->observe(frame, statistics);
    const Array parts =
        setup_.family->marginal(state.components())->by_matrix(statistics, state.parameters);
    for (Index k = 0; k < parts.size(); ++k) each[k].log_likelihood = parts[k];
    return each;
  }

  Array pointwise(const Model& model, const double* draw, Rng& rng) const override {
    const Schema& schema = model.schema();
    const Family& family = *setup_.family;
    Frame frame(data_);
    frame.reset(data_.algebra.completed_basis(schema.basis().in(draw)));
    Statistics statistics(data_.count, schema.components());
    family.observe(frame, statistics);
    const auto marginal = family.marginal(schema.components());
    return marginal->log_densities(
        statistics, marginal->draw_scale(
                        schema.matrix_variance().in(draw).array() / family.variance_unit(), rng));
  }

  bool rests_on_singular(const Mode& mode) const override {
    return likelihood_ == Likelihood::wishart && !mode.interior;
  }

  std::vector<Warning> data_warnings(const Model& /*model*/, const Mode& mode, const Estimates& own,
                                     bool /*has_draws*/) const override {
    if (rests_on_singular(mode)) {
      return {
          {concern::singular,
           "A covariance has fewer samples than variables, and the fit uses a direction in which "
           "it has no variance by chance. Shrink the covariances, as with --shrinkage 0.1."}};
    }
    if (likelihood_ == Likelihood::wishart) return {};
    std::vector<Warning> warnings =
        noise_warnings(data_, likelihood_, symmetric_, mode.state.at("noise_variance"),
                       own.at(noise_variance_name));
    // The analyses of whitened matrices do not use the noise variances.
    if (!mode.interior && !whitened_) {
      warnings.push_back(
          {concern::exact_fit,
           "The components can fit some matrix exactly, or nearly so, as when matrices are few or "
           "one outweighs the rest. So that matrix's noise variance comes largely from the "
           "others."});
    }
    return warnings;
  }

 private:
  // Gives each row the phase that its channel has against the first, so that a seed makes the same
  // search whatever phases the channels were multiplied by.
  Matrix with_channel_phases(const Matrix& basis) const {
    const Algebra& algebra = data_.algebra;
    if (!algebra.is_complex()) return basis;
    const Eigen::VectorXcd phases = algebra.as_complex(matrices_[0].col(0)).unaryExpr(&phase_of);
    return algebra.stacked(phases.asDiagonal() * algebra.as_complex(basis));
  }

  std::unique_ptr<Family> make_family(const ModelOptions& model) const {
    if (likelihood_ != Likelihood::wishart)
      return std::make_unique<GaussianFamily>(data_, likelihood_, model.noise, model.prior);
    const Array least = least_variances(matrices_, data_.algebra);
    return std::make_unique<WishartFamily>(data_, freedom_, model.prior.variance_shape,
                                           wishart_prior_scale(least, model.prior), least);
  }

  const Matrices& matrices_;
  bool by_evidence_;
  bool whitened_;
  bool symmetric_;
  Likelihood likelihood_;
  PackedData data_;
  Array freedom_;
  FrameSetup setup_;
  std::optional<Matrix> known_frame_;  // set only if stop.draws is 0, as chains must start apart
};

void check_orthogonal(const Matrices& matrices, const Options& options) {
  if (options.model.likelihood == Likelihood::general)
    refuse_if_complex(options, "model.likelihood \"general\"",
                      "use \"symmetric\", whose errors are Hermitian");
  if (options.sampler.kernel == KernelKind::paper)
    refuse_if_complex(options, "sampler.kernel \"paper\"", "use \"rotation\"");
  const bool wishart =
      options.model.likelihood == Likelihood::wishart || !options.sample_sizes.empty();
  if (wishart) check_wishart(std::ssize(matrices), options);
  if (wishart || options.model.likelihood == Likelihood::symmetric) check_symmetry(matrices);
}

std::unique_ptr<FitModels> orthogonal_models(const Matrices& matrices, const Options& options,
                                             const Reporting& reporting) {
  return std::make_unique<OrthogonalModels>(matrices, options, reporting);
}

}  // namespace

const ModelKind& orthogonal_kind() {
  static const ModelKind kind{
      .name = "orthogonal",
      .quantities = frame_quantities({noise_variance_name, remaining_variance_name}),
      .models = orthogonal_models,
      .check = check_orthogonal};
  return kind;
}

}  // namespace bayesjd::internal
