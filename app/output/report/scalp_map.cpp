#include "bayesjd/app/output/report/scalp_map.hpp"

#include <algorithm>
#include <map>
#include <numbers>

#include "bayesjd/app/output/report/svg.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/eeg/scalp_sites.hpp"

namespace bayesjd::internal {
namespace {

struct Head {
  double x;
  double y;
  double radius;
};

constexpr Head pattern_head{108, 136, 94};
constexpr Head sd_head{266, 112, 44};

std::vector<Index> channels_with(const std::vector<std::optional<Position>>& positions) {
  std::vector<Index> channels;
  for (Index c = 0; c < std::ssize(positions); ++c) {
    if (positions[c]) channels.push_back(c);
  }
  return channels;
}

// Projects onto the plane so that the distance from the centre is the angle from the vertex.
Eigen::Vector2d seen_from_above(const Position& position) {
  const auto [right, front, up] = position;
  return Eigen::Vector2d(right, -front).normalized() * std::acos(std::clamp(up, -1.0, 1.0));
}

std::string grey_colour(int shade) {
  const int level = 255 - 220 * shade / shades;
  return text("rgb(", level, ',', level, ',', level, ')');
}

// Draws a head around `inside`, which is scaled to radius 1. A white ring hides the jagged edge.
std::string on_head(const Head& head, const std::string& inside) {
  return text("<g transform='translate(", head.x, ' ', head.y, ") scale(", head.radius, ")'>",
              inside, "<g fill='none'><circle r='1.04' stroke='#fff' stroke-width='.08'/>",
              "<g stroke='#333' stroke-width='", 1.3 / head.radius,
              "'><circle r='1'/><path d='M-.13-.99L0-1.13L.13-.99M-.99-.16q-.16.16 0 .32",
              "M.99-.16q.16.16 0 .32'/></g></g></g>");
}

std::string colour_bar(double left, double top, double width, int lowest, bool grey) {
  const double step = width / (shades - lowest + 1);
  std::string bar;
  for (int shade = lowest; shade <= shades; ++shade) {
    const double from = left + (shade - lowest) * step;
    bar += svg_path(segment(from, top, from + step + 0.5, top),
                    grey ? grey_colour(shade) : shade_colour(shade), "stroke-width='8'");
  }
  return bar;
}

}  // namespace

std::optional<ScalpMap> ScalpMap::of(const std::vector<std::string>& names,
                                     std::vector<std::optional<Position>> positions) {
  constexpr std::size_t fewest = 6;
  ScalpMap map;
  const auto is_enough = [&] {
    map.placed = channels_with(positions);
    return map.placed.size() >= fewest && 2 * map.placed.size() > positions.size();
  };
  if (!is_enough()) positions = scalp_positions(names);
  if (!is_enough()) return {};
  const Index count = std::ssize(map.placed);
  map.points_.resize(2, count);
  for (Index n = 0; n < count; ++n)
    map.points_.col(n) = seen_from_above(positions[map.placed[n]].value());
  map.points_ /= std::max(std::numbers::pi / 2, 1.05 * map.points_.colwise().norm().maxCoeff());

  // Fit a thin-plate spline. Slight smoothing keeps it solvable if two channels share a position.
  Matrix system = Matrix::Zero(count + 3, count + 3);
  for (Index n = 0; n < count; ++n) system.col(n) = map.terms_at(map.points_.col(n));
  system.topRightCorner(count, 3) = system.bottomLeftCorner(3, count).transpose();
  system.diagonal().head(count).array() += 1e-5;
  system.diagonal().tail(3).array() -= 1e-5;
  map.solver_ = inverse(system).leftCols(count);
  map.fine_ = map.make_grid(static_cast<Index>(pattern_head.radius));
  map.coarse_ = map.make_grid(static_cast<Index>(sd_head.radius));
  return map;
}

Vector ScalpMap::terms_at(const Eigen::Vector2d& point) const {
  const Array squares = (points_.colwise() - point).colwise().squaredNorm().array().max(1e-30);
  Vector terms(points_.cols() + 3);
  terms << squares * squares.log() / 2, 1, point;
  return terms;
}

// Cells far from every electrode are left out, so the map stays white where nothing was measured.
ScalpMap::Grid ScalpMap::make_grid(Index side) const {
  double reach = 0.3;
  for (Index n = 0; n < points_.cols(); ++n) {
    Vector distances = (points_.colwise() - points_.col(n)).colwise().norm();
    distances[n] = 2;
    reach = std::max(reach, distances.minCoeff());
  }
  const double step = 2 / static_cast<double>(side);
  Grid grid{side, {}, Matrix(points_.cols() + 3, side * side)};
  for (Index row = 0; row < side; ++row) {
    for (Index column = 0; column < side; ++column) {
      const Eigen::Vector2d point((static_cast<double>(column) + 0.5) * step - 1,
                                  (static_cast<double>(row) + 0.5) * step - 1);
      if (point.norm() > 1 + step / 2 ||
          (points_.colwise() - point).colwise().squaredNorm().minCoeff() > reach * reach)
        continue;
      grid.terms.col(std::ssize(grid.cells)) = terms_at(point);
      grid.cells.push_back(row * side + column);
    }
  }
  grid.terms.conservativeResize(Eigen::NoChange, std::ssize(grid.cells));
  return grid;
}

// Draws one SVG path for each shade, made of horizontal runs of cells.
std::string ScalpMap::coloured(const Grid& grid, const Vector& values, double largest, bool grey,
                               bool is_size) const {
  const Array shares = inner_products(grid.terms, product(solver_, values(placed) / largest));
  if (!shares.allFinite()) return "";
  const Eigen::ArrayXi levels = (shades * shares.max(is_size ? 0 : -1).min(1)).round().cast<int>();
  std::map<int, std::string> runs;
  for (Index first = 0, end = 1; first < levels.size(); first = end++) {
    const Index cell = grid.cells[first];
    while (end < levels.size() && levels[end] == levels[first] &&
           grid.cells[end] == cell + end - first && grid.cells[end] % grid.side > 0)
      ++end;
    runs[levels[first]] += 'M' + std::to_string(cell % grid.side) + ' ' +
                           std::to_string(cell / grid.side) + 'h' + std::to_string(end - first);
  }
  std::string cells = text("<g shape-rendering='crispEdges' stroke-width='1.05' ",
                           "transform='translate(-1 -1) scale(", 2 / static_cast<double>(grid.side),
                           ") translate(0 .5)'>");
  for (const auto& [shade, steps] : runs)
    cells += svg_path(steps, grey ? grey_colour(shade) : shade_colour(shade));
  return cells + "</g>";
}

// Draws the electrodes, each with its name as a tooltip. The strongest also gets a visible label.
std::string ScalpMap::electrodes(const ChannelValues& pattern) const {
  const Index strongest = falling_order(pattern.mode(placed).cwiseAbs())[0];
  std::string marks = "<g stroke='#222' stroke-linecap='round'>";
  std::string label;
  for (Index n = 0; n < points_.cols(); ++n) {
    const Index c = placed[n];
    const double x = pattern_head.x + pattern_head.radius * points_(0, n);
    const double y = pattern_head.y + pattern_head.radius * points_(1, n);
    const bool unsure = pattern.lower[c] <= 0 && pattern.upper[c] >= 0;
    marks +=
        text("<path d='M", pixel(x), ' ', pixel(y),
             unsure ? "m-2.5-2.5l5 5m0-5l-5 5'>" : "h0' stroke-width='3.5'>", "<title>",
             escape_markup(pattern.names[c]), ": ", decimal(pattern.mode[c], 3),
             pattern.spread.empty() ? "" : ", sd " + decimal(pattern.sd[c], 2), "</title></path>");
    if (n == strongest) {
      const std::string& name = pattern.names[c];
      label = svg_text(x, y - 6, shortened(name.substr(0, name.find_last_not_of('.') + 1), 12),
                       "text-anchor='middle' font-weight='bold' stroke='#fff' stroke-width='2.5' "
                       "paint-order='stroke'");
    }
  }
  return marks + "</g>" + label;
}

std::string ScalpMap::thumbnail(const Vector& pattern, const std::string& title,
                                const std::string& caption, bool is_sure, bool is_size) const {
  constexpr Head head{43, 41, 34};
  const double largest = pattern(placed).cwiseAbs().maxCoeff();
  return svg_document(
      86, 108,
      text(is_sure ? "<g>" : "<g opacity='.4'>",
           on_head(head, coloured(coarse_, pattern, largest, false, is_size)), "</g>",
           svg_text(head.x, 90, title, "text-anchor='middle' font-weight='bold'"),
           svg_text(head.x, 103, caption)));
}

std::string ScalpMap::render(const ChannelValues& pattern) const {
  const double largest = pattern.mode(placed).cwiseAbs().maxCoeff();
  const std::string end = decimal(largest, 2);
  const std::string unit = pattern.unit.empty() ? "" : " (" + shortened(pattern.unit, 8) + ')';
  std::string body =
      svg_text(pattern_head.x, 18, pattern.title + unit,
               "text-anchor='middle' font-weight='bold'") +
      on_head(pattern_head, coloured(fine_, pattern.mode, largest, false, pattern.is_size)) +
      electrodes(pattern) + colour_bar(64, 245, 88, pattern.is_size ? 0 : -shades, false) +
      svg_text(60, 249, pattern.is_size ? "0" : '-' + end, "text-anchor='end'") +
      svg_text(157, 249, end, "");
  if (!pattern.spread.empty()) {
    body += svg_text(sd_head.x, 52, pattern.spread + " sd") +
            on_head(sd_head, coloured(coarse_, pattern.sd, largest, true, true)) +
            colour_bar(230, 170, 72, 0, true) + svg_text(230, 188, "0", "") +
            svg_text(304, 188, end, "text-anchor='end'") +
            svg_text(sd_head.x, 214, "×: 90% interval") + svg_text(sd_head.x, 228, "includes 0");
  }
  return svg_document(320, 258, body);
}

}  // namespace bayesjd::internal
