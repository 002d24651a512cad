#include "bayesjd/data/observations/data_config.hpp"

#include <algorithm>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/format.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {

const std::vector<std::string>& layout_names() {
  static const std::vector<std::string> names = {"KNN", "NNK", "TCS", "TSC",
                                                 "CTS", "CST", "STC", "SCT"};
  return names;
}

std::vector<std::string> below_common_folder(std::vector<Path> paths) {
  for (Path& path : paths) path = std::filesystem::absolute(path).lexically_normal();
  Path folder = paths.at(0).parent_path();
  for (const Path& path : paths) {
    while (*path.lexically_relative(folder).begin() == "..") folder = folder.parent_path();
  }
  std::vector<std::string> names;
  names.reserve(paths.size());
  for (const Path& path : paths) names.push_back(path.lexically_relative(folder).string());
  return names;
}

FileContent DataConfig::content(const Path& path, bool takes_complex) const {
  if (array && !takes_complex) check_is_real(*array);
  if (array && array->shape.size() == 2 && described.rate) {
    Table table = to_table(*array);
    table.rate = described.rate;
    table.events = described.events;
    table.event_notes = described.event_notes;
    return table;
  }
  if (array) return *array;
  ReadOptions options = read;
  options.text.uneven = !columns.empty() || (fitted && !fitted->names.empty());
  options.takes_complex = takes_complex;
  options.plain = layout || transpose || rate;
  return read_data(path, options);
}

std::map<std::string, Path> DataConfig::side_files() const {
  std::map<std::string, Path> files;
  if (labels) files["labels"] = *labels;
  if (design.path) files["design"] = *design.path;
  if (channels.file) files["channels"] = *channels.file;
  return files;
}

void DataConfig::change_paths(const std::function<Path(const Path&)>& change) {
  for (Path& path : paths) path = change(path);
  for (std::optional<Path>* path : {&labels, &design.path, &channels.file}) {
    if (*path) *path = change(**path);
  }
}

std::vector<std::string> DataConfig::names_for(Index count, bool has_own_names) const {
  if (channels.empty()) return {};
  refuse_unused(has_own_names, "data.channels", "names its channels itself");
  if (has_own_names) return {};
  std::vector<std::string> names = channels.names;
  if (channels.file) {
    const std::string lines = at_place(channels.file->string(), [&] {
      return decode_text(read_file(*channels.file, max_text_bytes)).text;
    });
    for (const std::string_view line : split_at(lines, '\n')) {
      std::string_view name = trimmed(line);
      if (name.size() > 1 && name.starts_with('"') && name.ends_with('"'))
        name = name.substr(1, name.size() - 2);
      if (!name.empty()) names.emplace_back(name);
    }
  }
  if (std::ssize(names) != count) {
    if (inherited.contains("data.channels")) return {};
    refuse("has ", count, " channels, but data.channels has ", names.size(),
           names.size() == 1 ? " name" : " names",
           names.empty() ? "" : text(", starting with ", in_quotes(names[0])),
           "; give one name for each", channels.file ? ", one a line and with no heading" : "");
  }
  std::set<std::string> seen;
  for (const std::string& name : names) {
    if (name.empty() || !seen.insert(name).second)
      refuse("data.channels has ", name.empty() ? "an empty name" : in_quotes(name) + " twice",
             "; give each channel a name of its own");
  }
  return names;
}

void DataConfig::refuse_unused(bool given, const std::string& key, std::string_view is) const {
  if (given && !inherited.contains(key))
    refuse(is, ", so ", key, " has no meaning; leave that key out");
}

void DataConfig::check_formats() const {
  if (paths.empty()) return;
  // The files are opened only if one of the keys is given.
  const bool needs_formats = read.text.header || read.text.decimal || bad == Bad::keep;
  std::vector<Format> formats;
  for (const Path& path : paths) {
    if (needs_formats && !array)
      formats.push_back(at_place(path.string(), [&] { return find_inner_format(path); }));
  }
  const auto none_of = [&](std::initializer_list<Format> able) {
    return std::find_first_of(formats.begin(), formats.end(), able.begin(), able.end()) ==
           formats.end();
  };
  at_place(paths[0].string(), [&] {
    refuse_unused(array && !read.variable.empty(), "data.variable", "is one array");
    refuse_unused(read.text.header && none_of({Format::text, Format::xlsx}), "data.header",
                  "is no text file and no workbook");
    refuse_unused(read.text.decimal && none_of({Format::text}), "data.decimal", "is no text file");
    refuse_unused(bad == Bad::keep && !described.rate &&
                      none_of({Format::edf, Format::gdf, Format::brainvision, Format::mat}),
                  "data.bad", "has no annotations");
  });
}

}  // namespace bayesjd::internal
