#include "bayesjd/app/jobs/experiments/saved_runs.hpp"

#include <charconv>
#include <nlohmann/json.hpp>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/fingerprint.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/json.hpp"

namespace bayesjd::internal {
namespace {

constexpr std::string_view saved_run_magic = "bayesjd experiment run format_version ";
constexpr Index saved_run_format_version = 1;

// The structured bindings stop compiling when a struct gains a field that is not stored.
Json packed_plot(const Plot& plot) {
  const auto& [title, x_label, y_label, curves, log_x, log_y, categories, small] = plot;
  Json list = Json::array();
  for (const auto& [label, x, y, mark, lower, upper] : curves)
    list.push_back(
        Json::array({label, json_list(x), json_list(y), mark, json_list(lower), json_list(upper)}));
  return Json::array({title, x_label, y_label, list, log_x, log_y, categories, small});
}

Json packed_run(const Measured& measured) {
  const auto& [values, converged, panels, refusal] = measured;
  Json figures = Json::array();
  for (const auto& [kind, plots] : panels) {
    Json list = Json::array();
    for (const Plot& plot : plots) list.push_back(packed_plot(plot));
    figures.push_back(Json::array({kind, list}));
  }
  return Json::array({values, converged, figures, refusal});
}

Vector unpacked_vector(const Json& list) {
  const auto values = list.get<std::vector<double>>();
  return Eigen::Map<const Vector>(values.data(), std::ssize(values));
}

Plot unpacked_plot(const Json& json) {
  Plot plot{json.at(0), json.at(1), json.at(2), {}, json.at(4), json.at(5), json.at(6), json.at(7)};
  for (const Json& curve : json.at(3)) {
    plot.series.push_back({curve.at(0), unpacked_vector(curve.at(1)), unpacked_vector(curve.at(2)),
                           curve.at(3), unpacked_vector(curve.at(4)),
                           unpacked_vector(curve.at(5))});
  }
  return plot;
}

Measured unpacked_run(const Json& json) {
  Measured measured{json.at(0), json.at(1), {}, json.at(3)};
  for (const Json& figure : json.at(2)) {
    std::vector<Plot>& plots = measured.panels[figure.at(0).get<FigureKind>()];
    for (const Json& plot : figure.at(1)) plots.push_back(unpacked_plot(plot));
  }
  return measured;
}

}  // namespace

SavedRuns::SavedRuns(Path checkpoint, const CheckpointData& state,
                     const std::vector<std::string>& measures)
    : checkpoint_(std::move(checkpoint)), identity_(fingerprint(state.config, state.data_hash)) {
  for (const std::string& measure : measures) identity_ = fingerprint(measure, identity_);
}

// Files named draws-*.bin belong to a checkpoint, and are removed with it.
Path SavedRuns::file_of(Index run) const {
  return checkpoint_ / text("draws-run-", run + 1, ".bin");
}

std::string SavedRuns::hash_of(Index run, std::string_view content) const {
  const std::uint64_t hash = fingerprint(content, identity_ + run);
  return {reinterpret_cast<const char*>(&hash), sizeof(hash)};
}

// The file is not synced, since that can take longer than a run. If a loss of power damages it, the
// hash shows that.
void SavedRuns::save(Index run, const Measured& measured) const {
  const InterruptScope undisturbed(nullptr);
  std::string bytes = text(saved_run_magic, saved_run_format_version, '\n');
  Json::to_cbor(packed_run(measured), bytes);
  write_file(file_of(run), bytes + hash_of(run, bytes));
}

std::optional<Measured> SavedRuns::load(Index run) const {
  std::string bytes;
  try {
    std::error_code absent;
    if (std::filesystem::exists(file_of(run), absent))
      bytes = read_file(file_of(run), max_text_bytes);
  } catch (const InputError&) {
    return {};
  }
  if (!bytes.starts_with(saved_run_magic)) return {};
  Index version = 0;
  std::from_chars(bytes.data() + saved_run_magic.size(), bytes.data() + bytes.size(), version);
  if (version > saved_run_format_version) {
    refuse(file_of(run).string(), ": has format version ", version,
           ", newer than this bayesjd reads; install a newer one, or remove the file to make that "
           "run again");
  }
  const std::string_view content(bytes.data(), bytes.size() - sizeof(std::uint64_t));
  if (!bytes.ends_with(hash_of(run, content))) return {};
  try {
    return unpacked_run(Json::from_cbor(content.substr(content.find('\n') + 1)));
  } catch (const Json::exception&) {
    return {};
  }
}

}  // namespace bayesjd::internal
