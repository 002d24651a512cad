// The model whose columns may have any angles (samplers/oblique/regression.hpp), for any matrices.
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"
#include "bayesjd/data/signals/balancing.hpp"
#include "bayesjd/samplers/common/noise_warnings.hpp"
#include "bayesjd/samplers/oblique/coordinates.hpp"
#include "bayesjd/samplers/oblique/density.hpp"
#include "bayesjd/samplers/oblique/faults.hpp"
#include "bayesjd/samplers/oblique/mode.hpp"
#include "bayesjd/samplers/oblique/model.hpp"
#include "bayesjd/samplers/oblique/probe.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::internal {
namespace {

// Beyond N, two things limit M. The matrices must have more distinct entries than the model has
// parameters. And the span of more than N (N - 1) / 2 terms holds other terms too, so that even
// endless matrices would not decide among them.
Index most_identifiable(Index size, Index count) {
  const Index entries = size * (size + 1) / 2;
  return std::max(size, std::min(entries - size, (count * entries - 1) / (size - 1 + count)));
}

void check_identifiable(const ModelOptions& model, Index rank, Index count) {
  const Index most = candidate_components(model, 1, rank).back();
  if (const Index limit = most_identifiable(rank, count); most > limit) {
    refuse("model.components is ", most, ", but ", count, count == 1 ? " matrix" : " matrices",
           " of rank ", rank, " can identify at most ", limit, "; use 1 to ", limit,
           ", or \"all\"");
  }
}

// One faulty matrix among covariances changes the model, which must not go unnoticed.
std::optional<std::string> odd_one_out(const Matrices& matrices) {
  const auto others = std::ranges::count_if(matrices, [](const Matrix& matrix) {
    return matrix.diagonal().minCoeff() < 0 || why_no_covariances({matrix});
  });
  return 3 * others <= std::ssize(matrices) ? why_no_covariances(matrices) : std::nullopt;
}

class ObliqueModels final : public FitModels {
 public:
  ObliqueModels(const Matrices& matrices, const Options& options, const Reporting& reporting)
      : by_evidence_(options.model.selection == Selection::evidence),
        symmetric_(all_symmetric(matrices)),
        likelihood_(options.model.likelihood.value_or(symmetric_ ? Likelihood::symmetric
                                                                 : Likelihood::general)),
        coordinates_(reporting.whitening
                         ? own_coordinates(matrices[0].rows())
                         : choose_coordinates(matrices, likelihood_, options.model)),
        matrices_(coordinates_.matrices.empty() ? matrices : coordinates_.matrices),
        setup_{{data_, likelihood_, options.model.noise, options.model.prior},
               reporting.whitening ? *reporting.whitening : coordinates_.map,
               reporting.whitening != nullptr,
               reporting.order,
               coordinates_.pilot} {
    check_identifiable(options.model, data_.size, data_.count);
    likelihood = likelihood_;
    if (!options.model.likelihood && symmetric_) odd_one_out_ = odd_one_out(matrices);
    for (const Index m : candidate_components(options.model, by_evidence_ ? 0 : 1, data_.size))
      candidates.push_back(make_oblique_model(setup_, m));
  }

  Arrays common_start(Rng& rng) const override {
    return {{"basis", first_columns(data_, candidates.back()->schema().components(), rng)}};
  }

  std::optional<Arrays> start_at(const Matrix& filters) const override {
    return Arrays{{"basis", pseudo_inverse(product(filters, setup_.channels.backward))}};
  }

  std::unique_ptr<ModeProbe> probe(const Model& model, const Mode& mode) const override {
    return make_oblique_probe(setup_, model, mode);
  }

  // The evidence weighs a matrix with its eigenvalues integrated out, and so must its support.
  std::vector<MatrixTerm> terms(const Model& /*model*/, const Mode& mode) const override {
    const NormalErrors& errors = setup_.errors;
    const State state = unpack_state(mode.state);
    std::vector<MatrixTerm> each;
    for (Index k = 0; k < data_.count; ++k)
      each.emplace_back(errors.term(state, k, matrices_[k] / data_.scale)).slope /= data_.scale;
    if (!by_evidence_) return each;
    const Array parts =
        integrated_log_densities(errors, state.basis, errors.scale_of(state.parameters));
    for (Index k = 0; k < data_.count; ++k) each[k].log_likelihood = parts[k];
    return each;
  }

  Array pointwise(const Model& model, const double* draw, Rng& rng) const override {
    const NormalErrors& errors = setup_.errors;
    const State state = recorded_state(setup_, model.schema(), draw);
    return integrated_log_densities(
        errors, state.basis,
        errors.scale_at(errors.draw_log_scale(state.parameters.noise_variance, rng)));
  }

  std::vector<Warning> data_warnings(const Model& /*model*/, const Mode& mode, const Estimates& own,
                                     bool /*has_draws*/) const override {
    const State state = unpack_state(mode.state);
    std::vector<Warning> warnings =
        noise_warnings(data_, likelihood, symmetric_, state.parameters.noise_variance,
                       own.at(noise_variance_name));
    for (Warning& fault : fault_warnings(setup_.errors, state))
      warnings.push_back(std::move(fault));
    if (odd_one_out_) {
      warnings.push_back(
          {concern::input, text("Most of the matrices could be covariances, but ", *odd_one_out_,
                                ", so all were fitted with normal errors. If they are covariances, "
                                "correct that. If not, set model.likelihood to \"symmetric\".")});
    }
    if (const Index channels = coordinates_.map.backward.rows(); data_.size < channels) {
      warnings.push_back(
          {concern::input, text("The matrices have rank ", data_.size, " in ", channels,
                                " dimensions, so they were fitted in the space that they span.")});
    }
    if (state.components() > data_.size) {
      warnings.push_back(
          {concern::inexact_filters,
           text("With ", state.components(), " components in ", data_.size,
                " dimensions, no filter can isolate a source. The patterns and the eigenvalues "
                "hold, but each filter's output also contains some of the other sources.")});
    }
    return warnings;
  }

 private:
  bool by_evidence_;
  bool symmetric_;
  Likelihood likelihood_;
  std::optional<std::string> odd_one_out_;
  Coordinates coordinates_;
  const Matrices& matrices_;
  PackedData data_{matrices_};
  ObliqueSetup setup_;
};

void check_oblique(const Matrices& matrices, const Options& options) {
  const ModelOptions& model = options.model;
  if (algebra_of(options).is_complex()) {
    const auto fault = why_no_covariances(matrices);
    refuse_if_complex(options, "the non-orthogonal model with normal errors",
                      fault ? text("the complex one needs covariances, but ", *fault,
                                   ". Use model.basis \"orthogonal\"")
                            : "leave model.likelihood out");
  }
  const Index size = matrices[0].rows();
  const Index count = std::ssize(matrices);
  if (options.sampler.kernel == KernelKind::paper)
    refuse("sampler.kernel \"paper\" needs an orthogonal basis; leave one of them out");
  if (!options.sample_sizes.empty()) check_sample_sizes(options, count);
  if (model.likelihood == Likelihood::symmetric) check_symmetry(matrices);
  const Index most = candidate_components(model, 1, size).back();
  if (side_by_side(matrices).isZero(0))
    refuse(
        "the symmetric parts of all matrices are zero, so they have no direction to find; check "
        "the data");
  if (count == 1 && most > 1) {
    refuse(
        "there is only one matrix, and countless non-orthogonal mixings fit it equally well; give "
        "more matrices, or use model.basis \"orthogonal\" for its eigenvectors");
  }
  check_identifiable(model, size, count);
  if (most > size && !options.compare.empty()) {
    refuse("compare names point estimators, which find at most ", size,
           " components, and model.components is ", most, "; leave one of them out");
  }
  if (count == 2 && most == size && options.stop.draws != 0 && !model.prior.noise_scale &&
      all_symmetric(matrices)) {
    refuse("a mixing of ", size,
           " components can fit two symmetric matrices exactly, so their noise cannot be learned; "
           "set model.prior.noise_scale, fewer model.components, or stop.draws to 0 for the mode "
           "alone");
  }
}

std::unique_ptr<FitModels> oblique_models(const Matrices& matrices, const Options& options,
                                          const Reporting& reporting) {
  return std::make_unique<ObliqueModels>(matrices, options, reporting);
}

}  // namespace

const ModelKind& oblique_kind() {
  static const ModelKind kind{
      .quantities = oblique_quantities(), .models = oblique_models, .check = check_oblique};
  return kind;
}

}  // namespace bayesjd::internal
