// The Python package's way into the engine: a config and an array in, result.json and draws out.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <atomic>
#include <future>
#include <mutex>
#include <nlohmann/json.hpp>

#include "bayesjd/analyses/fit/fit.hpp"
#include "bayesjd/analyses/fit/pointwise.hpp"
#include "bayesjd/analyses/fit/validate.hpp"
#include "bayesjd/app/jobs/job.hpp"
#include "bayesjd/app/jobs/kept_draws.hpp"
#include "bayesjd/app/jobs/progress_feed.hpp"
#include "bayesjd/app/output/result_files.hpp"
#include "bayesjd/app/output/result_folder.hpp"
#include "bayesjd/app/output/result_json.hpp"
#include "bayesjd/app/output/stored.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/address_space.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/data/formats/format.hpp"
#include "bayesjd/data/formats/text.hpp"
#include "bayesjd/data/observations/covariances.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"
#include "description.hpp"
#include "signal_functions.hpp"

namespace {

namespace nb = nanobind;
using namespace bayesjd;
using namespace bayesjd::internal;

nb::object owning_array(std::unique_ptr<double[]> values, std::span<const std::size_t> shape) {
  const nb::capsule owner(values.get(),
                          [](void* memory) noexcept { delete[] static_cast<double*>(memory); });
  return nb::ndarray<nb::numpy, double>(values.release(), shape.size(), shape.data(), owner).cast();
}

nb::object copy_matrices(const Matrices& matrices) {
  const Index size = matrices[0].rows();
  auto values = std::make_unique_for_overwrite<double[]>(matrices.size() * size * size);
  for (Index k = 0; k < std::ssize(matrices); ++k)
    Eigen::Map<RowMatrix>(values.get() + k * size * size, size, size) = matrices[k];
  const auto side = static_cast<std::size_t>(size);
  return owning_array(std::move(values), std::array{matrices.size(), side, side});
}

nb::object copy_draws(const DrawStore& store, const Field& field) {
  const std::array<std::size_t, 4> shape = {
      static_cast<std::size_t>(store.chains()), static_cast<std::size_t>(store.draws()),
      static_cast<std::size_t>(field.rows), static_cast<std::size_t>(field.columns)};
  auto values =
      std::make_unique_for_overwrite<double[]>(store.chains() * store.draws() * field.size());
  for (Index n = 0; n < store.chains() * store.draws(); ++n) {
    std::copy_n(store.record(n / store.draws(), n % store.draws()) + field.first, field.size(),
                values.get() + n * field.size());
  }
  return owning_array(std::move(values), std::span(shape).first(2 + field.axes.size()));
}

// Runs `work` on a thread of its own, without the GIL. This one wakes to let Python handle signals,
// and to call `poll`. An exception from either sets `stop`, and is raised once the work has ended.
void run_aside(int threads, std::atomic<bool>& stop, const std::function<void()>& work,
               const std::function<void()>& poll) {
  prepare_for_address_limit(thread_count(threads));
  auto running = std::async(std::launch::async, [&] { with_threads(threads, work); });
  try {
    for (bool done = false; !done;) {
      {
        const nb::gil_scoped_release unlocked;
        done = running.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
      }
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      poll();
    }
  } catch (...) {
    stop = true;
    const nb::gil_scoped_release unlocked;
    running.wait();
    throw;
  }
  running.get();
}

// `watch` is called with a line of progress or None.
Outcome run_watched(Job job, const nb::object& watch) {
  std::atomic<bool> stop = false;
  std::mutex mutex;
  std::optional<std::string> latest;
  const auto exchange = [&](std::optional<std::string> line) {
    const std::lock_guard lock(mutex);
    return std::exchange(latest, std::move(line));
  };
  ProgressFeed feed(exchange, std::chrono::seconds(1));
  job.on_step = [&](const std::string& step) { feed.begin_step(step); };
  const Hooks hooks = feed.hooks([&] { return stop.load(); });
  Outcome outcome;
  run_aside(
      job.config.options.threads, stop, [&] { outcome = run_without_checkpoint(job, hooks); },
      [&] { watch(exchange({})); });
  return outcome;
}

Job job_for(const std::string& config, const std::optional<InputArray>& data,
            const std::string& description, int threads) {
  Job job{parse_config(parse_json(config), ""), "data"};
  job.config.options.threads = threads;
  check_options(job.config.options);
  if (job.config.is_experiment())
    refuse("experiments run from the command line; use `bayesjd run`");
  if (data) {
    NumericArray array{{data->shape_ptr(), data->shape_ptr() + data->ndim()},
                       {data->data(), data->data() + data->size()}};
    if (array.values.empty())
      refuse("data: is empty (", describe_shape(array.shape), "); give an array with values");
    job.config.data.paths = {"data"};
    job.config.data.array = std::make_shared<NumericArray>(std::move(array));
  }
  const Json known = parse_json(description);
  read_description(known, job.config.data);
  if (known.contains("start")) job.config.start = matrix_from_json(known["start"]);
  return job;
}

nb::tuple run(const std::string& config, const std::optional<InputArray>& data,
              const std::string& description, int threads, const nb::bytes& out, bool force,
              const nb::object& watch) {
  Job job = job_for(config, data, description, threads);
  job.out = out.c_str();
  job.earlier = force ? Earlier::replace : Earlier::refuse;
  const Outcome outcome = run_watched(job, watch);

  const DrawStore& store = outcome.result.draws.store();
  const nb::dict draws;
  const std::vector<Field> kept = kept_fields(job.config, store.schema());
  for (const Field& stored : kept) draws[stored.name.c_str()] = copy_draws(store, stored);
  const nb::dict resamples;
  for (const Field& stored : resampled_fields(outcome))
    resamples[stored.name.c_str()] =
        copy_draws(outcome.result.resamples.store(), stored)[nb::int_(0)];
  const nb::dict fitted;
  if (keeps_matrices(outcome, kept)) {
    fitted["matrices"] = copy_matrices(outcome.dataset.matrices);
    if (const Matrix axes = fitted_axes(outcome); axes.size() > 0) fitted["axes"] = to_numpy(axes);
  }
  return nb::make_tuple(format_json(result_to_json(outcome)), draws, resamples, fitted);
}

using FlatArray = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

// No likelihood tells a matrix from its transpose.
nb::object pointwise(const std::string& config, Index key, const Stack& matrices,
                     const std::map<std::string, FlatArray>& draws, int threads,
                     const nb::object& poll) {
  FlatDraws flat;
  for (const auto& [name, array] : draws)
    flat.try_emplace(name, array.data(), array.shape(0), array.shape(1));
  const Options options = parse_config(parse_json(config), "").options;
  std::atomic<bool> stop = false;
  const InterruptCheck stopped = [&] { return stop.load(); };
  Matrix values;
  const auto work = [&] {
    const InterruptScope scope(&stopped);
    values = pointwise_log_likelihoods(matrices_of(matrices), options, key, flat);
  };
  run_aside(threads, stop, work, [&] { poll(); });
  return to_numpy(values);
}

// Returns only the modes, as arrays, since writing them as JSON would take longer than the fit.
nb::dict modes(const std::string& config, const InputArray& data, const std::string& description,
               int threads, const nb::object& watch) {
  const Outcome outcome = run_watched(job_for(config, data, description, threads), watch);
  const Mapped& mapped = outcome.mapped;
  nb::dict found;
  found["B"] = to_numpy(outcome.result.B.mode);
  found["eigenvalues"] = to_numpy(outcome.result.eigenvalues.mode);
  if (mapped.filters) found["filters"] = to_numpy(mapped.filters->mode);
  if (mapped.patterns) found["patterns"] = to_numpy(mapped.patterns->mode);
  if (mapped.explained) found["explained"] = to_numpy(mapped.explained->mode);
  if (mapped.held_out && mapped.held_out->components) found["holding"] = mapped.held_out->holding;
  if (!outcome.result.structure.empty()) found["structure"] = outcome.result.structure;
  found["warnings"] = outcome.result.warnings;
  found["codes"] = outcome.result.warning_codes;
  found["inseparable"] = outcome.result.check.inseparable;
  return found;
}

// The covariance of one recording of a study, and the variances that rounding adds to its channels.
nb::tuple recording_covariance(const std::string& config, const InputArray& data,
                               const std::string& description) {
  const Observations one =
      read_covariances_of_recordings(job_for(config, data, description, 0).config.data);
  return nb::make_tuple(to_numpy(one.trials[0]), to_numpy(one.rounding.variances));
}

// For each model, the default first, the axes of each quantity that its results may hold.
nb::dict draw_axes() {
  nb::dict models;
  for (const ModelKind* kind : every_kind()) {
    const nb::dict axes;
    for (const Quantity& quantity : stored_among(kind->quantities))
      axes[quantity.name.c_str()] = quantity.axes;
    models[kind->name.c_str()] = axes;
  }
  return models;
}

}  // namespace

NB_MODULE(_core, module) {  // NOLINT: the macro's own names and copies
  // A message may name a file whose name is not UTF-8.
  nb::register_exception_translator([](const std::exception_ptr& error, void* /*payload*/) {
    try {
      std::rethrow_exception(error);
    } catch (const InputError& refusal) {
      PyErr_SetString(PyExc_ValueError, as_utf8(refusal.what()).c_str());
    } catch (const std::bad_alloc&) {
      PyErr_SetString(PyExc_MemoryError, out_of_memory().c_str());
    }
  });
  module.attr("version") = version();
  module.attr("result_format_version") = result_format_version;
  module.attr("config_keys") = config_keys();
  module.attr("resample_names") =
      std::vector<std::string>(resample_names.begin(), resample_names.end());
  module.attr("draw_axes") = draw_axes();
  module.def("run", &run, nb::arg("config"), nb::arg("data").none(), nb::arg("description"),
             nb::arg("threads"), nb::arg("out"), nb::arg("force"), nb::arg("watch"));
  module.def("modes", &modes);
  module.def("recording_covariance", &recording_covariance);
  module.def("pointwise", &pointwise);
  define_signal_functions(module);
  module.def("usable_threads", [] { return thread_count(0); });
  module.def("reads_as", [](const nb::bytes& path) {
    const auto format = readable_format(path.c_str());
    return !format ? "nothing" : format == Format::text ? "text" : "its format";
  });
  module.def("settle_folder", [](const nb::bytes& folder) { settle_folder(folder.c_str()); });
}
