#include "bayesjd/app/output/report/bars.hpp"

#include <algorithm>

#include "bayesjd/app/output/report/svg.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

std::string render_bars(const ChannelValues& values, const Vector& sizes) {
  constexpr std::size_t most_bars = 24;
  constexpr double left = 112;
  constexpr double right = 308;
  constexpr double top = 28;
  std::vector<Index> shown = falling_order(sizes);
  if (shown.size() > most_bars) shown.resize(16);
  std::sort(shown.begin(), shown.end());
  const bool has_intervals = !values.spread.empty();
  double largest =
      std::max(values.mode(shown).cwiseAbs().maxCoeff(), std::numeric_limits<double>::min());
  if (has_intervals)
    largest = std::max({largest, -values.lower(shown).minCoeff(), values.upper(shown).maxCoeff()});
  const auto across = [&](double value) {
    if (values.is_size) return left + (right - left) * value / largest;
    return (left + right) / 2 + (right - left) / 2 * value / largest;
  };

  const auto count = static_cast<double>(shown.size());
  const double step = std::clamp(170 / count, 13.0, 30.0);
  const double bottom = top + count * step;
  std::string body =
      svg_text(160, 18,
               std::ssize(shown) < values.mode.size()
                   ? values.mode.cwiseAbs() == sizes
                         ? text(values.title, ": the ", count, " largest of ", values.mode.size())
                         : text(values.title, ", in the ", count, " strongest")
                   : values.title,
               "text-anchor='middle' font-weight='bold'");
  double down = top + step / 2;
  for (const Index c : shown) {
    body += svg_text(left - 6, down + 4, shortened(values.names[c], 14), "text-anchor='end'") +
            svg_path(segment(across(0), down, across(values.mode[c]), down),
                     shade_colour(values.mode[c] < 0 ? -9 : 9),
                     text("stroke-width='", pixel(0.7 * step), "'"));
    if (has_intervals)
      body +=
          svg_path(segment(across(values.lower[c]), down, across(values.upper[c]), down), "#222");
    down += step;
  }
  body +=
      svg_path(segment(across(0), top, across(0), bottom) + segment(left, bottom, right, bottom),
               "#777") +
      (values.is_size ? "" : svg_text(left, bottom + 15, decimal(-largest, 2), "")) +
      svg_text(across(0), bottom + 15, "0") +
      svg_text(right, bottom + 15, decimal(largest, 2), "text-anchor='end'");
  const std::string legend =
      text(values.unit.empty() ? "mode" : "mode in " + shortened(values.unit, 8),
           has_intervals ? text(", with its ", values.spread, " 90% interval") : "");
  return svg_document(320, bottom + 42,
                      body + svg_text(right, bottom + 33, legend, "text-anchor='end'"));
}

}  // namespace bayesjd::internal
