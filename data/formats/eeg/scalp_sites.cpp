#include "bayesjd/data/formats/eeg/scalp_sites.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <map>
#include <numbers>
#include <set>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

// The system divides each half circle, from nasion to inion and from ear to ear, into tenths.
constexpr double tenth_of_arc = std::numbers::pi / 10;

// `row` counts tenths from the nasion (0) to the inion (10). `column` is 0 on the midline, 4 on the
// ring through Fpz, T7 and Oz, and 5 on the equator.
struct Site {
  int row;
  int column;
  bool left;
};

// `down` is the angle from Cz and `round` that from the nose to the right, both in tenths of pi.
Eigen::Vector3d on_sphere(int down, int round) {
  const double polar = down * tenth_of_arc;
  return {std::sin(polar) * std::sin(round * tenth_of_arc),
          std::sin(polar) * std::cos(round * tenth_of_arc), std::cos(polar)};
}

// A row is the circle through its two sites on the ring and its one on the midline, and columns 1
// to 3 divide the arc between those equally.
Eigen::Vector3d on_right_side(const Site& site) {
  if (site.column >= 4) return on_sphere(site.column, site.row);
  if (site.column == 0) return on_sphere(5 - site.row, 0);
  const Eigen::Vector3d middle = on_sphere(5 - site.row, 0);
  const Eigen::Vector3d end = on_sphere(4, site.row);
  const Eigen::Vector3d axis = (end - middle).cross(Eigen::Vector3d::UnitX()).normalized();
  const Eigen::Vector3d centre = axis * axis.dot(middle);
  const Eigen::Vector3d first = middle - centre;
  const Eigen::Vector3d last = end - centre;
  const double arc = std::acos(first.dot(last) / first.squaredNorm());
  const double share = site.column / 4.0;
  return centre +
         (std::sin((1 - share) * arc) * first + std::sin(share * arc) * last) / std::sin(arc);
}

// Returns the label in lower case, without an "EEG" prefix, padding dots or a reference suffix.
std::string bare_site_name(std::string_view label) {
  static const std::set<std::string> references = {"ref", "le", "ar", "avg", "av",  "car",
                                                   "a1",  "a2", "m1", "m2",  "a1a2"};
  std::string name = lower_case(trimmed(label));
  if (name.starts_with("eeg")) name.erase(0, name.find_first_not_of(" _-.:", 3));
  const std::size_t dash = name.find_first_of("-:_");
  if (dash != std::string::npos && references.contains(name.substr(dash + 1))) name.erase(dash);
  name.erase(name.find_last_not_of(". ") + 1);
  return name;
}

std::optional<Site> site_named(std::string_view label) {
  static const std::map<std::string, std::string> other_names = {
      {"t3", "t7"},  {"t4", "t8"},  {"t5", "p7"},   {"t6", "p8"}, {"a1", "t9"},
      {"a2", "t10"}, {"m1", "tp9"}, {"m2", "tp10"}, {"o9", "i1"}, {"o10", "i2"}};
  // For a prefix such as "fc": its row, and the first and last column in which it is used.
  struct Letters {
    int row, first, last;
  };
  static const std::map<std::string, Letters> rows = {
      {"n", {0, 0, 1}},  {"fp", {1, 0, 1}}, {"af", {2, 0, 5}}, {"f", {3, 0, 5}},  {"fc", {4, 0, 3}},
      {"ft", {4, 4, 5}}, {"c", {5, 0, 3}},  {"t", {5, 4, 5}},  {"cp", {6, 0, 3}}, {"tp", {6, 4, 5}},
      {"p", {7, 0, 5}},  {"po", {8, 0, 5}}, {"o", {9, 0, 1}},  {"i", {10, 0, 1}}};
  static const std::vector<std::string> endings = {"z", "1", "2", "3", "4", "5",
                                                   "6", "7", "8", "9", "10"};
  std::string name = bare_site_name(label);
  if (other_names.contains(name)) name = other_names.at(name);
  const std::size_t split = std::min(name.find_first_of("z0123456789"), name.size());
  const auto letters = rows.find(name.substr(0, split));
  const auto ending = std::find(endings.begin(), endings.end(), name.substr(split));
  if (letters == rows.end() || ending == endings.end()) return {};
  const auto number = static_cast<int>(ending - endings.begin());
  const auto [row, first, last] = letters->second;
  Site site{row, (number + 1) / 2, number % 2 == 1};
  if (site.column < first || site.column > last) return {};
  // Fp1 and O1 lie on the ring, and N1 and I1 on the equator below them.
  if (site.column == 1 && last == 1)
    site = {std::clamp(row, 1, 9), row == 0 || row == 10 ? 5 : 4, site.left};
  return site;
}

}  // namespace

std::optional<Position> scalp_position(std::string_view name) {
  const auto site = site_named(name);
  if (!site) return {};
  const Eigen::Vector3d point = on_right_side(*site);
  return Position{site->left ? -point.x() : point.x(), point.y(), point.z()};
}

std::vector<std::optional<Position>> scalp_positions(const std::vector<std::string>& names) {
  std::set<int> rows;
  std::size_t count = 0;
  for (const std::string& name : names) {
    if (const auto site = site_named(name)) {
      rows.insert(site->row);
      ++count;
    }
  }
  std::vector<std::optional<Position>> positions(names.size());
  if (rows.size() >= 3 && 2 * count > names.size())
    std::transform(names.begin(), names.end(), positions.begin(), scalp_position);
  return positions;
}

}  // namespace bayesjd::internal
