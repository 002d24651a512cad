#include "bayesjd/jobs/mapping.hpp"

#include "bayesjd/analyses/csp.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/draw_store.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/fit/estimates.hpp"
#include "bayesjd/io/csv_writer.hpp"
#include "bayesjd/io/npy.hpp"
#include "bayesjd/io/sound.hpp"
#include "bayesjd/jobs/result_folder.hpp"

namespace bayesjd::internal {
namespace {

// Of map * field, one column at a time so that the mapped draws are never all held.
Estimate mapped_estimate(const Matrix& map, const DrawStore& store, const Field& field) {
  Estimate estimate = estimate_like(product(map, field.in(store.mode())));
  parallel_each(field.columns, [&](Index m) {
    Matrix column(store.chains() * store.draws(), map.cols());
    for (Index n = 0; n < column.rows(); ++n) {
      column.row(n) = field.in(store.record(n / store.draws(), n % store.draws())).col(m);
    }
    Matrix draws = product(column, map.transpose());
    for (Index row = 0; row < map.rows(); ++row)
      fill_entry(estimate, row, m, {&draws(0, row), static_cast<std::size_t>(draws.rows())});
  });
  return estimate;
}

Estimate transposed(const Estimate& estimate) {
  return {estimate.mode.transpose(), estimate.mean.transpose(), estimate.sd.transpose(),
          estimate.lower.transpose(), estimate.upper.transpose()};
}

// The total is the model's under the Wishart likelihood, and else the sample's.
Estimate explained_shares(const Dataset& dataset, const Result& result) {
  const DrawStore& store = result.draws.store();
  const RecordLayout& layout = store.layout();
  const auto outside = static_cast<double>(dataset.matrices[0].rows() - result.components);
  const auto shares = [&](Index k, const Vector& eigenvalues, const double* rest) -> Vector {
    if (result.likelihood != Likelihood::wishart) return eigenvalues / dataset.matrices[k].trace();
    return eigenvalues / (eigenvalues.sum() + (outside > 0 ? outside * rest[k] : 0));
  };
  Estimate estimate = estimate_like(result.eigenvalues.mode);
  for (Index k = 0; k < estimate.mode.rows(); ++k) {
    estimate.mode.row(k) =
        shares(k, result.eigenvalues.mode.row(k), result.noise_variance.mode.data());
    Matrix draws(store.chains() * store.draws(), result.components);
    for (Index n = 0; n < draws.rows(); ++n) {
      const double* record = store.record(n / store.draws(), n % store.draws());
      draws.row(n) =
          shares(k, layout.eigenvalues.in(record).row(k), record + layout.noise_variance.first);
    }
    for (Index m = 0; m < draws.cols(); ++m)
      fill_entry(estimate, k, m, {&draws(0, m), static_cast<std::size_t>(draws.rows())});
  }
  return estimate;
}

}  // namespace

Mapped map_back(const Dataset& dataset, const Result& result) {
  if (!maps_back(dataset.analysis)) return {};
  if (dataset.analysis == Analysis::cpca) return {.explained = explained_shares(dataset, result)};
  const DrawStore& store = result.draws.store();
  return {transposed(
              mapped_estimate(dataset.whitening.forward.transpose(), store, store.layout().dual)),
          mapped_estimate(dataset.whitening.backward, store, store.layout().basis),
          {}};
}

Projection project(Analysis analysis, const Observations& observations, const Matrix& filters,
                   const Vector& centre) {
  Projection projection{.numbers = observations.numbers,
                        .labels = observations.labels,
                        .sound_rate = observations.sound_rate};
  projection.name = analysis == Analysis::cpca  ? "scores"
                    : analysis == Analysis::bss ? "sources"
                                                : "features";
  projection.unit = observations.trials.empty() ? "row" : "trial";
  if (observations.trials.empty()) {
    projection.values =
        product(observations.samples.rowwise() - centre.transpose(), filters.transpose());
  } else {
    projection.values = log_variances(observations.trials, filters);
  }
  return projection;
}

Projection project(const Dataset& dataset, const Result& result, const Mapped& mapped) {
  return project(dataset.analysis, dataset.observations,
                 mapped.filters ? mapped.filters->mode : mode_filters(result), dataset.centre);
}

std::string projection_csv(const Projection& projection) {
  CsvWriter csv;
  csv << projection.unit;
  if (!projection.labels.empty()) csv << "group";
  for (Index m = 1; m <= projection.values.cols(); ++m) csv << text("component_", m);
  csv.end_row();
  for (Index n = 0; n < projection.values.rows(); ++n) {
    csv << static_cast<double>(projection.numbers[n]);
    if (!projection.labels.empty()) csv << projection.labels[n];
    for (const double value : projection.values.row(n)) csv << value;
    csv.end_row();
  }
  return csv.content();
}

void write_projection(const Projection& projection, const ResultFolder& folder) {
  write_npy(folder.stage(projection.name + ".npy"), projection.values);
  if (projection.name != "sources")
    write_file(folder.stage(projection.name + ".csv"), projection_csv(projection));
  for (Index m = 0; projection.sound_rate && m < projection.values.cols(); ++m) {
    write_sound(folder.stage(text("source-", m + 1, ".wav")), projection.values.col(m),
                *projection.sound_rate);
  }
}

}  // namespace bayesjd::internal
