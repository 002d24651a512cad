#include "bayesjd/data/formats/tables/csv_writer.hpp"

#include <cmath>
#include <utility>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {

void CsvWriter::separate() {
  if (std::exchange(row_started_, true)) content_ += ',';
}

CsvWriter& CsvWriter::operator<<(std::string_view cell) {
  separate();
  const std::size_t first = cell.find_first_not_of(' ');
  const bool formula = first != std::string_view::npos && cell.find_first_of("=+-@\t\r") == first;
  const bool quote = formula || cell.find_first_of(",;\"\t\r\n") != std::string_view::npos;
  if (quote) content_ += formula ? "\"'" : "\"";
  for (const char letter : as_utf8(cell)) content_.append(letter == '"' ? 2 : 1, letter);
  if (quote) content_ += '"';
  return *this;
}

CsvWriter& CsvWriter::operator<<(double cell) {
  separate();
  if (!std::isnan(cell))
    content_ += decimal(cell, cell == std::floor(cell) && std::abs(cell) < 1e9 ? 1 : 0);
  return *this;
}

void CsvWriter::end_row() {
  content_ += '\n';
  row_started_ = false;
}

}  // namespace bayesjd::internal
