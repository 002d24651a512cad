#include "bayesjd/app/output/components.hpp"

#include <algorithm>

#include "bayesjd/analyses/fit/directions.hpp"
#include "bayesjd/app/output/study.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {
namespace {

struct TableColumn {
  std::string heading;
  std::function<std::string(Index component)> cell;
};

void add_sureness(const Outcome& outcome, std::vector<TableColumn>& columns) {
  const Check& check = outcome.result.check;
  if (!has_intervals(outcome.result)) return;
  columns.push_back({"direction sd (deg)", [&](Index m) {
                       return std::isfinite(check.direction_sd[m])
                                  ? decimal(check.direction_sd[m], 2)
                                  : text("unknown (", decimal(check.spread[m], 2), ')');
                     }});
  if (has_replication(check)) {
    columns.push_back(
        {"correlation in halves", [&](Index m) { return with_decimals(check.replication[m], 2); }});
  }
}

void add_sizes(const Outcome& outcome, std::vector<TableColumn>& columns) {
  constexpr Index most_groups = 6;
  const std::vector<std::string>& groups = outcome.dataset.groups;
  const Matrix& variances = shown_variances(outcome).mode;
  if (!groups.empty() && std::ssize(groups) <= most_groups) {
    for (Index k = 0; k < std::ssize(groups); ++k) {
      columns.push_back({text(tested_out_of_sample(outcome) ? "held-out " : "", "variance in ",
                              in_quotes(groups[k])),
                         [&variances, k](Index m) { return decimal(variances(k, m), 4); }});
    }
  } else if (const Vector shares = source_shares(outcome); shares.size() > 0) {
    columns.push_back(
        {"% of the variance", [shares](Index m) { return with_decimals(100 * shares[m], 1); }});
  } else {
    columns.push_back({"rms eigenvalue", [&](Index m) {
                         return decimal(variances.col(m).norm() /
                                            std::sqrt(static_cast<double>(variances.rows())),
                                        4);
                       }});
  }
}

void add_effects(const Outcome& outcome, std::vector<TableColumn>& columns) {
  if (!outcome.mapped.study) return;
  columns.push_back({"peak", [&](Index m) { return peak_channel(outcome, m); }});
  const Effects& effects = outcome.mapped.study->effects;
  for (Index term = 0; term < effects.ratio.rows(); ++term) {
    const auto cell = [&effects, term](Index m) {
      return text(ratio_in_words(effects, term, m), "  ",
                  with_decimals(effects.p_value(term, m), 4));
    };
    columns.push_back({outcome.dataset.study->terms[term].name + " (90%), p", cell});
  }
}

}  // namespace

const Estimate& in_channels(const Outcome& outcome) {
  return outcome.mapped.patterns ? *outcome.mapped.patterns : outcome.result.B;
}

const HeldOut* tested_out_of_sample(const Outcome& outcome) {
  const auto& held_out = outcome.mapped.held_out;
  return held_out && held_out->components ? &*held_out : nullptr;
}

const Estimate& shown_variances(const Outcome& outcome) {
  const HeldOut* held_out = tested_out_of_sample(outcome);
  return held_out ? held_out->variances : outcome.result.eigenvalues;
}

// A source has unit pooled variance, so it explains the squared length of its covariance with the
// channels. That covariance is its pattern, unless the model lets the sources correlate.
Vector source_shares(const Outcome& outcome) {
  const Dataset& dataset = outcome.dataset;
  if (!outcome.mapped.patterns || !dataset.groups.empty()) return {};
  Matrix covariances = outcome.mapped.patterns->mode;
  if (outcome.result.draws.store().schema().metric) {
    if (!dataset.analysis->has_channels()) return {};
    const Matrix& root = dataset.whitening.backward;
    covariances = product(root, product(mode_filters(outcome.result), root).transpose());
  }
  const Vector powers = covariances.colwise().squaredNorm();
  if (dataset.analysis->has_channels()) return powers / dataset.whitening.backward.squaredNorm();
  const Array freedom = outcome.result.sample_sizes.array() - 1;
  return dataset.algebra.beta() * powers /
         weighted_sum(dataset.matrices, freedom / freedom.sum()).trace();
}

// A mixing's eigenvalues are relative to each source's mean, so their order says nothing of size.
std::vector<Index> shown_order(const Outcome& outcome) {
  if (const Effects* effects = effects_of(outcome)) {
    return falling_order(Vector::NullaryExpr(
        effects->ratio.cols(), [&](Index m) { return effect_strengths(*effects, m).maxCoeff(); }));
  }
  const Vector shares = source_shares(outcome);
  const bool by_size = shares.size() > 0 && outcome.result.draws.store().schema().is_equivariant();
  return falling_order(by_size ? shares : Vector::Zero(outcome.result.components));
}

bool is_tested(const Outcome& outcome) {
  return has_intervals(outcome.result) || tested_out_of_sample(outcome) != nullptr ||
         effects_of(outcome) != nullptr;
}

bool has_replication(const Check& check) {
  return check.replication.size() > 0 && !check.replication.hasNaN();
}

bool is_found(const Outcome& outcome, Index component) {
  if (const HeldOut* held_out = tested_out_of_sample(outcome))
    return std::ranges::count(held_out->holding, component + 1) > 0;
  if (const Effects* effects = effects_of(outcome))
    return effects->p_value.col(component).minCoeff() < study_level;
  return std::isfinite(outcome.result.check.direction_sd[component]);
}

TextTable component_table(const Outcome& outcome, bool folded) {
  std::vector<TableColumn> columns = {{"component", [](Index m) { return text(m + 1); }}};
  add_sureness(outcome, columns);
  add_sizes(outcome, columns);
  add_effects(outcome, columns);
  std::vector<Index> order = shown_order(outcome);
  const auto others = std::ranges::count_if(order, [&](Index m) { return !is_found(outcome, m); });
  const bool folds = folded && is_tested(outcome) && others > 1;
  if (folds) std::erase_if(order, [&](Index m) { return !is_found(outcome, m); });

  TextTable rows(order.size() + 1);
  for (const TableColumn& column : columns) {
    rows[0].push_back(column.heading);
    for (std::size_t n = 0; n < order.size(); ++n) rows[n + 1].push_back(column.cell(order[n]));
  }
  if (folds) {
    std::vector<std::string>& row = rows.emplace_back(columns.size(), "-");
    row[0] = order.empty() ? text("all ", others) : text(others, " others");
    row[1] = tested_out_of_sample(outcome) ? "no difference shown"
             : effects_of(outcome)         ? "no effect shown"
                                           : "unknown";
  }
  return rows;
}

}  // namespace bayesjd::internal
