// A self-contained HTML page: no script, and nothing fetched. All text is escaped.
#pragma once

#include <optional>

#include "bayesjd/app/output/report/plot.hpp"

namespace bayesjd::internal {

using TextTable = std::vector<std::vector<std::string>>;

enum class Tone { good, unsure, bad };

class Page {
 public:
  explicit Page(const std::string& title);

  void heading(const std::string& words);
  void paragraph(const std::string& words);
  void verdict(const std::string& words, Tone tone);
  void notes(const std::vector<std::string>& items);

  // The first row is the header. A row's first cell links to its entry of `links`, a relative path,
  // if that is not empty.
  void table(const TextTable& rows, const std::vector<std::string>& links = {});

  // Places the figures side by side, as far as the window's width allows.
  void figures(const std::vector<std::string>& svgs);
  void overview(const std::vector<std::string>& svgs);  // many small figures, set closer
  void plots(const std::vector<Plot>& panels);

  void card(const std::string& title, const std::string& words, Tone tone,
            const std::vector<std::string>& svgs);

  // Content added between these two calls is hidden until the reader opens it.
  void open_fold(const std::string& summary);
  void close_fold();

  std::string html() const;

 private:
  std::string html_;
};

}  // namespace bayesjd::internal
