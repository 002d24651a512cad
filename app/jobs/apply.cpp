#include "bayesjd/app/jobs/apply.hpp"

#include <nlohmann/json.hpp>

#include "bayesjd/analyses/fit/names.hpp"
#include "bayesjd/app/output/projection_files.hpp"
#include "bayesjd/app/output/result_folder.hpp"
#include "bayesjd/app/output/stored.hpp"
#include "bayesjd/app/settings/config_checks.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/hermitian.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/observations/matrix_stack.hpp"
#include "bayesjd/data/observations/trials.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/samplers/common/terms.hpp"

namespace bayesjd::internal {
namespace {

struct StoredResult {
  Json config;
  Matrix filters;
  Vector centre;
  FittedData data;

  // A non-orthogonal B with normal errors, and the whitening that it was fitted after.
  Matrix basis;
  Matrix whitening;

  Algebra algebra;  // complex filters are the transpose of stacked columns
};

Matrix filters_in(const Json& result, const Algebra& algebra) {
  const bool has_filters = result.contains("filters");
  const Json& mode = result.at(has_filters ? "filters" : "B").at("mode");
  ComplexMatrix numbers = matrix_from_json(algebra.is_complex() ? mode.at("real") : mode);
  for (Index row = 0; algebra.is_complex() && row < numbers.rows(); ++row) {
    for (Index column = 0; column < numbers.cols(); ++column)
      numbers(row, column).imag(mode.at("imag").at(row).at(column).get<double>());
  }
  if (has_filters) numbers.adjointInPlace();
  return algebra.stacked(numbers).transpose();
}

StoredResult read_result(const Path& folder) {
  settle_folder(folder);
  const Json result = read_stored(folder / "result.json", result_format_version);
  const Json run = read_stored(folder / "run.json", run_format_version);
  try {
    if (result.at("components") == 0)
      refuse(folder.string(), ": found no common component, so it has nothing to apply");
    StoredResult stored{run.at("config")};
    if (result.value("field", "") == name_of(NumberField::complex))
      stored.algebra = complex_numbers;
    stored.filters = filters_in(result, stored.algebra);
    if (result.contains("filters") && result.at("likelihood") != name_of(Likelihood::wishart)) {
      stored.basis = matrix_from_json(result.at("B").at("mode"));
      stored.whitening = result.contains("whitening")
                             ? matrix_from_json(result["whitening"].at("forward"))
                             : Matrix::Identity(stored.basis.rows(), stored.basis.rows());
    }
    stored.centre = Vector::Zero(stored.filters.cols());
    for (Index c = 0; result.contains("centre") && c < stored.centre.size(); ++c)
      stored.centre[c] = result.at("centre").at(c).get<double>();
    Json& data = stored.config.at("data");
    stored.data = {stored.filters.cols() / stored.algebra.parts,
                   result.value("channels", std::vector<std::string>())};
    if (result.contains("units"))
      stored.data.units = result["units"].get<std::vector<std::string>>();
    if (result.contains("epochs")) {
      const Json& shape = result["epochs"];
      stored.data.epochs = {shape.at("layout"), shape.at("channels"), shape.at("samples")};
    }
    stored.data.had_labels = data.contains("labels") || !data.value("labels_variable", "").empty();
    // The first release had no data.bad and skipped nothing, so its results keep every row.
    if (!data.contains("bad")) data["bad"] = "keep";
    // These keys describe the fitted data only, and must not carry over to the new files.
    for (const char* key :
         {"simulate", "labels", "labels_variable", "layout", "variable", "sample_sizes", "design"})
      data.erase(key);
    if (data.value("channels", Json()).is_string()) data.erase("channels");  // the file may be gone
    stored.config.erase("design");
    return stored;
  } catch (const Json::exception& error) {
    refuse(folder.string(), ": is a damaged result (", json_complaint(error),
           "); run the fit again");
  }
}

void check_channels(Index found, const StoredResult& stored, const Path& file) {
  if (found == stored.data.channels) return;
  refuse(file.string(), ": has ", found, " channels, but the result has ", stored.data.channels,
         "; pick the same ones with --columns");
}

// Filters would amplify the noise, and cannot isolate more components than there are channels.
Matrix least_squares_eigenvalues(Matrices matrices, const StoredResult& stored,
                                 const Path& folder) {
  if (stored.basis.rows() != stored.filters.cols() ||
      stored.whitening.cols() != stored.filters.cols())
    refuse(folder.string(), ": is a damaged result (its arrays differ in size); run the fit again");
  for (Matrix& matrix : matrices) matrix = transformed(stored.whitening, matrix);
  const Matrix basis = product(stored.whitening, stored.basis);
  return fitted_eigenvalues(matrices, basis.colwise().normalized()) *
         basis.colwise().squaredNorm().cwiseInverse().asDiagonal();
}

// Recovers the recorded channels from a fit to band power, which has an entry per channel and band.
FittedData recorded_channels(FittedData data, const std::vector<std::vector<double>>& bands) {
  const auto thin_out = [&](std::vector<std::string>& entries, std::size_t suffix) {
    std::vector<std::string> each;
    for (std::size_t n = 0; n < entries.size(); n += bands.size())
      each.push_back(entries[n].substr(0, entries[n].size() - suffix));
    entries = each;
  };
  data.channels /= std::ssize(bands);
  thin_out(data.names, band_suffix(bands[0]).size());
  if (data.units) thin_out(*data.units, 0);
  if (!data.units) data.names.clear();  // the first release matched channels by position
  return data;
}

// Stored keys that the user did not change are ignored if they do not apply to the new data. Named
// channels are looked up by name, whatever their order and whatever else the file holds.
Config config_for(const ApplyJob& job, const StoredResult& stored) {
  Json document = stored.config;
  set_key(document, "data.path",
          Json(std::vector<std::string>(job.files.begin(), job.files.end())));
  const Json before = document;
  if (job.adjust) job.adjust(document);
  Config config = at_place("command line", [&] { return parse_config(document, ""); });
  DataConfig& data = config.data;
  if (data.design.has_table())
    refuse("command line: apply estimates nothing, so it needs no data.design; leave that out");
  for (const std::string section : {"data", "csp"}) {
    const Json keys = before.value(section, Json::object());
    for (const auto& [name, value] : keys.items()) {
      if (document[section][name] == value) data.inherited.insert(text(section, '.', name));
    }
  }
  if (document["csp"] != before.value("csp", Json()) || document["data"] != before["data"])
    at_place("command line", [&] { check_keys_apply(config); });
  const auto& bands = config.csp.band_power;
  data.fitted = bands.empty() ? stored.data : recorded_channels(stored.data, bands);
  if (!data.columns.empty() && !data.inherited.contains("data.columns")) data.fitted->names.clear();
  if (!data.fitted->names.empty()) data.columns.clear();
  data.check_formats();
  return config;
}

// Sources have variance 1 in the fitted data, so a very different one suggests a change of units.
std::optional<std::string> scale_warning(const Projection& projection) {
  constexpr double plausible = 30;
  const Matrix& values = projection.values;
  const bool logs = projection.unit == Unit::trial || projection.what == Projected::log_powers;
  if (!logs && projection.what != Projected::sources) return {};
  const double ratio = logs ? std::exp(values.mean() / 2)
                            : std::exp(values.array().square().colwise().mean().log().mean() / 2);
  if (!std::isnormal(ratio) || (ratio < plausible && ratio > 1 / plausible)) return {};
  return text("The components are ", decimal(std::max(ratio, 1 / ratio), 2), " times ",
              ratio > 1 ? "larger" : "smaller",
              " than in the data that was fitted. Check that both are in one unit.");
}

Path write_applied(const ApplyJob& job, const Projection& projection) {
  const std::string extension = lower_case(job.out.extension().string());
  if (extension != ".csv" && extension != ".npy") {
    if (std::filesystem::exists(job.out / "result.json"))
      refuse(job.out.string(), ": holds a fit, which apply never replaces; choose another --out");
    ResultFolder folder(job.out, job.files[0].stem().string(), job.replace);
    write_projection(projection, folder);
    folder.publish();
    return folder.path();
  }
  if (!job.replace && std::filesystem::exists(job.out))
    refuse(job.out.string(), ": already exists; add --force to replace it");
  if (extension == ".csv") write_file(job.out, projection_csv(projection), Durability::disk);
  if (extension == ".npy") write_projection_npy(job.out, projection, Durability::disk);
  return job.out;
}

}  // namespace

Applied apply_result(const ApplyJob& job) {
  const StoredResult stored =
      read_result(job.result.filename() == "result.json" ? job.result.parent_path() : job.result);
  const Config config = config_for(job, stored);

  Applied applied;
  if (config.analysis->has_channels()) {
    const Observations observations = config.analysis->read(config, Use::apply);
    check_channels(observations.channel_count(), stored, config.data.paths[0]);
    applied = {config.analysis->project(observations, stored.filters, stored.centre),
               observations.notes,
               {}};
    if (const auto warning = warning_of(applied.projection)) applied.notes.push_back(*warning);
    if (const auto warning = scale_warning(applied.projection)) applied.notes.push_back(*warning);
    if (observations.missing_rows > 0)
      applied.notes.push_back(
          text("Rows dropped for a missing value: ", observations.missing_rows, '.'));
  } else {
    Observations observations;
    Matrices imaginary;
    Matrices matrices = read_matrices(config.data, observations, &imaginary);
    applied.notes = observations.notes;
    check_channels(matrices[0].rows(), stored, config.data.paths[0]);
    matrices = hermitian_forms(std::move(matrices), imaginary, stored.algebra);
    applied.projection = project(matrices, stored.filters);
    if (stored.basis.size() > 0)
      applied.projection.values = least_squares_eigenvalues(matrices, stored, job.result);
  }
  applied.out = write_applied(job, applied.projection);
  return applied;
}

}  // namespace bayesjd::internal
