// The pieces that every figure is written with.
#pragma once

#include <string>
#include <string_view>

namespace bayesjd::internal {

inline constexpr int shades = 16;  // on each side of white

// Blue for negative shades, and orange for positive ones.
std::string shade_colour(int shade);

// To a tenth.
std::string pixel(double value);

// One step of a path. Empty unless all are finite.
std::string segment(double x1, double y1, double x2, double y2);

// A stroke. Empty without steps.
std::string svg_path(const std::string& steps, std::string_view colour,
                     std::string_view attributes = "");
std::string svg_text(double x, double y, std::string_view content,
                     std::string_view attributes = "text-anchor='middle'");
std::string svg_document(double width, double height, const std::string& body);

// For text and attribute values, in SVG and HTML.
std::string escape_markup(std::string_view raw);

}  // namespace bayesjd::internal
