#include "bayesjd/engine/storage/checkpoint_format.hpp"

#include <charconv>
#include <cstring>
#include <nlohmann/json.hpp>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/fingerprint.hpp"

namespace bayesjd::internal {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::string_view checkpoint_magic = "bayesjd checkpoint format_version ";

// Each struct is stored as a list of its fields, in the order given here.
auto fields(Chain& c) {
  return std::tie(c.index, c.sweeps, c.state);
}
auto fields(Mode& m) {
  return std::tie(m.state, m.log_likelihood, m.log_posterior, m.interior);
}
auto fields(ScoreBounds& s) {
  return std::tie(s.lower, s.upper);
}
auto fields(Evidence& e) {
  return std::tie(e.log_evidence, e.standard_error);
}
auto fields(Segment& s) {
  return std::tie(s.file, s.end, s.hash);
}
auto fields(SavedModel& m) {
  return std::tie(m.state, m.segments);
}
auto fields(CheckpointData& d) {
  return std::tie(d.config, d.source, d.data_hash, d.finished, d.writes, d.models);
}
auto fields(ModelResult& r) {
  return std::tie(r.components, r.bic, r.converged, r.stop_reason, r.warmup_per_chain,
                  r.draws_per_chain, r.max_rhat, r.min_ess_bulk, r.min_ess_tail,
                  r.chain_log_likelihood, r.evidence, r.differing, r.mode_gap, r.unsettled,
                  r.approximate);
}
auto fields(RunState& s) {
  return std::tie(s.status, s.chains, s.mode, s.mode_is_exact, s.level, s.restarts, s.evidence_due,
                  s.score_bounds, s.report);
}

template <typename Value>
concept Struct = requires(Value value) {
  fields(value);
};
template <typename Value>
concept Dense = requires {
  Value::RowsAtCompileTime;
};
template <typename Value>
concept Optional = requires(Value value) {
  value.has_value();
};
template <typename Value>
concept Keyed = requires {
  typename Value::mapped_type;
};
template <typename Value>
concept Plain = std::is_scalar_v<Value> || std::is_same_v<Value, std::string>;

// The packed `ModelResult` inside a packed `SavedModel`. The positions are those of `fields`.
Json& report_in(Json& model) {
  return model.at(0).at(8);
}

template <typename Value>
Json pack(const Value& value) {
  Json list = Json::array();
  if constexpr (Plain<Value>) {
    return value;
  } else if constexpr (Struct<Value>) {
    std::apply([&](const auto&... field) { (list.push_back(pack(field)), ...); },
               fields(const_cast<Value&>(value)));
  } else if constexpr (Dense<Value>) {
    const std::string_view bytes = bytes_of({value.data(), static_cast<std::size_t>(value.size())});
    list = {value.rows(), value.cols(), Json::binary({bytes.begin(), bytes.end()})};
  } else if constexpr (Optional<Value>) {
    if (value) list.push_back(pack(*value));
  } else if constexpr (std::is_same_v<Value, Arrays>) {
    for (const auto& [name, array] : value) list.push_back(Json::array({name, pack(array)}));
  } else if constexpr (Keyed<Value>) {
    // The key is stored in place of the number of components, which the schema supplies on loading.
    for (const auto& [key, model] : value) {
      list.push_back(pack(model));
      report_in(list.back()).at(0) = key;
    }
  } else {
    for (const auto& item : value) list.push_back(pack(item));
  }
  return list;
}

template <typename Value>
void unpack(const Json& json, Value& value) {
  if constexpr (Plain<Value>) {
    if (json.is_number_float() && !std::is_floating_point_v<Value>) refuse_damaged_checkpoint();
    json.get_to(value);
  } else if constexpr (Struct<Value>) {
    std::size_t n = 0;
    std::apply([&](auto&... field) { (unpack(json.at(n++), field), ...); }, fields(value));
  } else if constexpr (Dense<Value>) {
    const auto& bytes = json.at(2).get_binary();
    std::int32_t rows = 0;
    std::int32_t columns = 0;
    unpack(json.at(0), rows);
    unpack(json.at(1), columns);
    if (rows < 0 || columns < 0 || (Value::ColsAtCompileTime == 1 && columns != 1) ||
        bytes.size() % sizeof(double) != 0 ||
        Index{rows} * columns != std::ssize(bytes) / static_cast<Index>(sizeof(double))) {
      refuse_damaged_checkpoint();
    }
    value.resize(rows, columns);
    if (!bytes.empty()) std::memcpy(value.data(), bytes.data(), bytes.size());
  } else if constexpr (Optional<Value>) {
    if (!json.empty()) unpack(json.at(0), value.emplace());
  } else if constexpr (std::is_same_v<Value, Arrays>) {
    for (const Json& item : json) unpack(item.at(1), value[item.at(0).get<std::string>()]);
  } else if constexpr (Keyed<Value>) {
    for (const Json& item : json) {
      SavedModel model;
      unpack(item, model);
      value[model.state.report.components] = model;
    }
  } else {
    for (const Json& item : json) unpack(item, value.emplace_back());
  }
}

// Version 1 stored a state as four arrays and one number, without names. This adds the names.
Json name_arrays(const Json& state) {
  Json named = Json::array();
  for (const char* name : {"basis", "eigenvalues", "noise_variance", "signal_ratio"})
    named.push_back(Json::array({name, state.at(named.size())}));
  const Matrix scale = Matrix::Constant(1, 1, state.at(4).get<double>());
  named.push_back(Json::array({"noise_scale", pack(scale)}));
  return named;
}

// Version 1 also stored one of the mode's arrays outside the mode. The indices below follow the
// order in `fields`.
void upgrade_version_1(Json& document) {
  for (Json& model : document.at(5)) {
    Json& run = model.at(0);
    for (Json& chain : run.at(1)) chain.at(2) = name_arrays(chain.at(2));
    Json& mode = run.at(2).at(0);
    mode = name_arrays(mode);
    mode.push_back(Json::array({"typical_noise", run.at(4)}));
    run.erase(4);
  }
}

// Version 2 lacked `differing`, `mode_gap` and `unsettled`.
void upgrade_version_2(Json& document) {
  for (Json& model : document.at(5)) {
    Json& report = report_in(model);
    for (const Json& field : {Json::array(), Json(0.0), Json::array()}) report.push_back(field);
  }
}

// Version 3 lacked `approximate`. It located a mode only after the first round, and kept none for a
// model that had lost. Models without a mode start again, and one of them may then win.
void upgrade_version_3(Json& document) {
  Json models = Json::array();
  for (Json& model : document.at(5)) {
    const Json& run = model.at(0);
    const auto status = run.at(0).get<RunStatus>();
    const bool has_chains = !run.at(1).empty();
    if (!has_chains || (status != RunStatus::sampling && status != RunStatus::ended)) continue;
    report_in(model).push_back(false);
    models.push_back(std::move(model));
  }
  document.at(5) = std::move(models);
}

}  // namespace

void refuse_damaged_checkpoint() {
  refuse("the checkpoint is damaged; start the run again with --force");
}

std::string encode_checkpoint(const CheckpointData& data) {
  std::string bytes = text(checkpoint_magic, checkpoint_format_version, '\n');
  Json::to_cbor(pack(data), bytes);
  const std::uint64_t hash = fingerprint(bytes);
  return bytes.append(reinterpret_cast<const char*>(&hash), sizeof(hash));
}

CheckpointData decode_checkpoint(std::string_view bytes) {
  const std::size_t line_end = bytes.find('\n');
  std::uint64_t hash = 0;
  if (!bytes.starts_with(checkpoint_magic) || line_end == std::string_view::npos ||
      bytes.size() <= line_end + sizeof(hash))
    refuse_damaged_checkpoint();
  Index version = 0;
  std::from_chars(bytes.data() + checkpoint_magic.size(), bytes.data() + line_end, version);
  if (version > checkpoint_format_version)
    refuse("the checkpoint has format version ", version,
           ", newer than this bayesjd reads; install a newer one");
  std::memcpy(&hash, bytes.data() + bytes.size() - sizeof(hash), sizeof(hash));
  bytes.remove_suffix(sizeof(hash));
  if (hash != fingerprint(bytes)) refuse_damaged_checkpoint();
  try {
    Json document = Json::from_cbor(bytes.substr(line_end + 1));
    if (version == 1) upgrade_version_1(document);
    if (version <= 2) upgrade_version_2(document);
    if (version <= 3) upgrade_version_3(document);
    // Versions 2 to 4 end with sums over resamples. They are ignored, and the resampling starts
    // anew.
    CheckpointData data;
    unpack(document, data);
    return data;
  } catch (const Json::exception&) {
    refuse_damaged_checkpoint();
  }
}

}  // namespace bayesjd::internal
