#include "bayesjd/data/formats/labels.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/formats/arrays/npz.hpp"
#include "bayesjd/data/formats/format.hpp"
#include "bayesjd/data/formats/gzip.hpp"
#include "bayesjd/data/formats/json.hpp"
#include "bayesjd/data/formats/matlab/mat.hpp"
#include "bayesjd/data/formats/numerals.hpp"
#include "bayesjd/data/formats/tables/xlsx.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

std::vector<std::string> parse_json_labels(std::string_view bytes) {
  const Json document = parse_json(bytes);
  std::vector<std::string> labels;
  for (const Json& entry : document.is_array() && document.size() == 1 ? document[0] : document) {
    const Json& item = entry.is_array() && entry.size() == 1 ? entry[0] : entry;
    if (!document.is_array() || item.is_structured())
      refuse("is not a list of labels; save one such as [\"left\", \"right\"]");
    labels.push_back(item.is_string() ? item.get<std::string>() : on_one_line(item));
  }
  return labels;
}

LabelList read_any_labels(const Path& path, const std::string& variable) {
  Format format = find_format(path);
  if (format == Format::mat) return {read_mat_labels(path, variable)};
  if (format == Format::npz) return {read_npz_labels(path, variable)};
  if (format == Format::xlsx) {
    const Sheet sheet = read_sheet(path, "");
    LabelList list = parse_text_labels(sheet.csv, variable);
    list.notes.insert(list.notes.end(), sheet.notes.begin(), sheet.notes.end());
    return list;
  }
  std::string bytes = read_file(path, max_text_bytes);
  if (format == Format::gzip) {
    bytes = gunzip(bytes, max_unpacked_bytes());
    format = find_unpacked_format(bytes, path.stem());
  }
  if (format == Format::text) return parse_text_labels(bytes, variable);
  if (format != Format::npy && format != Format::json)
    refuse(
        "is a recording, not a list of labels; give those in a file of their own with data.labels");
  if (!variable.empty())
    refuse("holds one array, so data.labels_variable names nothing in it; leave that key out");
  return {format == Format::npy ? parse_npy_labels(bytes) : parse_json_labels(bytes)};
}

}  // namespace

LabelList read_labels(const Path& path, const std::string& variable) {
  const auto list = std::make_shared<LabelList>();
  run_abandonable([=] { *list = read_any_labels(path, variable); });
  for (std::string& label : list->labels) label = plain_label(label);
  return std::move(*list);
}

std::vector<std::string> sorted_labels(const std::set<std::string>& labels) {
  std::vector<std::string> sorted(labels.begin(), labels.end());
  const auto value = [](const std::string& label) {
    return parse_numeral(label, DecimalMark::point).value_or(HUGE_VAL);
  };
  std::stable_sort(sorted.begin(), sorted.end(),
                   [&](const auto& a, const auto& b) { return value(a) < value(b); });
  return sorted;
}

std::string plain_label(std::string_view label) {
  const auto value = parse_numeral(label, DecimalMark::point);
  const bool whole = value && *value == std::floor(*value) && std::abs(*value) < 1e9 &&
                     label.find(',') == std::string_view::npos;
  return whole ? decimal(*value + 0.0, 1) : composed(label);
}

}  // namespace bayesjd::internal
