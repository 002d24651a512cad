// Excel workbooks. A sheet becomes the CSV that Excel would save, but with every digit, so that one
// set of rules finds the header and the body of both.
#pragma once

#include <functional>
#include <vector>

#include "bayesjd/core/platform/files.hpp"

namespace bayesjd::internal {

struct Sheet {
  std::string csv;  // a line for each row of the sheet
  std::vector<std::string> notes;
};

// Gives a member of the workbook's archive, or nothing if there is none of that name.
using WorkbookParts = std::function<std::string(const std::string& member)>;

// The sheet of that name; if that is empty, the first visible one with a row of numbers.
Sheet parse_workbook(const WorkbookParts& parts, const std::string& name);

Sheet read_sheet(const Path& path, const std::string& name);

}  // namespace bayesjd::internal
