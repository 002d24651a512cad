#include "description.hpp"

#include <nlohmann/json.hpp>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/eeg/channels.hpp"
#include "bayesjd/data/formats/eeg/triggers.hpp"
#include "bayesjd/data/formats/tables/word_table.hpp"

namespace bayesjd::internal {
namespace {

// Each channel comes as the samples at which it steps, and its codes from there on. MNE leaves
// BioSemi's flag for a pause in the Status channel.
void add_triggers(const Json& triggers, Index samples, ArrayDescription& known) {
  Table table{.values = Matrix(samples, std::ssize(triggers)), .rate = known.rate};
  for (const auto& trigger : triggers.items()) {
    auto codes = table.values.col(std::ssize(table.columns));
    table.columns.push_back({.name = trigger.key(), .kind = ColumnKind::trigger});
    auto firsts = trigger.value().at(0).get<std::vector<Index>>();
    firsts.push_back(samples);
    for (std::size_t n = 0; n + 1 < firsts.size(); ++n)
      codes.segment(firsts[n], firsts[n + 1] - firsts[n])
          .setConstant(trigger.value().at(1).at(n).get<double>());
    if (lower_case(trigger.key()) == "status") take_biosemi_flags(codes, known.rate.value(), table);
  }
  table.events.insert(table.events.end(), known.events.begin(), known.events.end());
  add_trigger_events(table);
  known.events = std::move(table.events);
  known.event_notes = std::move(table.event_notes);
}

void add_design(const Json& columns, DesignConfig& design) {
  std::vector<std::string> names;
  std::vector<std::vector<std::string>> cells;
  for (const Json& column : columns) {
    names.push_back(column.at("name").get<std::string>());
    cells.push_back(column.at("cells").get<std::vector<std::string>>());
    if (column.contains("levels"))
      design.given_levels[names.back()] = column["levels"].get<std::vector<std::string>>();
  }
  design.given = std::make_shared<Table>(table_of_columns(names, cells));
}

}  // namespace

void read_description(const Json& description, DataConfig& data) {
  using Words = std::vector<std::string>;
  const auto list = [&](const char* key) { return description.value(key, Json::array()); };
  const auto number = [&](const char* key) {
    return description.contains(key) ? std::optional(description[key].get<double>()) : std::nullopt;
  };
  data.given_labels = list("labels").get<Words>();
  ArrayDescription& known = data.described;
  known.groups = list("groups").get<Words>();
  for (const std::string& file : list("files").get<Words>()) known.files.emplace_back(file);
  if (!list("design").empty()) add_design(description["design"], data.design);
  known.rate = number("rate");
  known.event_time = number("event_time");
  known.trial_length = number("trial_length");
  known.trial_starts = list("trial_starts").get<std::vector<Index>>();
  for (const std::string& name : list("channels").get<Words>()) known.channels.push_back({name});
  const Json positions = list("positions");
  for (std::size_t c = 0; c < std::min(positions.size(), known.channels.size()); ++c) {
    if (positions[c].is_null()) continue;
    const auto [right, front, up] = positions[c].get<Position>();
    known.channels[c].position = direction_of(right, front, up);
  }
  for (const Json& event : list("events")) {
    const auto label = event[2].get<std::string>();
    known.events.push_back({event[0].get<double>(), event[1].get<double>(), label, role_of(label)});
  }
  if (!list("triggers").empty())
    add_triggers(description["triggers"], data.array->shape.at(0), known);
  if (const auto relative = number("relative_rounding")) {
    const auto variances = list("rounding_variances").get<std::vector<double>>();
    known.rounding = {Eigen::Map<const Vector>(variances.data(), std::ssize(variances)), *relative};
  }
}

}  // namespace bayesjd::internal
