#include "bayesjd/data/formats/tables/xlsx.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <map>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/numerals.hpp"
#include "bayesjd/data/formats/tables/xml.hpp"
#include "bayesjd/data/formats/zip_archive.hpp"

namespace bayesjd::internal {
namespace {

constexpr std::size_t most_sheet_rows = 1 << 20;
constexpr std::size_t most_sheet_columns = 1 << 14;

[[noreturn]] void refuse_workbook(std::string_view cause) {
  refuse("is a damaged workbook (", cause, "); open it and save it again, or save it as CSV");
}

std::optional<std::size_t> whole_number(std::string_view word) {
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size()) return {};
  return value;
}

// Returns the column of a cell reference, from 1: "AB12" is in column 28.
std::size_t column_number(std::string_view reference) {
  std::size_t number = 0;
  for (const char letter : reference.substr(0, 4)) {
    if (letter < 'A' || letter > 'Z') break;
    number = 26 * number + static_cast<std::size_t>(letter - 'A' + 1);
  }
  return number;
}

// Excel stores only an id for its built-in date formats: western, East Asian and Thai ones.
bool is_built_in_date(std::size_t format) {
  const auto within = [&](std::size_t first, std::size_t last) {
    return format >= first && format <= last;
  };
  return within(14, 22) || within(45, 47) || within(27, 36) || within(50, 58) || within(71, 81);
}

// Whether a number format has date or time letters outside its quotes and brackets.
bool shows_date(std::string_view code) {
  char closing = 0;
  for (std::size_t n = 0; n < code.size(); ++n) {
    if (closing != 0) {
      if (code[n] == closing) closing = 0;
    } else if (code[n] == '"' || code[n] == '[') {
      closing = code[n] == '"' ? '"' : ']';
    } else if (code[n] == '\\' || code[n] == '_' || code[n] == '*') {
      ++n;
    } else if (std::string_view("yYmMdDhHsS").find(code[n]) != std::string_view::npos) {
      return true;
    }
  }
  return false;
}

// Joins the runs of a formatted string, and skips the phonetic guides of Japanese text.
struct RichText {
  void open(std::string_view name) { phonetic = phonetic || name == "rPh"; }
  void close(std::string_view name, std::string_view content) {
    if (name == "t" && !phonetic) value += content;
    phonetic = phonetic && name != "rPh";
  }

  std::string value;
  bool phonetic = false;
};

// A relationship from one part of a workbook to another. Parts may lie anywhere in the archive.
struct Link {
  std::string id;
  std::string type;
  std::string member;
};

std::string part_of_type(const std::vector<Link>& links, std::string_view type, const char* usual) {
  const auto found = std::find_if(links.begin(), links.end(),
                                  [&](const Link& link) { return link.type.ends_with(type); });
  return found == links.end() ? usual : found->member;
}

class Workbook {
 public:
  struct Entry {
    std::string name;
    std::string member;
    bool hidden;
  };

  struct Content {
    std::string csv;
    bool has_numbers = false;
  };

  explicit Workbook(const WorkbookParts& parts) : parts_(parts) {
    const std::string book = part_of_type(links_of(""), "/officeDocument", "xl/workbook.xml");
    const std::vector<Link> links = links_of(book);
    list_sheets(book, links);
    read_strings(part_of_type(links, "/sharedStrings", "xl/sharedStrings.xml"));
    read_styles(part_of_type(links, "/styles", "xl/styles.xml"));
  }

  Content read(const Entry& sheet) const;

  std::vector<Entry> sheets;

 private:
  void walk(const std::string& member, const XmlVisitor& visitor, bool needed = true) const {
    const std::string document = parts_(member);
    if (document.empty() && needed) refuse_workbook(text("it has no ", in_quotes(member)));
    if (!document.empty()) walk_xml(document, visitor);
  }

  std::vector<Link> links_of(const Path& member) const;
  void list_sheets(const std::string& book, const std::vector<Link>& links);
  void read_strings(const std::string& member);
  void read_styles(const std::string& member);
  std::string date_text(double serial) const;

  const WorkbookParts& parts_;
  std::vector<std::string> strings_;
  std::vector<bool> date_styles_;
  bool from_1904_ = false;
};

// Returns the links of `member`, or of the archive if it is empty. Targets are relative paths.
std::vector<Link> Workbook::links_of(const Path& member) const {
  std::vector<Link> links;
  const Path folder = member.parent_path();
  walk((folder / "_rels" / member.filename()).string() + ".rels",
       {[&](std::string_view name, const XmlAttributes& attributes) {
         if (name != "Relationship") return;
         const Path target = (folder / attributes["Target"]).lexically_normal().relative_path();
         links.push_back(
             {std::string(attributes["Id"]), std::string(attributes["Type"]), target.string()});
       }},
       !member.empty());
  return links;
}

void Workbook::list_sheets(const std::string& book, const std::vector<Link>& links) {
  std::map<std::string, std::string, std::less<>> members;
  for (const Link& link : links) {
    if (link.type.ends_with("/worksheet")) members[link.id] = link.member;
  }
  walk(book, {[&](std::string_view name, const XmlAttributes& attributes) {
         if (name == "workbookPr")
           from_1904_ = attributes["date1904"] == "1" || attributes["date1904"] == "true";
         const auto found = members.find(attributes["id"]);
         if (name != "sheet" || found == members.end()) return;
         sheets.push_back({std::string(attributes["name"]), found->second,
                           attributes["state"].ends_with("idden")});
         members.erase(found);
       }});
  if (sheets.empty()) refuse_workbook("it has no sheet");
}

void Workbook::read_strings(const std::string& member) {
  RichText string;
  walk(member,
       {[&](std::string_view name, const XmlAttributes& /*attributes*/) { string.open(name); },
        [&](std::string_view name, std::string_view content) {
          string.close(name, content);
          if (name == "si") strings_.push_back(std::exchange(string.value, {}));
        }},
       false);
}

void Workbook::read_styles(const std::string& member) {
  std::map<std::size_t, bool> dates;
  bool of_cells = false;
  walk(member,
       {[&](std::string_view name, const XmlAttributes& attributes) {
          const std::size_t format = whole_number(attributes["numFmtId"]).value_or(0);
          if (name == "numFmt") dates[format] = shows_date(attributes["formatCode"]);
          if (name == "xf" && of_cells)
            date_styles_.push_back(dates.contains(format) ? dates[format]
                                                          : is_built_in_date(format));
          of_cells = of_cells || name == "cellXfs";
        },
        [&](std::string_view name, std::string_view /*content*/) {
          of_cells = of_cells && name != "cellXfs";
        }},
       false);
}

std::string Workbook::date_text(double serial) const {
  using namespace std::chrono;
  const milliseconds since(std::llround(std::clamp(serial, 0.0, 3e6) * 86'400'000));
  const sys_days origin =
      from_1904_ ? sys_days(year(1904) / 1 / 1) : sys_days(year(1899) / 12 / 30);
  const year_month_day date(origin + floor<days>(since));
  const hh_mm_ss time(since % days(1));
  std::string day =
      fmt::format("{}-{:02}-{:02}", static_cast<int>(date.year()),
                  static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  if (time.to_duration().count() == 0) return day;
  return fmt::format("{} {:02}:{:02}:{:02}.{:03}", day, time.hours().count(),
                     time.minutes().count(), time.seconds().count(), time.subseconds().count());
}

std::string csv_cell(std::string_view value) {
  std::string cell = "\"";
  for (const char letter : value) {
    if (letter == '"') cell += '"';
    cell += letter == '\n' || letter == '\r' ? ' ' : letter;
  }
  return cell + '"';
}

Workbook::Content Workbook::read(const Entry& sheet) const {
  struct Line {
    std::string cells;
    std::size_t width = 0;
  };
  std::vector<Line> lines;
  Content content;
  std::size_t column = 0;
  std::size_t widest = 0;
  std::size_t bytes = 0;
  std::string type;
  bool is_date = false;
  RichText cell;
  const auto check_size = [&] {
    check_unpacked_size(bytes + lines.size() * widest);
    check_table_size(static_cast<double>(lines.size()), static_cast<double>(lines.size() * widest));
  };
  const auto open = [&](std::string_view name, const XmlAttributes& attributes) {
    cell.open(name);
    if (name == "row") {
      const std::size_t row = whole_number(attributes["r"]).value_or(lines.size() + 1);
      if (row <= lines.size() || row > most_sheet_rows) refuse_workbook("a row is out of order");
      lines.resize(row);
      column = 0;
    } else if (name == "c") {
      const std::size_t next =
          attributes["r"].empty() ? column + 1 : column_number(attributes["r"]);
      if (lines.empty() || next <= column || next > most_sheet_columns)
        refuse_workbook("a cell is out of order");
      column = next;
      type = attributes["t"];
      const std::size_t style = whole_number(attributes["s"]).value_or(0);
      is_date = style < date_styles_.size() && date_styles_[style];
      cell = {};
    }
  };
  const auto shown = [&](const std::string& value) {
    if (type == "s") {
      const std::size_t index = whole_number(value).value_or(strings_.size());
      if (index >= strings_.size()) refuse_workbook("a cell's text is missing");
      return csv_cell(strings_[index]);
    }
    if (type == "b") return std::string(value == "0" ? "FALSE" : "TRUE");
    const auto number = parse_numeral(value, DecimalMark::point);
    if (!number || !(type.empty() || type == "n")) return csv_cell(value);
    if (is_date) return date_text(*number);
    content.has_numbers = true;
    // 1.234 is written as 1.2340, so that the point cannot be taken for a thousands separator.
    const std::string plain = decimal(*number);
    return plain.size() > 4 && plain[plain.size() - 4] == '.' &&
                   plain.find('e') == std::string::npos
               ? plain + '0'
               : plain;
  };
  const auto close = [&](std::string_view name, std::string_view inside) {
    cell.close(name, inside);
    if (name == "v") cell.value = inside;
    if (name != "c" || cell.value.empty() || lines.empty() || column <= lines.back().width) return;
    Line& line = lines.back();
    const std::string value = shown(std::exchange(cell.value, {}));
    line.cells.append(column - std::max<std::size_t>(line.width, 1), ',') += value;
    line.width = column;
    widest = std::max(widest, column);
    bytes += value.size();
    check_size();
  };
  walk(sheet.member, {open, close});
  for (const Line& line : lines) {
    if (line.width > 0) content.csv.append(line.cells).append(widest - line.width, ',');
    content.csv += '\n';
  }
  return content;
}

}  // namespace

Sheet parse_workbook(const WorkbookParts& parts, const std::string& name) {
  const Workbook workbook(parts);
  std::vector<std::string> names;
  for (const Workbook::Entry& entry : workbook.sheets) {
    if (entry.name == name) return {workbook.read(entry).csv};
    names.push_back(entry.name);
  }
  if (!name.empty())
    refuse("has no sheet ", in_quotes(name), "; use ", listed_in_quotes(names, "or"));
  std::optional<std::pair<std::string, std::string>> chosen;
  for (const Workbook::Entry& entry : workbook.sheets) {
    if (entry.hidden) continue;
    Workbook::Content content = workbook.read(entry);
    if (content.has_numbers || !chosen) chosen = {entry.name, std::move(content.csv)};
    if (content.has_numbers) break;
  }
  if (!chosen) refuse("has only hidden sheets; name one in data.variable (--variable)");
  Sheet sheet{std::move(chosen->second)};
  if (names.size() > 1) {
    sheet.notes.push_back(text("The sheet ", in_quotes(chosen->first), " was read, of ",
                               listed_in_quotes(names, "and"), ". data.variable names another."));
  }
  return sheet;
}

Sheet read_sheet(const Path& path, const std::string& name) {
  const ZipArchive archive(path);
  std::uintmax_t unpacked = 0;
  std::map<std::string, std::string> members;  // keyed in lower case, since case is ignored
  for (const std::string& member : archive.members()) members[lower_case(member)] = member;
  const auto part = [&](const std::string& wanted) {
    const auto found = members.find(lower_case(wanted));
    if (found == members.end()) return std::string();
    const std::string& member = found->second;
    check_unpacked_size(archive.unpacked_size(member));
    check_unpacked_size(unpacked += archive.unpacked_size(member));
    return archive.read(member);
  };
  return parse_workbook(part, name);
}

}  // namespace bayesjd::internal
