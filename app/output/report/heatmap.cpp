#include "bayesjd/app/output/report/heatmap.hpp"

#include <array>
#include <cmath>

#include "bayesjd/app/output/report/svg.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

// Draws one SVG path for each shade, in coordinates in which a cell is 1 x 1.
std::string draw_cells(const Matrix& values, double largest) {
  std::array<std::string, 2 * shades + 1> paths;
  for (Index row = 0; row < values.rows(); ++row) {
    for (Index column = 0; column < values.cols(); ++column) {
      const double share = values(row, column) / largest;
      if (!std::isfinite(share)) continue;
      paths[shades + std::lround(shades * share)]
          .append("M")
          .append(std::to_string(column))
          .append(" ")
          .append(std::to_string(row))
          .append("h1v1h-1z");
    }
  }
  std::string cells;
  for (int shade = -shades; shade <= shades; ++shade) {
    if (!paths[shades + shade].empty())
      cells += text("<path fill='", shade_colour(shade), "' d='", paths[shades + shade], "'/>");
  }
  return cells;
}

}  // namespace

std::string render_heatmap(const std::string& title, const Matrix& values,
                           const std::vector<std::string>& row_names) {
  constexpr double left = 104;
  constexpr double top = 30;
  const Matrix shown =
      values.topLeftCorner(std::min<Index>(values.rows(), 400), std::min<Index>(values.cols(), 64));
  const double largest = shown.array().isFinite().select(shown.array().abs(), 0).maxCoeff();
  const auto rows = static_cast<double>(shown.rows());
  const auto columns = static_cast<double>(shown.cols());
  const double across = std::min(60.0, 360 / columns);
  const double down = std::min(20.0, 360 / rows);
  const double bottom = top + rows * down;

  std::string body = svg_text(left, 20, shown.size() < values.size() ? title + " (in part)" : title,
                              "font-weight='bold'");
  body += text("<g shape-rendering='crispEdges' transform='translate(", left, ' ', top, ") scale(",
               across, ' ', down, ")'>", draw_cells(shown, largest),
               "</g><rect fill='none' stroke='#777' x='", left, "' y='", top, "' width='",
               columns * across, "' height='", rows * down, "'/>");
  for (Index row = 0; row < shown.rows(); row += static_cast<Index>(std::ceil(13 / down))) {
    const std::string name =
        row_names.empty() ? std::to_string(row + 1) : shortened(row_names[row], 14);
    body += svg_text(left - 5, top + (static_cast<double>(row) + 0.5) * down + 4, name,
                     "text-anchor='end'");
  }
  for (Index column = 0; column < shown.cols();
       column += static_cast<Index>(std::ceil(22 / across))) {
    body += svg_text(left + (static_cast<double>(column) + 0.5) * across, bottom + 15,
                     std::to_string(column + 1));
  }
  body += svg_text(left + columns * across / 2, bottom + 31, "component");

  const int lowest = shown.minCoeff() < 0 ? -shades : 0;
  const double step = 160.0 / (shades - lowest + 1);
  for (int shade = lowest; shade <= shades; ++shade) {
    body += text("<rect x='", left + (shade - lowest) * step, "' y='", bottom + 41, "' width='",
                 step + 0.5, "' height='10' fill='", shade_colour(shade), "'/>");
  }
  body +=
      svg_text(left - 5, bottom + 50, decimal(lowest < 0 ? -largest : 0, 2), "text-anchor='end'") +
      svg_text(left + 166, bottom + 50, decimal(largest, 2), "");
  return svg_document(480, bottom + 60, body);
}

}  // namespace bayesjd::internal
