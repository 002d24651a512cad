#include "bayesjd/engine/job.hpp"

#include <nlohmann/json.hpp>

#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/draw_store.hpp"

#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/result_folder.hpp"
#include "bayesjd/engine/result_json.hpp"
#include "bayesjd/engine/run_record.hpp"
#include "bayesjd/engine/validate.hpp"
#include "bayesjd/io/npy.hpp"

namespace bayesjd::internal {
namespace {

void write_draws(const Result& result, const ResultFolder& folder) {
  const DrawStore& store = result.draws.store();
  const auto write = [&](const char* name, const Field& field, int axes) {
    std::vector<Index> shape = {store.chains(), store.draws(), field.rows, field.columns};
    shape.resize(2 + axes);
    std::vector<std::span<const double>> parts;
    for (Index chain = 0; chain < store.chains(); ++chain) {
      for (Index draw = 0; draw < store.draws(); ++draw) {
        parts.emplace_back(store.record(chain, draw) + field.first, field.size());
      }
    }
    write_npy(folder.stage(text("draws/", name, ".npy")), shape, parts);
  };
  write("B", store.layout().basis, 2);
  write("eigenvalues", store.layout().eigenvalues, 2);
  if (store.layout().noise_variance.size() > 0)
    write(variance_name(result), store.layout().noise_variance, 1);
  write("log_likelihood", store.layout().log_likelihood, 0);
}

}  // namespace

Outcome run_job(const Job& job, const Hooks& hooks) {
  const Config& config = job.config;
  const std::string place = job.source.string();
  RunRecord record;
  Outcome outcome;

  at_place(place, [&] { check_keys_apply(config); });
  const auto load = [&] { return load_dataset(config); };
  outcome.dataset = config.data.paths.empty() ? at_place(place, load) : load();
  const Dataset& dataset = outcome.dataset;
  at_place(place, [&] { check_together(dataset.matrices, options_for(config, dataset)); });
  ResultFolder folder(job.out, job.source.stem().string(), job.replace);
  record.end_stage("read");

  with_threads(config.options.threads, [&] {
    outcome.result = at_place(place, [&] { return fit_dataset(config, dataset, hooks); });
    outcome.mapped = map_back(dataset, outcome.result);
  });
  record.end_stage("fit");

  write_draws(outcome.result, folder);
  if (dataset.truth) write_npy(folder.stage("simulated/matrices.npy"), dataset.matrices);
  if (maps_back(config.analysis))
    write_projection(project(dataset, outcome.result, outcome.mapped), folder);
  write_file(folder.stage("result.json"), format_json(result_to_json(outcome)));
  record.end_stage("write");

  outcome.seconds = record.write(job, folder);
  folder.publish();
  outcome.folder = folder.path();
  return outcome;
}

}  // namespace bayesjd::internal
