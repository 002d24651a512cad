// A self-contained HTML page: no script, and nothing fetched. All text is escaped.
#pragma once

#include "bayesjd/output/plot.hpp"

namespace bayesjd::internal {

using TextTable = std::vector<std::vector<std::string>>;

class Page {
 public:
  explicit Page(const std::string& title);

  void heading(const std::string& words);
  void paragraph(const std::string& words);
  void verdict(const std::string& words, bool good);
  void warnings(const std::vector<std::string>& items);

  // The first row is the header. A row's first cell links to its entry of `links`, a relative path,
  // if that is not empty.
  void table(const TextTable& rows, const std::vector<std::string>& links = {});

  // Side by side as far as the window allows.
  void figures(const std::vector<std::string>& svgs);
  void plots(const std::vector<Plot>& panels);

  std::string html() const;

 private:
  std::string html_;
};

}  // namespace bayesjd::internal
