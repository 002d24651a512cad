#include "bayesjd/app/output/result_files.hpp"

#include <nlohmann/json.hpp>

#include "bayesjd/app/output/projection_files.hpp"
#include "bayesjd/app/output/report/report.hpp"
#include "bayesjd/app/output/result_json.hpp"
#include "bayesjd/core/hermitian.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/core/platform/fingerprint.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {
namespace {

// `shape` has the leading axes, which together count the store's records.
void write_draws(const DrawStore& store, const Field& field, std::vector<Index> shape,
                 const Path& path) {
  for (const Index length : field.shape()) shape.push_back(length);
  AtomicFile file(path);
  file.write(npy_header(shape, field.is_complex()));
  std::vector<double> array(field.size());
  for (Index chain = 0; chain < store.chains(); ++chain) {
    for (Index draw = 0; draw < store.draws(); ++draw) {
      field.copy_to_array(store.record(chain, draw), array.data());
      file.write(bytes_of(array));
    }
  }
  file.commit(Durability::process);
}

void write_matrices(const Dataset& dataset, const Path& path) {
  if (!dataset.is_complex) return write_npy(path, dataset.matrices);
  ComplexMatrices matrices;
  for (const Matrix& form : dataset.matrices)
    matrices.push_back(hermitian_matrix(form, dataset.algebra));
  write_npy(path, matrices);
}

}  // namespace

bool keeps_matrices(const Outcome& outcome, const std::vector<Field>& kept) {
  const DrawStore& store = outcome.result.draws.store();
  return store.draws() > 0 && kept.size() == store.schema().stored().size();
}

Matrix fitted_axes(const Outcome& outcome) {
  const Dataset& dataset = outcome.dataset;
  const bool maps_back = dataset.analysis->traits.space == Space::whitened &&
                         outcome.result.draws.store().schema().has_filters();
  return maps_back ? dataset.whitening.forward : dataset.embedding.transpose();
}

std::vector<Field> resampled_fields(const Outcome& outcome) {
  const Result& result = outcome.result;
  if (result.check.resamples == 0) return {};
  const Schema& schema = result.resamples.store().schema();
  std::vector<Field> fields = {schema.eigenvalues()};
  if (result.B.robust_sd.size() > 0) fields.push_back(schema.basis());
  if (!schema.has_filters()) return fields;
  fields.insert(fields.end(), {schema.filters(), schema.basis()});
  fields.back().name = "patterns";
  return fields;
}

void write_result(const Provenance& provenance, const Outcome& outcome,
                  const std::vector<Field>& kept, const ResultFolder& folder) {
  const Dataset& dataset = outcome.dataset;
  const Result& result = outcome.result;
  const DrawStore& store = result.draws.store();
  std::vector<std::function<void()>> writers = {
      [&] {
        if (dataset.truth) write_matrices(dataset, folder.stage("simulated/matrices.npy"));
        if (outcome.projection) write_projection(*outcome.projection, folder);
        if (const auto& study = outcome.mapped.study) {
          Projection corrected = outcome.projection.value();
          corrected.what = Projected::corrected_log_powers;
          corrected.values = study->log_powers;
          write_projection(corrected, folder);
        }
      },
      [&] { write_file(folder.stage("report.html"), render_report(provenance, outcome)); },
      [&] { write_file(folder.stage("result.json"), format_json(result_to_json(outcome))); }};
  for (const Field& stored : kept) {
    writers.emplace_back([&, stored] {
      write_draws(store, stored, {store.chains(), store.draws()},
                  folder.stage(text("draws/", stored.name, ".npy")));
    });
  }
  for (const Field& stored : resampled_fields(outcome)) {
    writers.emplace_back([&, stored] {
      write_draws(result.resamples.store(), stored, {result.check.resamples},
                  folder.stage(text("resamples/", stored.name, ".npy")));
    });
  }
  if (keeps_matrices(outcome, kept)) {
    writers.emplace_back([&] {
      write_matrices(dataset, folder.stage("fitted/matrices.npy"));
      if (const Matrix axes = fitted_axes(outcome); axes.size() > 0)
        write_npy(folder.stage("fitted/axes.npy"), axes);
    });
  }
  parallel_each(std::ssize(writers), [&](Index n) {
    const ActivityTimer timer(Activity::output);
    writers[n]();
  });
}

}  // namespace bayesjd::internal
