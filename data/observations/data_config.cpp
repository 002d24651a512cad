#include "bayesjd/data/observations/data_config.hpp"

#include <algorithm>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/format.hpp"

namespace bayesjd::internal {

const std::vector<std::string>& layout_names() {
  static const std::vector<std::string> names = {"KNN", "NNK", "TCS", "TSC",
                                                 "CTS", "CST", "STC", "SCT"};
  return names;
}

FileContent DataConfig::content(const Path& path) const {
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
  options.plain = layout || transpose || rate;
  return read_data(path, options);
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
