// Line and point plots as SVG.
#pragma once

#include <string>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// A rule is a dashed horizontal line at each y. Threads are grey lines with points, and each ends
// at a point that is not finite.
enum class Mark { line, points, both, rule, threads };

// Points that are not finite are left out.
struct Series {
  std::string label;  // if empty, the series is not in the legend
  Vector x;
  Vector y;
  Mark mark = Mark::line;
  Vector lower;  // intervals, if not empty
  Vector upper;
};

struct Plot {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Series> series;
  bool log_x = false;
  bool log_y = false;
  std::vector<std::string> categories;  // if not empty, the names of x = 1, 2, ...
  bool small = false;                   // three fit side by side, and one on a phone
};

// Lays out the panels in rows of two. They must all have the same value of `small`.
std::string render_svg(const std::vector<Plot>& panels);

}  // namespace bayesjd::internal
