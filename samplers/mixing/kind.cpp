// The model whose mixing is any invertible matrix (samplers/mixing/problem.hpp), for covariances.
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/samplers/mixing/density.hpp"
#include "bayesjd/samplers/mixing/pilot.hpp"
#include "bayesjd/samplers/mixing/probe.hpp"
#include "bayesjd/samplers/mixing/profile.hpp"
#include "bayesjd/samplers/mixing/sphering.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::internal {
namespace {

// With more degrees of freedom than this, the log-likelihood's rounding error would matter.
constexpr double most_learned_freedom = 1e8;

bool can_learn_freedom(Index count, Index size) {
  return count > 2 && size > 1;
}

// Estimates one number of degrees of freedom for all matrices: the number at which sampling error
// would explain the correlation that remains between the fitted sources.
double learned_freedom(const Sphered& sphered) {
  const Index count = std::ssize(sphered.matrices);
  const Index size = sphered.whitening.rank();
  if (!can_learn_freedom(count, size)) return most_learned_freedom;
  const double least = sphered.whitening.algebra.beta() *
                       std::max(1.0, static_cast<double>(size + 1) / static_cast<double>(count));
  return std::clamp(1 / leftover_correlations(sphered, Array::Ones(count)).mean(), least,
                    most_learned_freedom);
}

void check_enough_known(const Options& options, const Array& freedom, Index rank) {
  check_rank(options.model, rank);
  if (options.sample_sizes.empty()) {
    if (can_learn_freedom(freedom.size(), rank) || options.stop.draws == 0) return;
    refuse("a mixing fits ", rank == 1 ? "matrices of rank 1" : "one or two matrices",
           " exactly, so their noise cannot be learned; set data.sample_sizes (--sample-sizes), or "
           "stop.draws to 0 for the mode alone");
  }
  if (freedom.sum() < static_cast<double>(algebra_of(options).parts * rank)) {
    refuse("data.sample_sizes gives ", freedom_of(options.sample_sizes, freedom.size()).sum(),
           " degrees of freedom in all, too few for matrices of rank ", rank, "; correct it");
  }
}

MixingSetup make_setup(const Sphered& sphered, const Array& freedom, double shape,
                       const Reporting& reporting) {
  const Whitening& fitted = sphered.whitening;
  Whitening channels = fitted;
  Array pooling = freedom / freedom.sum();
  if (const Whitening* first = reporting.whitening) {
    channels = followed_by(*first, fitted);
    pooling.setConstant(1 / static_cast<double>(pooling.size()));
  }
  if (reporting.pooling.size() > 0) pooling = reporting.pooling;
  return {{sphered.matrices, freedom, shape, sphered.floors.round, fitted.algebra},
          fitted,
          channels,
          pooling,
          -freedom.sum() * log_stretch(fitted),
          reporting.order};
}

class MixingModels final : public FitModels {
 public:
  MixingModels(Sphered sphered, const Array& freedom, const Options& options,
               const Reporting& reporting)
      : learned_(options.sample_sizes.empty()),
        setup_(make_setup(sphered, freedom, options.model.prior.variance_shape, reporting)),
        singular_(std::move(sphered.floors.singular)) {
    if (!learned_ && singular_.empty()) testable_ = std::move(sphered.matrices);
    likelihood = Likelihood::wishart;
    sample_sizes = sample_sizes_of(options, freedom);
    rank = setup_.fitted.rank();
    one_matrix_warning =
        "There is only one matrix, so no variance can differ between matrices, and the choice of M "
        "says little. Give more matrices.";
    for (const Index m : candidate_components(options.model, 0, rank))
      candidates.push_back(make_mixing_model(setup_, m));
  }

  // The sphered matrices nearly share their eigenvectors, and so does any sum of them. A random sum
  // gives a start that is near a mode, and that still differs where the data leaves doubt.
  Arrays common_start(Rng& rng) const override {
    const MixingProblem& problem = setup_.problem;
    const Array weights =
        normal_matrix(problem.data.count, 1, rng).array() * problem.freedom.sqrt();
    return common_mixing_start(
        problem, problem.data.algebra.eigen(problem.data.weighted_sum(weights)).vectors);
  }

  std::optional<Arrays> start_at(const Matrix& filters) const override {
    return common_mixing_start(setup_.problem,
                               product(filters, setup_.fitted.backward).transpose());
  }

  std::unique_ptr<ModeProbe> probe(const Model& model, const Mode& mode) const override {
    return make_mixing_probe(setup_, testable_, model, mode);
  }

  std::vector<MatrixTerm> terms(const Model& model, const Mode& mode) const override {
    const MixingProblem& problem = setup_.problem;
    Profile<double> profile(problem, Array::Ones(problem.data.count), model.schema().components());
    profile.move_to(mode.state.at("filters"));
    const Matrix filters = inner_products(setup_.fitted.forward, profile.filters());
    const Algebra& algebra = problem.data.algebra;
    const double volume = algebra.log_volume(profile.filters());
    std::vector<MatrixTerm> each;
    for (Index k = 0; k < problem.data.count; ++k) {
      const Vector weights = profile.weights().columns().row(k);
      each.push_back({problem.freedom[k] * (volume + weights.array().log().sum() / 2) -
                          profile.powers().row(k).dot(weights) / 2,
                      algebra.composed(filters, weights) / (-2 * algebra.beta())});
    }
    return each;
  }

  Array pointwise(const Model& model, const double* draw, Rng& rng) const override {
    return mixing_pointwise(setup_, model.schema(), draw, rng);
  }

  // Any source can take a direction without variance. If the sample sizes are not known, only
  // their being too few explains why every matrix has one.
  bool rests_on_singular(const Mode& /*mode*/) const override {
    const Array& freedom = setup_.problem.freedom;
    return learned_
               ? std::ssize(singular_) == freedom.size()
               : (freedom(singular_) < static_cast<double>(setup_.fitted.forward.rows())).any();
  }

  std::vector<Warning> data_warnings(const Model& /*model*/, const Mode& /*mode*/,
                                     const Estimates& /*own*/, bool has_draws) const override {
    std::vector<Warning> warnings;
    if (const auto note = lost_rank_note(setup_.fitted, [](Index c) { return text(c + 1); }))
      warnings.push_back({concern::input, *note});
    if (!singular_.empty()) {
      warnings.push_back(
          {concern::singular,
           text("Some direction has no variance in ", numbered("matrix", "matrices", singular_),
                ", but has in others. It was given 1e-9 of the mean, and may alone "
                "make a component. Use more samples a matrix, or shrink them, as with --shrinkage "
                "0.1.")});
    }
    if (learned_ && setup_.problem.freedom[0] == most_learned_freedom) {
      warnings.push_back(
          {concern::exact_fit, text("The fit is exact, or nearly so, and shows no noise. ",
                                    has_draws ? "The intervals and BIC assume" : "BIC assumes",
                                    sample_sizes[0] > most_learned_freedom ? " 1e8" : " 5e7",
                                    " samples a matrix; set data.sample_sizes if you know them.")});
    }
    return warnings;
  }

 private:
  bool learned_;
  MixingSetup setup_;
  std::vector<Index> singular_;
  Matrices testable_;
};

void check_mixing(const Matrices& matrices, const Options& options) {
  refuse_orthogonal_settings(options);
  if (!options.sample_sizes.empty()) check_sample_sizes(options, std::ssize(matrices));
  check_covariances(matrices,
                    "; the Wishart likelihood needs covariances, so leave it and data.sample_sizes "
                    "out for other matrices");
  if (const Index size = algebra_of(options).size_of(matrices[0]),
      most = candidate_components(options.model, 0, size).back();
      most > size) {
    refuse("model.components is ", most, ", but the matrices are ", size, " x ", size,
           "; use 1 to ", size,
           algebra_of(options).is_complex()
               ? ""
               : ", or model.likelihood \"symmetric\", whose model allows more");
  }
}

std::unique_ptr<FitModels> mixing_models(const Matrices& matrices, const Options& options,
                                         const Reporting& reporting) {
  const Index count = std::ssize(matrices);
  Array freedom = options.sample_sizes.empty() ? Array::Ones(count) : freedom_of(options, count);
  Sphered sphered = sphere(matrices, freedom, reporting.whitening != nullptr, algebra_of(options));
  check_enough_known(options, freedom, sphered.whitening.rank());
  if (options.sample_sizes.empty()) freedom *= learned_freedom(sphered);
  return std::make_unique<MixingModels>(std::move(sphered), freedom, options, reporting);
}

}  // namespace

const ModelKind& mixing_kind() {
  static const ModelKind kind{
      .quantities = mixing_quantities(), .models = mixing_models, .check = check_mixing};
  return kind;
}

}  // namespace bayesjd::internal
