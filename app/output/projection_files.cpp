#include "bayesjd/app/output/projection_files.hpp"

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/fingerprint.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/formats/sound.hpp"
#include "bayesjd/data/formats/tables/csv_writer.hpp"

namespace bayesjd::internal {
namespace {

// A cell stays as it was typed, as the name "007" must. Only a number with a sign or a decimal mark
// is written anew, so that it neither counts as a formula nor keeps a decimal comma.
void add_design_row(const Table& table, Index row, CsvWriter& csv) {
  for (Index c = 0; c < table.values.cols(); ++c) {
    const std::string cell = table.cell(row, c);
    const bool is_number = table.columns[c].holds_numbers() &&
                           std::isfinite(table.values(row, c)) &&
                           cell.find_first_not_of("0123456789.") != std::string::npos;
    is_number ? csv << table.values(row, c) : csv << cell;
  }
}

}  // namespace

std::string projection_csv(const Projection& projection) {
  CsvWriter csv;
  csv << name_of(projection.unit);
  if (!projection.labels.empty()) csv << "group";
  const auto& design = projection.design;
  for (Index c = 0; design && c < design->table.values.cols(); ++c) csv << design->name_of(c);
  for (Index m = 1; m <= projection.values.cols(); ++m) csv << text("component_", m);
  csv.end_row();
  for (Index n = 0; n < projection.values.rows(); ++n) {
    csv << static_cast<double>(projection.numbers[n]);
    if (!projection.labels.empty()) csv << projection.labels[n];
    if (design) add_design_row(design->table, design->rows[n], csv);
    for (const double value : projection.values.row(n)) csv << value;
    csv.end_row();
  }
  return csv.content();
}

double projection_bytes(const Projection& projection) {
  constexpr double in_array = 8;
  constexpr double in_text = 20;
  constexpr double in_sound = 2;
  const Index values =
      (projection.values.rows() + projection.dropped_rows) * projection.values.cols();
  return static_cast<double>(values) *
         (in_array + (projection.what != Projected::sources ? in_text : 0) +
          (projection.sound_rate ? in_sound : 0));
}

void write_projection_npy(const Path& path, const Projection& projection, Durability durability) {
  const Matrix& values = projection.values;
  const Index rows = values.rows() + projection.dropped_rows;
  AtomicFile file(path);
  file.write(npy_header({rows, values.cols()}));
  Vector row(values.cols());
  for (Index place = 0, next = 0; place < rows; ++place) {
    const bool is_kept = projection.dropped_rows == 0 ||
                         (next < values.rows() && projection.numbers[next] == place + 1);
    is_kept ? row = values.row(next++) : row.setConstant(undefined);
    file.write(bytes_of(values_of(row)));
  }
  file.commit(durability);
}

void write_projection(const Projection& projection, const ResultFolder& folder) {
  write_projection_npy(folder.stage(name_of(projection.what) + ".npy"), projection,
                       Durability::process);
  if (projection.what != Projected::sources)
    write_file(folder.stage(name_of(projection.what) + ".csv"), projection_csv(projection));
  if (!projection.sound_rate) return;
  for (Index m = 0; m < projection.values.cols(); ++m) {
    write_sound(folder.stage(text("source-", m + 1, ".wav")), projection.column_in_place(m, 0),
                *projection.sound_rate);
  }
}

}  // namespace bayesjd::internal
