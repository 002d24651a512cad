#include "description.hpp"

#include <nlohmann/json.hpp>

#include "bayesjd/io/channels.hpp"

namespace bayesjd::internal {

void read_description(const Json& description, DataConfig& data) {
  using Words = std::vector<std::string>;
  const auto list = [&](const char* key) { return description.value(key, Json::array()); };
  const auto number = [&](const char* key) {
    return description.contains(key) ? std::optional(description[key].get<double>()) : std::nullopt;
  };
  data.given_labels = list("labels").get<Words>();
  ArrayDescription& known = data.described;
  known.groups = list("groups").get<Words>();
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
  if (const auto relative = number("relative_rounding")) {
    const auto variances = list("rounding_variances").get<std::vector<double>>();
    known.rounding = {Eigen::Map<const Vector>(variances.data(), std::ssize(variances)), *relative};
  }
}

}  // namespace bayesjd::internal
