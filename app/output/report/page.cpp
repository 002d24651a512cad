#include "bayesjd/app/output/report/page.hpp"

#include <cctype>
#include <sstream>

#include "bayesjd/app/output/report/svg.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

constexpr std::string_view page_style = R"(
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 990px; margin: 24px auto; padding: 0 14px; overflow-wrap: anywhere }
h1 { font-size: 24px } h2 { font-size: 18px; margin-top: 32px; border-bottom: 1px solid #ddd }
.verdict { font-size: 17px; padding: 12px 16px; background: #e9f6ef; border-left: 5px solid #009e73 }
.bad { background: #fdeee4; border-color: #d55e00 } .unsure { background: #f2f2f2; border-color: #888 }
ul { color: #444; padding-left: 22px }
.table { overflow: auto; max-height: 520px }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { padding: 3px 12px; text-align: right; border-bottom: 1px solid #eee; vertical-align: top }
th { position: sticky; top: 0; background: #f4f4f4 }
th:first-child, td:first-child, td.long { text-align: left }
.figures { display: flex; flex-wrap: wrap; gap: 12px; align-items: flex-start } svg { max-width: 100%; height: auto }
.overview { display: flex; flex-wrap: wrap; gap: 2px }
.card { margin: 14px 0; padding: 8px 0 4px 12px; border-left: 5px solid #009e73; break-inside: avoid }
.card.unsure { background: none; border-color: #bbb } .card .figures { gap: 6px }
h3 { font-size: 16px; margin: 0 } .card p { margin: 2px 0 6px }
@media (max-width: 600px) { .verdict { font-size: 15px; padding: 8px 10px } ul { font-size: 14px; padding-left: 24px } }
details { margin: 14px 0 } summary { cursor: pointer; font-weight: bold; padding: 8px 12px; background: #f4f4f4 }
)";

const char* class_of(Tone tone) {
  return tone == Tone::good ? "" : tone == Tone::bad ? " bad" : " unsure";
}

std::string as_url(std::string_view path) {
  constexpr std::string_view digits = "0123456789ABCDEF";
  std::string url = "./";
  for (const unsigned char byte : path) {
    const bool plain =
        byte < 0x80 && (std::isalnum(byte) || byte == '/' || byte == '.' || byte == '-');
    url += plain ? std::string(1, static_cast<char>(byte))
                 : std::string{'%', digits[byte / 16], digits[byte % 16]};
  }
  return url;
}

}  // namespace

Page::Page(const std::string& title)
    : html_(text("<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>",
                 "<meta name='viewport' content='width=device-width, initial-scale=1'>",
                 "<meta http-equiv='Content-Security-Policy' content=\"default-src 'none'; "
                 "style-src 'unsafe-inline'\">\n<title>",
                 escape_markup(title), "</title><style>", page_style, "</style></head><body>\n<h1>",
                 escape_markup(title), "</h1>\n")) {}

void Page::heading(const std::string& words) {
  html_ += text("<h2>", escape_markup(words), "</h2>\n");
}

void Page::paragraph(const std::string& words) {
  html_ += text("<p>", escape_markup(words), "</p>\n");
}

void Page::verdict(const std::string& words, Tone tone) {
  html_ += text("<p class='verdict", class_of(tone), "'>");
  std::istringstream lines(words);
  for (std::string line; std::getline(lines, line);)
    html_ += escape_markup(line) + (lines.eof() ? "" : "<br>");
  html_ += "</p>\n";
}

void Page::notes(const std::vector<std::string>& items) {
  if (items.empty()) return;
  html_ += "<ul>";
  for (const std::string& item : items) html_ += text("<li>", escape_markup(item), "</li>");
  html_ += "</ul>\n";
}

void Page::table(const TextTable& rows, const std::vector<std::string>& links) {
  html_ += "<div class='table'><table>\n";
  for (std::size_t row = 0; row < rows.size(); ++row) {
    html_ += "<tr>";
    for (const std::string& cell : rows[row]) {
      std::string content = escape_markup(cell);
      if (&cell == rows[row].data() && row < links.size() && !links[row].empty())
        content = text("<a href='", as_url(links[row]), "'>", content, "</a>");
      html_.append(row == 0           ? "<th>"
                   : cell.size() > 30 ? "<td class='long'>"
                                      : "<td>")
          .append(content)
          .append(row == 0 ? "</th>" : "</td>");
    }
    html_ += "</tr>\n";
  }
  html_ += "</table></div>\n";
}

void Page::figures(const std::vector<std::string>& svgs) {
  html_ += "<div class='figures'>\n";
  for (const std::string& svg : svgs) html_ += svg;
  html_ += "</div>\n";
}

void Page::overview(const std::vector<std::string>& svgs) {
  html_ += "<div class='overview'>\n";
  for (const std::string& svg : svgs) html_ += svg;
  html_ += "</div>\n";
}

void Page::plots(const std::vector<Plot>& panels) {
  std::vector<std::string> svgs;
  svgs.reserve(panels.size());
  for (const Plot& panel : panels) svgs.push_back(render_svg({panel}));
  figures(svgs);
}

void Page::card(const std::string& title, const std::string& words, Tone tone,
                const std::vector<std::string>& svgs) {
  html_ += text("<section class='card", class_of(tone), "'><h3>", escape_markup(title), "</h3>\n");
  paragraph(words);
  figures(svgs);
  html_ += "</section>\n";
}

void Page::open_fold(const std::string& summary) {
  html_ += text("<details><summary>", escape_markup(summary), "</summary>\n");
}

void Page::close_fold() {
  html_ += "</details>\n";
}

std::string Page::html() const {
  return html_ + "</body></html>\n";
}

}  // namespace bayesjd::internal
