#include "bayesjd/app/output/report/plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "bayesjd/app/output/report/svg.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

// A panel's width and the edges of its plotting area, in pixels.
struct PanelShape {
  double width;
  double left;
  double right;
  double top;
  double bottom;
};

PanelShape shape_of(const Plot& plot) {
  return plot.small ? PanelShape{312, 58, 302, 28, 206} : PanelShape{480, 72, 464, 30, 250};
}

constexpr double legend_step = 16;

// The palette of Okabe and Ito, which colour-blind readers can tell apart.
constexpr std::array palette = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                "#e69f00", "#56b4e9", "#000000"};

class Axis {
 public:
  Axis(bool logarithmic, double from, double to)
      : logarithmic_(logarithmic), from_(from), to_(to) {}

  void include(const Vector& values) {
    for (const double value : values) {
      if (!std::isfinite(scaled(value))) continue;
      low_ = std::min(low_, scaled(value));
      high_ = std::max(high_, scaled(value));
      whole_ = whole_ && value == std::floor(value);
    }
  }

  void close() {
    if (low_ > high_) low_ = high_ = 0;
    const double size = std::max(std::abs(low_), std::abs(high_));
    const double margin = high_ - low_ > 1e-12 * size ? (high_ - low_) / 20
                          : size > 0                  ? size / 10
                                                      : 1;
    low_ -= margin;
    high_ += margin;
  }

  double operator()(double value) const {
    return from_ + (to_ - from_) * (scaled(value) - low_) / (high_ - low_);
  }

  std::vector<std::pair<double, std::string>> ticks() const {
    std::vector<std::pair<double, std::string>> marks;
    if (logarithmic_ && high_ - low_ > 0.7) {
      const int stride = 1 + static_cast<int>((high_ - low_) / 7);
      for (auto power = static_cast<int>(std::floor(low_)); power <= high_; power += stride) {
        for (const double digit : {1, 2, 5}) {
          const double value = digit * std::pow(10.0, power);
          if ((digit == 1 || high_ - low_ < 2.5) && scaled(value) >= low_ &&
              scaled(value) <= high_) {
            marks.emplace_back(value, decimal(value, 3));
          }
        }
      }
      return marks;
    }
    const double low = logarithmic_ ? std::pow(10.0, low_) : low_;
    const double high = logarithmic_ ? std::pow(10.0, high_) : high_;
    const double unit = std::pow(10.0, std::floor(std::log10((high - low) / 6)));
    const double units = (high - low) / 6 / unit;
    const double step = std::max(unit * (units > 5 ? 10 : units > 2 ? 5 : 2), whole_ ? 1.0 : 0.0);
    for (int n = 0; n < 8; ++n) {
      const double value = (std::ceil(low / step) + n) * step + 0.0;
      if (value <= high) marks.emplace_back(value, decimal(value, 7));
    }
    return marks;
  }

 private:
  double scaled(double value) const { return logarithmic_ ? std::log10(value) : value; }

  bool logarithmic_;
  double from_;
  double to_;
  double low_ = HUGE_VAL;
  double high_ = -HUGE_VAL;
  bool whole_ = true;
};

std::string draw_series(const Series& series, const Axis& x, const Axis& y, const char* colour,
                        const PanelShape& frame) {
  std::string line;
  std::string points;
  std::string strokes;
  bool starts = true;
  for (Index n = 0; n < series.y.size(); ++n) {
    const double up = y(series.y[n]);
    if (series.mark == Mark::rule) {
      strokes += segment(frame.left, up, frame.right, up);
      continue;
    }
    const double across = x(series.x[n]);
    if (!std::isfinite(across + up)) {
      starts = starts || series.mark == Mark::threads;
      continue;
    }
    const std::string place = pixel(across) + ' ' + pixel(up);
    if (series.mark != Mark::points) line += (std::exchange(starts, false) ? 'M' : 'L') + place;
    if (series.mark != Mark::line) points += 'M' + place + "h0";
    if (series.lower.size() > 0)
      strokes += segment(across, y(series.lower[n]), across, y(series.upper[n]));
  }
  const bool crowded = series.y.size() > 60 || series.mark == Mark::threads;
  return svg_path(line, colour, crowded ? "stroke-opacity='.8'" : "stroke-width='1.5'") +
         svg_path(strokes, colour, series.mark == Mark::rule ? "stroke-dasharray='5 3'" : "") +
         svg_path(points, colour,
                  crowded ? "stroke-linecap='round' stroke-width='3.5' stroke-opacity='.7'"
                          : "stroke-linecap='round' stroke-width='6'");
}

std::string draw_axes(const Plot& plot, const Axis& x, const Axis& y) {
  const PanelShape frame = shape_of(plot);
  std::string labels;
  std::string grid;
  auto x_ticks = x.ticks();
  if (!plot.categories.empty()) x_ticks.clear();
  for (const std::string& name : plot.categories)
    x_ticks.emplace_back(static_cast<double>(x_ticks.size() + 1), name);
  for (const auto& [value, name] : x_ticks) {
    grid += segment(x(value), frame.top, x(value), frame.bottom);
    labels += svg_text(x(value), frame.bottom + 16, name);
  }
  for (const auto& [value, name] : y.ticks()) {
    grid += segment(frame.left, y(value), frame.right, y(value));
    labels += svg_text(frame.left - 5, y(value) + 4, name, "text-anchor='end'");
  }
  const double middle = (frame.left + frame.right) / 2;
  return text(svg_path(grid, "#e6e6e6"), "<rect fill='none' stroke='#777' x='", frame.left, "' y='",
              frame.top, "' width='", frame.right - frame.left, "' height='",
              frame.bottom - frame.top, "'/>", labels,
              svg_text(plot.small ? frame.width / 2 : middle, frame.top - 10, plot.title,
                       "text-anchor='middle' font-weight='bold'"),
              svg_text(middle, frame.bottom + 35, plot.x_label),
              svg_text(-(frame.top + frame.bottom) / 2, 13, plot.y_label,
                       "text-anchor='middle' transform='rotate(-90)'"));
}

// Returns the panel, and raises `height` to what it needs.
std::string draw_panel(const Plot& plot, double& height) {
  const PanelShape frame = shape_of(plot);
  const double legend_top = frame.bottom + 56;
  Axis x(plot.log_x, frame.left, frame.right);
  Axis y(plot.log_y, frame.bottom, frame.top);
  for (const Series& series : plot.series) {
    x.include(series.x);
    for (const Vector* values : {&series.y, &series.lower, &series.upper}) y.include(*values);
  }
  if (!plot.categories.empty())
    x.include(Eigen::Vector2d(0.6, static_cast<double>(plot.categories.size()) + 0.4));
  x.close();
  y.close();

  std::string panel = draw_axes(plot, x, y);
  double across = frame.left;
  double down = legend_top;
  for (std::size_t n = 0; n < plot.series.size(); ++n) {
    const Series& series = plot.series[n];
    const bool is_guide =
        (series.mark == Mark::rule || series.mark == Mark::threads) && series.label.empty();
    const char* colour = is_guide ? "#999" : palette[n % palette.size()];
    panel += draw_series(series, x, y, colour, frame);
    if (series.label.empty()) continue;
    const double width = 30 + 6.6 * static_cast<double>(series.label.size());
    if (across > frame.left && across + width > frame.width) {
      across = frame.left;
      down += legend_step;
    }
    panel += svg_path(segment(across, down - 4, across + 14, down - 4), colour, "stroke-width='4'");
    panel += svg_text(across + 18, down, series.label, "");
    across += width;
  }
  height = std::max(height, across > frame.left ? down + 10 : legend_top - 10);
  return panel;
}

}  // namespace

std::string render_svg(const std::vector<Plot>& panels) {
  const Index columns = panels.size() > 1 ? 2 : 1;
  const double panel_width = shape_of(panels.empty() ? Plot() : panels[0]).width;
  std::string body;
  double top = 0;
  double row_height = 0;
  for (Index n = 0; n < std::ssize(panels); ++n) {
    if (n % columns == 0) top += std::exchange(row_height, 0);
    body += text("<g transform='translate(", static_cast<double>(n % columns) * panel_width, ' ',
                 top, ")'>", draw_panel(panels[n], row_height), "</g>\n");
  }
  return svg_document(static_cast<double>(columns) * panel_width, top + row_height, body);
}

}  // namespace bayesjd::internal
