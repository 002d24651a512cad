// model.basis "partial": Flury's hierarchy, from equal covariances to unrelated ones.
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/tails.hpp"
#include "bayesjd/engine/model_evidence.hpp"
#include "bayesjd/samplers/partial/pointwise.hpp"
#include "bayesjd/samplers/partial/pooled_level.hpp"
#include "bayesjd/samplers/partial/probe.hpp"
#include "bayesjd/samplers/partial/sharing_level.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::internal {
namespace {

// If the mode's set of vectors has less of the posterior than this, other sets reach into its
// intervals.
constexpr double interval_mass = 0.9;

// Returns the numbers of common vectors to score, from the most to the fewest.
std::vector<Index> requested_vectors(ModelOptions model, Index size) {
  model.components = candidate_components(model, 0, size);
  for (Index& vectors : model.components) vectors = Level::sharing(vectors, size).common;
  const std::vector<Index> distinct = candidate_components(model, 0, size);
  return {distinct.rbegin(), distinct.rend()};
}

std::string without_variance(const Groups& groups) {
  return text(numbered("matrix", "matrices", groups.singular),
              groups.singular.size() == 1 ? " is" : " are",
              " singular, as when a group has no more samples than variables");
}

void check_groups(const Groups& groups, const ModelOptions& model) {
  const Index size = groups.observed.size();
  if (groups.observed.freedom.sum() < static_cast<double>(size)) {
    refuse("the sample sizes give ", groups.observed.freedom.sum(),
           " degrees of freedom in all, too few to compare covariances of ", size,
           " variables; use fewer variables, or correct data.sample_sizes");
  }
  if (std::isnan(log_determinant(groups.pooled))) {
    refuse(
        "some direction has no variance in any matrix, as when one variable follows from the "
        "others; leave that variable out, or shrink the covariances, as with --shrinkage 0.1");
  }
  if (!groups.are_well_conditioned()) {
    refuse(
        "the variances along two directions differ by a factor of over 1e12, too much to compare "
        "eigenvectors; give the variables similar units, or take logarithms");
  }
  const bool chooses = model.components.empty() || requested_vectors(model, size).size() > 1;
  if (chooses && !groups.singular.empty() && model.selection == Selection::bic) {
    refuse(without_variance(groups),
           ", so the likelihood has no maximum and BIC does not exist; use "
           "--selection evidence, or shrink the covariances, as with --shrinkage 0.1");
  }
}

class Hierarchy final : public FitModels {
 public:
  Hierarchy(const Matrices& matrices, const Options& options, const Reporting& reporting)
      : groups_(matrices, freedom_of(options, std::ssize(matrices))) {
    check_groups(groups_, options.model);
    likelihood = Likelihood::wishart;
    if (options.model.components.empty()) {
      for (const Structure structure : {Structure::equal, Structure::proportional})
        candidates.push_back(make_pooled_level(groups_, structure, reporting.order));
    }
    const std::vector<SharedFrame> ladder = climb_ladder(groups_.regular);
    const Index size = groups_.observed.size();
    for (const Index vectors : requested_vectors(options.model, size))
      candidates.push_back(
          make_sharing_level(groups_, ladder[std::min(vectors, size - 1)], reporting.order));
  }

  Arrays common_start(Rng& rng) const override {
    return {{"basis", random_basis(groups_.observed.size(), rng)}};
  }

  std::unique_ptr<ModeProbe> probe(const Model& model, const Mode& mode) const override {
    return make_level_probe(dynamic_cast<const LevelModel&>(model), mode);
  }

  std::vector<MatrixTerm> terms(const Model& /*model*/, const Mode& mode) const override {
    if (!groups_.singular.empty()) return {};
    return level_terms(groups_.observed, LevelState::unpack(mode.state));
  }

  Array pointwise(const Model& model, const double* draw, Rng& rng) const override {
    return level_pointwise(dynamic_cast<const LevelModel&>(model), draw, rng);
  }

  void describe(const std::vector<Mode>& modes, std::vector<ModelResult>& results) const override {
    double best = HUGE_VAL;
    for (const ModelResult& result : results) best = std::fmin(best, score_of(result));
    const auto odds = [&](const ModelResult& result) {
      return results.size() == 1 ? 1 : std::fmax(std::exp((best - score_of(result)) / 2), 0);
    };
    double total = 0;
    for (const ModelResult& result : results) total += odds(result);
    for (std::size_t n = 0; n < results.size(); ++n) {
      const auto& model = dynamic_cast<const LevelModel&>(*candidates[n]);
      const double statistic =
          modes[n].state.empty() ? undefined : model.statistic(modes[n].log_likelihood);
      const auto freedom = static_cast<double>(model.freedom());
      ModelResult& result = results[n];
      result.structure = structure_name(model.level.structure);
      result.statistic = statistic;
      result.freedom = model.freedom();
      result.p_value = freedom > 0 && std::isfinite(statistic)
                           ? chi_squared_tail(statistic, freedom)
                           : undefined;
      result.aic = statistic - 2 * freedom;
      result.probability = odds(result) / total;
    }
  }

  std::vector<Warning> data_warnings(const Model& model, const Mode& mode, const Estimates& /*own*/,
                                     bool has_draws) const override {
    std::vector<Warning> warnings;
    if (!groups_.singular.empty()) {
      warnings.push_back({concern::singular,
                          text("There is no chi-square, p, AIC, BIC or support, because ",
                               without_variance(groups_),
                               ". The evidence and the posterior exist, but lean on the prior. For "
                               "the mode, a singular matrix "
                               "was given one more sample's worth of the pooled covariance.")});
    }
    const auto& selected = dynamic_cast<const LevelModel&>(model);
    if (!has_draws || selected.level.is_pooled()) return warnings;
    if (const double share = selected.share_of(mode); share < interval_mass) {
      warnings.push_back(
          {concern::rival_modes,
           text("The data does not settle which vectors are the common ones, since more could be "
                "than this level holds. "
                "The mode's set has about ",
                with_decimals(100 * share, 0),
                "% of the posterior, and the draws move between it and the others.")});
    }
    if (const std::vector<Index> swayed = swayed_by_prior(LevelState::unpack(mode.state));
        !swayed.empty()) {
      warnings.push_back(
          {concern::prior, text("Some variances of ", numbered("matrix", "matrices", swayed),
                                " are far below the pooled ones, and the prior pulls their "
                                "posterior upwards. Report "
                                "the modes and robust intervals of these variances.")});
    }
    return warnings;
  }

 private:
  // The prior adds the pooled variance to a group's sum of squares. These are the groups in which
  // that moves a variance by more than its posterior sd.
  std::vector<Index> swayed_by_prior(const LevelState& mode) const {
    const Array pooled = variances_along({groups_.pooled}, mode.frame, mode.common()).row(0);
    std::vector<Index> swayed;
    for (Index k = 0; k < groups_.observed.count(); ++k) {
      if ((pooled > std::sqrt(2 * groups_.observed.freedom[k]) * Array(mode.eigenvalues.row(k)))
              .any())
        swayed.push_back(k);
    }
    return swayed;
  }

  Groups groups_;
};

void check_hierarchy(const Matrices& matrices, const Options& options) {
  refuse_if_complex(options, "model.basis \"partial\"", "use another basis");
  refuse_orthogonal_settings(options);
  if (matrices.size() < 2) {
    refuse(
        "model.basis \"partial\" compares covariances, and there is only one; give two or more "
        "matrices or groups (--group), or leave model.basis out");
  }
  if (matrices[0].rows() < 2) {
    refuse(
        "model.basis \"partial\" compares eigenvectors, and the data has only one dimension; give "
        "two or more variables");
  }
  check_covariances(
      matrices,
      "; model.basis \"partial\" needs covariances, so use \"orthogonal\" for other matrices");
  check_sample_sizes(options, std::ssize(matrices));
}

std::unique_ptr<FitModels> hierarchy_models(const Matrices& matrices, const Options& options,
                                            const Reporting& reporting) {
  return std::make_unique<Hierarchy>(matrices, options, reporting);
}

}  // namespace

const ModelKind& partial_kind() {
  static const ModelKind kind{.name = "partial",
                              .quantities = level_quantities(true),
                              .models = hierarchy_models,
                              .check = check_hierarchy,
                              .fewest_components = 0,
                              .is_hierarchy = true};
  return kind;
}

}  // namespace bayesjd::internal
