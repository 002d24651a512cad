#include "bayesjd/analyses/fit/sharing.hpp"

#include <algorithm>

#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/core/algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"
#include "bayesjd/samplers/partial/ladder.hpp"
#include "bayesjd/samplers/partial/probe.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::internal {
namespace {

std::string figures(double statistic, Index freedom, double p_value) {
  return text("(likelihood ratio ", with_decimals(statistic, 1), " on ", freedom,
              freedom == 1 ? " degree" : " degrees", " of freedom, p ",
              p_value > 1e-99 ? "= " + decimal(p_value, p_value < 0.01 ? 1 : 2) : "< 1e-99", ')');
}

// Tests the components alone, with the rest of each covariance left free.
std::optional<LikelihoodRatio> test_components(const Groups& groups, const Matrix& basis) {
  const Level level = Level::sharing(basis.cols(), basis.rows());
  const Covariances& observed = groups.observed;
  // The statistic is about as large as its degrees of freedom, so a smaller gain decides nothing.
  const double least_gain =
      0.01 * static_cast<double>(level.freedom(basis.rows(), observed.count()));
  return test_level(level, observed,
                    fit_level(level, observed, real_numbers.completed_basis(basis),
                              std::max(least_gain, rough_gain)));
}

std::string level_in_words(const Level& level, Index size) {
  if (level.structure == Structure::partial)
    return text("they share ", level.common, " of their ", size, " eigenvectors");
  if (level.structure == Structure::unrelated) return "they share no eigenvector";
  return "the best level is still " + in_quotes(level.label());
}

Level best_level(const Covariances& covariances) {
  const Index size = covariances.size();
  std::vector<std::pair<Level, double>> levels;  // with their chi^2
  for (const Structure structure : {Structure::equal, Structure::proportional}) {
    const Level level{structure, size};
    if (const auto test =
            test_level(level, covariances, fit_level(level, covariances, {}, rough_gain)))
      levels.emplace_back(level, test->statistic);
  }
  for (const SharedFrame& rung : descend_ladder(covariances))
    levels.emplace_back(Level::sharing(rung.common, size), rung.statistic);
  return std::ranges::min_element(
             levels, {},
             [&](const auto& level) { return level.first.bic(level.second, covariances); })
      ->first;
}

// Counting takes about N^4 (N + K) steps. Up to this many, it takes no more than a few seconds.
constexpr double most_counting_work = 3e8;

std::string count_in_words(const Matrices& matrices, const Array& freedom, bool counts) {
  const Index size = matrices[0].rows();
  const Index count = std::ssize(matrices);
  if (counts && std::pow(size, 4) * static_cast<double>(size + count) <= most_counting_work) {
    if (const Groups groups(matrices, freedom); groups.are_well_conditioned())
      return text("A quick search by BIC finds that ",
                  level_in_words(best_level(groups.observed), size),
                  ". Use --basis partial to compare every level and fit the best.");
  }
  return "--basis partial finds how many eigenvectors they share.";
}

// The plain model leaves one variance outside the components, and each level leaves a covariance.
std::string fault_in_words(const Matrices& matrices, const Array& freedom, const Matrix& basis,
                           const Result& result) {
  for (const Structure pooled : {Structure::equal, Structure::proportional}) {
    if (result.structure == structure_name(pooled))
      return "The covariances are not " + result.structure;
  }
  if (result.basis == orthogonal_kind().name &&
      basis.cols() < result.draws.store().schema().algebra().size_of(basis) - 1) {
    if (result.field == NumberField::complex)
      return "The covariances do not share these components, or the variance outside them is not "
             "the same in all directions";
    const auto test = test_components({matrices, freedom}, basis);
    if (test ? !test->rejects : matrices.size() == 1) {
      return text(test ? "The covariances may well share these components " +
                             figures(test->statistic, test->freedom, test->p_value) + ", but the"
                       : "The",
                  " variance outside the components is not the same in all directions");
    }
  }
  return "The covariances do not share these components";
}

}  // namespace

void judge_sharing(const Matrices& matrices, const Options& options, const Matrix& basis,
                   bool counts, Result& result) {
  const Check& check = result.check;
  if (!check.rejected) return;
  const Array freedom = freedom_of(options, std::ssize(matrices));
  std::string words =
      text(fault_in_words(matrices, freedom, basis, result), ' ',
           figures(check.statistic.value(), check.freedom.value(), check.p_value.value()), '.');
  if (result.basis == orthogonal_kind().name && matrices.size() > 1 &&
      result.field != NumberField::complex)
    words += ' ' + count_in_words(matrices, freedom, counts);
  if (!result.structure.empty()) words += " Report this level only as an approximation.";
  fail_check({concern::not_shared, words}, result);
}

std::string passed_test_in_words(const Check& check) {
  if (!check.statistic || check.rejected) return "";
  return text("The test against unrelated covariances does not reject the model at the 1% level",
              check.p_value < 0.01 ? ", once corrected for small samples " : " ",
              figures(*check.statistic, check.freedom.value(), check.p_value.value()), '.');
}

}  // namespace bayesjd::internal
