#include "bayesjd/data/formats/tables/delimited.hpp"

#include <algorithm>
#include <map>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/data/formats/numerals.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

class Splitter {
 public:
  Splitter(std::string& content, char delimiter) : content_(content), delimiter_(delimiter) {}

  bool done() const { return next_ >= content_.size(); }
  Index open_quote_line() const { return open_quote_line_; }

  TextRow take_row() {
    TextRow row{line_, {}};
    row.cells.reserve(width_);
    do {
      skip_blanks();
      if (delimiter_ == ' ' && at_line_end()) break;
      row.cells.push_back(trimmed(content_[next_] == '"' ? take_quoted() : take_plain()));
    } while (!at_line_end() && ++next_ > 0);
    ++next_;
    ++line_;
    width_ = row.cells.size();
    return row;
  }

 private:
  bool at_line_end() const { return done() || content_[next_] == '\n'; }
  bool at_cell_end() const {
    return at_line_end() || content_[next_] == delimiter_ ||
           (delimiter_ == ' ' && content_[next_] == '\t');
  }

  void skip_blanks() {
    while (!done() && (content_[next_] == ' ' || (content_[next_] == '\t' && delimiter_ != '\t')))
      ++next_;
  }

  std::string_view take_plain() {
    const std::size_t start = next_;
    while (!at_cell_end()) ++next_;
    return std::string_view(content_).substr(start, next_ - start);
  }

  std::string_view take_quoted() {
    const std::size_t start = next_++;
    std::size_t end = start;
    const Index first_line = line_;
    for (;; ++next_) {
      if (done()) {
        open_quote_line_ = first_line;
        return {};
      }
      if (content_[next_] == '"' && content_[++next_] != '"') break;
      if (content_[next_] == '\n') ++line_;
      content_[end++] = content_[next_];
    }
    while (!at_cell_end()) content_[end++] = content_[next_++];
    return std::string_view(content_).substr(start, end - start);
  }

  std::string& content_;
  char delimiter_;
  std::size_t next_ = 0;
  std::size_t width_ = 0;
  Index line_ = 1;
  Index open_quote_line_ = 0;
};

// Scores a delimiter by the share of numeric cells in the rows of the commonest width. The score is
// 0 if those rows have only one cell.
double numeral_share(std::string_view content, char delimiter) {
  constexpr std::size_t sample_bytes = 1 << 18;
  std::string sample(content.substr(0, content.find('\n', sample_bytes)));
  Splitter splitter(sample, delimiter);
  std::map<std::size_t, std::pair<Index, Index>> rows_and_numerals;
  for (int row = 0; row < 500 && !splitter.done(); ++row) {
    const auto cells = splitter.take_row().cells;
    if (cells.empty() || (cells.size() == 1 && cells[0].empty())) continue;
    auto& [rows, numerals] = rows_and_numerals[cells.size()];
    ++rows;
    numerals += std::count_if(cells.begin(), cells.end(), is_numeral);
  }
  const auto commonest =
      std::max_element(rows_and_numerals.begin(), rows_and_numerals.end(),
                       [](const auto& a, const auto& b) { return a.second < b.second; });
  if (commonest == rows_and_numerals.end() || commonest->first == 1) return 0;
  return static_cast<double>(commonest->second.second) /
         static_cast<double>(commonest->second.first * commonest->first);
}

}  // namespace

char find_delimiter(std::string_view content) {
  if (content.starts_with("sep=") && content.size() > 5 && content[5] == '\n')
    return content[4];  // Excel's hint
  for (const char delimiter : {'\t', ';', '|'}) {
    if (numeral_share(content, delimiter) > 0) return delimiter;
  }
  // Commas and spaces can also occur inside cells, so they are tried last and compared.
  return numeral_share(content, ' ') > numeral_share(content, ',') ? ' ' : ',';
}

std::vector<TextRow> split_rows(std::string& content, char delimiter) {
  Splitter splitter(content, delimiter);
  std::vector<TextRow> rows;
  while (!splitter.done()) {
    poll_interrupt();
    TextRow row = splitter.take_row();
    const auto blank = [](std::string_view cell) { return cell.empty(); };
    if (!std::all_of(row.cells.begin(), row.cells.end(), blank)) rows.push_back(std::move(row));
  }
  if (splitter.open_quote_line() > 0) {
    refuse(
        "line ", splitter.open_quote_line(),
        " opens a quote that is never closed; close it, or copy the file again if it is truncated");
  }
  return rows;
}

}  // namespace bayesjd::internal
