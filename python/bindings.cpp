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
#include <numeric>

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
#include "bayesjd/core/hermitian.hpp"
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

// A complex array has two values for each entry of its shape.
nb::object owning_array(std::unique_ptr<double[]> values, const std::vector<Index>& shape,
                        bool is_complex) {
  const nb::capsule owner(values.get(),
                          [](void* memory) noexcept { delete[] static_cast<double*>(memory); });
  std::vector<std::size_t> lengths(shape.begin(), shape.end());
  if (is_complex) lengths.back() *= 2;
  const nb::object array =
      nb::ndarray<nb::numpy, double>(values.release(), lengths.size(), lengths.data(), owner)
          .cast();
  return is_complex ? array.attr("view")("complex128") : array;
}

nb::object copy_matrices(const Dataset& dataset) {
  const Index count = std::ssize(dataset.matrices);
  const Index size = dataset.algebra.size_of(dataset.matrices[0]);
  const Index length = (dataset.is_complex ? 2 : 1) * size * size;
  auto values = std::make_unique_for_overwrite<double[]>(count * length);
  for (Index k = 0; k < count; ++k) {
    double* const target = values.get() + k * length;
    if (dataset.is_complex) {
      Eigen::Map<ComplexMatrix>(reinterpret_cast<std::complex<double>*>(target), size, size) =
          hermitian_matrix(dataset.matrices[k], dataset.algebra).transpose();
    } else {
      Eigen::Map<RowMatrix>(target, size, size) = dataset.matrices[k];
    }
  }
  return owning_array(std::move(values), {count, size, size}, dataset.is_complex);
}

// `shape` has the leading axes, which together count the records.
nb::object copy_records(const Field& field, std::vector<Index> shape,
                        const std::function<const double*(Index)>& record) {
  const Index count = std::accumulate(shape.begin(), shape.end(), Index{1}, std::multiplies());
  auto values = std::make_unique_for_overwrite<double[]>(count * field.size());
  for (Index n = 0; n < count; ++n) field.copy_to_array(record(n), values.get() + n * field.size());
  for (const Index length : field.shape()) shape.push_back(length);
  return owning_array(std::move(values), shape, field.is_complex());
}

nb::object copy_draws(const DrawStore& store, const Field& field) {
  return copy_records(field, {store.chains(), store.draws()},
                      [&](Index n) { return store.record(n / store.draws(), n % store.draws()); });
}

// Complex values come as an array whose first axis has their real and their imaginary parts.
NumericArray array_of(const InputArray& data, bool is_complex) {
  const double* const middle = data.data() + data.size() / (is_complex ? 2 : 1);
  return {{data.shape_ptr() + (is_complex ? 1 : 0), data.shape_ptr() + data.ndim()},
          {data.data(), middle},
          {},
          {middle, data.data() + data.size()}};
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
  const Json known = parse_json(description);
  if (data) {
    NumericArray array = array_of(*data, known.value("complex", false));
    if (array.values.empty())
      refuse("data: is empty (", describe_shape(array.shape), "); give an array with values");
    job.config.data.paths = {"data"};
    job.config.data.array = std::make_shared<NumericArray>(std::move(array));
  }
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
    fitted["matrices"] = copy_matrices(outcome.dataset);
    if (const Matrix axes = fitted_axes(outcome); axes.size() > 0) fitted["axes"] = to_numpy(axes);
  }
  return nb::make_tuple(format_json(result_to_json(outcome)), draws, resamples, fitted);
}

using FlatArray = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

// No likelihood tells a real matrix from its transpose.
nb::object pointwise(const std::string& config, Index key, const Stack& real,
                     const std::optional<Stack>& imaginary,
                     const std::map<std::string, FlatArray>& draws, int threads,
                     const nb::object& poll) {
  FlatDraws flat;
  for (const auto& [name, array] : draws)
    flat.try_emplace(name, array.data(), array.shape(0), array.shape(1));
  Options options = parse_config(parse_json(config), "").options;
  options.complex_data = imaginary.has_value();
  Matrices parts = imaginary ? matrices_of(*imaginary) : Matrices();
  for (Matrix& part : parts) part.transposeInPlace();
  const Matrices matrices = hermitian_forms(matrices_of(real), parts, algebra_of(options));
  std::atomic<bool> stop = false;
  const InterruptCheck stopped = [&] { return stop.load(); };
  Matrix values;
  const auto work = [&] {
    const InterruptScope scope(&stopped);
    values = pointwise_log_likelihoods(matrices, options, key, flat);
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
  if (outcome.dataset.algebra.is_complex()) {
    const DrawStore& store = outcome.result.draws.store();
    const auto mode_of = [&](const Field& field) {
      return copy_records(field, {}, [&](Index /*only*/) { return store.mode(); });
    };
    found["B"] = mode_of(store.schema().basis());
    if (mapped.patterns) found["patterns"] = found["B"];
    if (mapped.filters) found["filters"] = mode_of(store.schema().filters());
  }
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
  module.def("pointwise", &pointwise, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg(),
             nb::arg(), nb::arg());
  define_signal_functions(module);
  module.def("usable_threads", [] { return thread_count(0); });
  module.def("reads_as", [](const nb::bytes& path) {
    const auto format = readable_format(path.c_str());
    return !format ? "nothing" : format == Format::text ? "text" : "its format";
  });
  module.def("settle_folder", [](const nb::bytes& folder) { settle_folder(folder.c_str()); });
}
