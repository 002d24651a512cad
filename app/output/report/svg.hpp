// The SVG elements that all figures are built from.
#pragma once

#include <string>
#include <string_view>

namespace bayesjd::internal {

inline constexpr int shades = 16;  // on each side of white

// Blue for negative shades, and orange for positive ones.
std::string shade_colour(int shade);

// Formats a coordinate, rounded to a tenth of a pixel.
std::string pixel(double value);

// Returns the path data for a straight line, or "" if a coordinate is not finite.
std::string segment(double x1, double y1, double x2, double y2);

// Returns an unfilled <path> element, or "" if `steps` is empty.
std::string svg_path(const std::string& steps, std::string_view colour,
                     std::string_view attributes = "");
std::string svg_text(double x, double y, std::string_view content,
                     std::string_view attributes = "text-anchor='middle'");
std::string svg_document(double width, double height, const std::string& body);

// Escapes text for use as content or as an attribute value, in SVG and HTML.
std::string escape_markup(std::string_view raw);

}  // namespace bayesjd::internal
