// Reads Excel workbooks. A sheet is converted to CSV at full precision, so that the rules for text
// tables also find its header and its data.
#pragma once

#include <functional>
#include <vector>

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

struct Sheet {
  std::string csv;  // a line for each row of the sheet
  std::vector<std::string> notes;
};

// Returns the content of a file in the workbook's zip archive, or "" if there is no such file.
using WorkbookParts = std::function<std::string(const std::string& member)>;

// Reads the sheet `name` or, if that is empty, the first visible sheet that holds a number.
Sheet parse_workbook(const WorkbookParts& parts, const std::string& name);

Sheet read_sheet(const Path& path, const std::string& name);

}  // namespace bayesjd::internal
