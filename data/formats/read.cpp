#include "bayesjd/data/formats/read.hpp"

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/arrays/json_array.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/formats/arrays/npz.hpp"
#include "bayesjd/data/formats/eeg/brainvision.hpp"
#include "bayesjd/data/formats/eeg/edf.hpp"
#include "bayesjd/data/formats/eeg/gdf.hpp"
#include "bayesjd/data/formats/format.hpp"
#include "bayesjd/data/formats/gzip.hpp"
#include "bayesjd/data/formats/matlab/mat.hpp"
#include "bayesjd/data/formats/sound.hpp"
#include "bayesjd/data/formats/tables/word_table.hpp"
#include "bayesjd/data/formats/tables/xlsx.hpp"

namespace bayesjd::internal {
namespace {

// Limits the size of a file that is read whole. Other formats limit the data that is extracted.
std::uintmax_t size_limit(Format format) {
  if (format == Format::text || format == Format::json) return max_text_bytes;
  if (format == Format::edf || format == Format::gdf) return max_samples_bytes();
  if (format == Format::npy) return 16 * max_values;
  if (format == Format::gzip) return max_unpacked_bytes();
  return UINTMAX_MAX;
}

std::vector<Path> companions_of(const Path& path, Format format) {
  if (format == Format::brainvision) return brainvision_files(path);
  if (format != Format::mat || lower_case(path.extension().string()) != ".set") return {};
  const auto files = std::make_shared<std::vector<Path>>();
  run_abandonable([=] { *files = mat_companions(path); });
  return *files;
}

FileContent parse_bytes(std::string_view bytes, Format format, const Path& name,
                        const TextOptions& options) {
  if (format == Format::npy) return parse_npy(bytes);
  if (format == Format::edf)
    return parse_edf(bytes, lower_case(name.extension().string()) == ".bdf");
  if (format == Format::gdf) return parse_gdf(bytes);
  if (format == Format::json) return parse_json_array(bytes);
  return options.heading ? parse_word_table(bytes, options) : parse_text_table(bytes, options);
}

Table read_xlsx(const Path& path, const ReadOptions& options) {
  const Sheet sheet = read_sheet(path, options.variable);
  Table table = std::get<Table>(parse_bytes(sheet.csv, Format::text, path,
                                            {.header = options.text.header,
                                             .decimal = DecimalMark::point,
                                             .delimiter = ',',
                                             .heading = options.text.heading}));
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
    const std::string bytes = gunzip(read_file(path, size_limit(format)), max_unpacked_bytes());
    return parse_bytes(bytes, find_unpacked_format(bytes, path.stem()), path.stem(), options.text);
  }
  if (format == Format::npy) check_value_count(npy_shape(read_start(path, 1 << 16)));
  return parse_bytes(read_file(path, size_limit(format)), format, path, options.text);
}

}  // namespace

FileContent read_data(const Path& path, const ReadOptions& options) {
  const auto content = std::make_shared<FileContent>();
  run_abandonable([=] { *content = read_by_format(path, options); });
  const auto* array = std::get_if<NumericArray>(content.get());
  if (array && !options.takes_complex) check_is_real(*array);
  return std::move(*content);
}

std::vector<Path> checked_companions(const Path& path) {
  const Format format = find_format(path);
  checked_size(path, size_limit(format));
  std::vector<Path> files = companions_of(path, format);
  for (const Path& file : files)
    at_place(file.filename().string(), [&] { checked_size(file, max_samples_bytes()); });
  return files;
}

}  // namespace bayesjd::internal
