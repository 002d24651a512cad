// Writing CSV that spreadsheets open safely.
#pragma once

#include <string>
#include <string_view>

namespace bayesjd::internal {

class CsvWriter {
 public:
  // Text that a spreadsheet would run as a formula gets a leading apostrophe.
  CsvWriter& operator<<(std::string_view cell);

  // Writes the number at full precision, and an empty cell for NaN.
  CsvWriter& operator<<(double cell);

  void end_row();
  const std::string& content() const { return content_; }

 private:
  void separate();

  std::string content_;
  bool row_started_ = false;
};

}  // namespace bayesjd::internal
