#include "bayesjd/samplers/partial/model.hpp"

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/common/frame.hpp"
#include "bayesjd/samplers/partial/ladder.hpp"

namespace bayesjd::internal {
namespace {

Candidate level_candidate(const Level& level, Index size, Index count) {
  const Index beyond_common = level.structure == Structure::equal ? 2 : level.is_pooled() ? 1 : 0;
  return {.name = in_quotes(level.label()),
          .key = level.common + beyond_common,
          .schema = {level_quantities(level.common < size),
                     {{"row", size}, {"component", level.common}, {"matrix", count}}},
          .dimension = free_angles(size, level.common),
          .nested = true};
}

}  // namespace

LevelModel::LevelModel(const Groups& data, const Level& which, const Matrix& frame, Order order)
    : Model(level_candidate(which, data.observed.size(), data.observed.count())),
      groups(data),
      level(which),
      order_(order),
      mode_(mode_from(frame, fine_gain)) {
  const Covariances& regular = groups.regular;
  for (Index k = 0; k < regular.count(); ++k)
    unrelated_ +=
        normal_log_likelihood(regular.matrices[k], regular.freedom[k], regular.matrices[k]);
}

Mode LevelModel::climb(const Arrays& state) const {
  return mode_from(LevelState::unpack(state).frame, rough_gain);
}

Mode LevelModel::polished(const Mode& rough) const {
  return mode_from(LevelState::unpack(rough.state).frame, fine_gain);
}

Mode LevelModel::mode_from(const Matrix& frame, double least_gain) const {
  LevelState fit = fit_level(level, groups.regular, frame, least_gain);
  apply_convention(fit.frame, fit.eigenvalues, order_);
  const double log_likelihood = record_for(groups.regular, fit)[Schema::log_likelihood];
  return {fit.pack(), log_likelihood, log_likelihood};
}

Vector LevelModel::record_for(const Covariances& covariances, const LevelState& fit) const {
  Matrices rests = covariances.matrices;
  for (Matrix& matrix : rests) matrix = transformed(fit.rest().transpose(), matrix);
  Vector record = Vector::Zero(schema().length());
  record_state(schema(), covariances, fit, rests, record.data());
  return record;
}

Vector LevelModel::record_of(const Mode& mode) const {
  return record_for(groups.regular, LevelState::unpack(mode.state));
}

void LevelModel::derive(double* record) const {
  strength_.in(record) =
      schema().eigenvalues().in(record).array().log().colwise().mean().transpose();
}

double LevelModel::statistic(double log_likelihood) const {
  if (!groups.singular.empty()) return undefined;
  return freedom() == 0 ? 0 : std::max(2 * (unrelated_ - log_likelihood), 0.0);
}

double LevelModel::bic(double log_likelihood) const {
  return level.bic(statistic(log_likelihood), groups.observed);
}

}  // namespace bayesjd::internal
