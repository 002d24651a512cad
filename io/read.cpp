#include "bayesjd/io/read.hpp"

#include "bayesjd/core/abandon.hpp"
#include "bayesjd/core/limits.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/io/brainvision.hpp"
#include "bayesjd/io/edf.hpp"
#include "bayesjd/io/format.hpp"
#include "bayesjd/io/gdf.hpp"
#include "bayesjd/io/gzip.hpp"
#include "bayesjd/io/json_array.hpp"
#include "bayesjd/io/mat.hpp"
#include "bayesjd/io/npy.hpp"
#include "bayesjd/io/npz.hpp"
#include "bayesjd/io/sound.hpp"
#include "bayesjd/io/xlsx.hpp"

namespace bayesjd::internal {
namespace {

FileContent parse_bytes(std::string_view bytes, Format format, const TextOptions& options) {
  if (format == Format::npy) return parse_npy(bytes);
  if (format == Format::edf) return parse_edf(bytes);
  if (format == Format::gdf) return parse_gdf(bytes);
  if (format == Format::json) return parse_json_array(bytes);
  return parse_text_table(bytes, options);
}

Table read_xlsx(const Path& path, const ReadOptions& options) {
  const Sheet sheet = read_sheet(path, options.variable);
  Table table = parse_text_table(
      sheet.csv, {.header = options.text.header, .decimal = DecimalMark::point, .delimiter = ','});
  table.notes.insert(table.notes.begin(), sheet.notes.begin(), sheet.notes.end());
  return table;
}

FileContent read_by_format(const Path& path, const ReadOptions& options) {
  const Format format = find_format(path);
  if (format == Format::npz) return read_npz(path, options.variable);
  if (format == Format::mat) return read_mat(path, options.variable, options.plain);
  if (format == Format::xlsx) return read_xlsx(path, options);
  if (!options.variable.empty()) {
    refuse(
        "is no npz or MAT file and no workbook, so data.variable names nothing in it; leave that "
        "key out");
  }
  if (format == Format::sound) return read_sound(path);
  if (format == Format::brainvision) return read_brainvision(path);
  if (format == Format::gzip) {
    const std::string bytes = gunzip(read_file(path, max_unpacked_bytes()), max_unpacked_bytes());
    return parse_bytes(bytes, find_unpacked_format(bytes, path.stem()), options.text);
  }
  if (format == Format::npy) check_value_count(npy_shape(read_start(path, 1 << 16)));
  const bool is_text = format == Format::text || format == Format::json;
  return parse_bytes(is_text                 ? read_file(path, max_text_bytes)
                     : format == Format::npy ? read_file(path, 16 * max_values)
                                             : read_samples_file(path),
                     format, options.text);
}

}  // namespace

FileContent read_data(const Path& path, const ReadOptions& options) {
  const auto content = std::make_shared<FileContent>();
  run_abandonable([=] { *content = read_by_format(path, options); });
  return std::move(*content);
}

std::vector<Path> companion_files(const Path& path) {
  const Format format = find_format(path);
  if (format == Format::brainvision) return brainvision_files(path);
  if (format != Format::mat || lower_case(path.extension().string()) != ".set") return {};
  const auto files = std::make_shared<std::vector<Path>>();
  run_abandonable([=] { *files = mat_companions(path); });
  return *files;
}

}  // namespace bayesjd::internal
