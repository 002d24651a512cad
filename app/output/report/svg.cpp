#include "bayesjd/app/output/report/svg.hpp"

#include <array>
#include <cmath>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {

std::string shade_colour(int shade) {
  const std::array<double, 3> full =
      shade < 0 ? std::array{0.0, 84.0, 150.0} : std::array{190.0, 70.0, 0.0};
  const auto part = [&](int n) {
    return std::lround(std::lerp(255.0, full[n], std::abs(shade) / static_cast<double>(shades)));
  };
  return text("rgb(", part(0), ',', part(1), ',', part(2), ')');
}

std::string pixel(double value) {
  return decimal(std::round(10 * value) / 10);
}

std::string segment(double x1, double y1, double x2, double y2) {
  if (!std::isfinite(x1 + y1 + x2 + y2)) return "";
  return 'M' + pixel(x1) + ' ' + pixel(y1) + 'L' + pixel(x2) + ' ' + pixel(y2);
}

std::string svg_path(const std::string& steps, std::string_view colour,
                     std::string_view attributes) {
  return steps.empty()
             ? ""
             : text("<path fill='none' stroke='", colour, "' ", attributes, " d='", steps, "'/>");
}

std::string svg_document(double width, double height, const std::string& body) {
  return text("<svg xmlns='http://www.w3.org/2000/svg' width='", width, "' height='", height,
              "' viewBox='0 0 ", width, ' ', height,
              "' font-family='sans-serif' font-size='12'>\n<rect width='100%' height='100%' "
              "fill='#fff'/>\n",
              body, "</svg>\n");
}

std::string svg_text(double x, double y, std::string_view content, std::string_view attributes) {
  return text("<text x='", pixel(x), "' y='", pixel(y), "' ", attributes, '>',
              escape_markup(content), "</text>");
}

std::string escape_markup(std::string_view raw) {
  std::string escaped;
  for (const char letter : as_utf8(raw)) {
    if (std::string_view("<>&'\"").find(letter) != std::string_view::npos) {
      escaped += text("&#", static_cast<int>(letter), ';');
    } else {
      escaped += static_cast<unsigned char>(letter) < 0x20 ? ' ' : letter;
    }
  }
  return escaped;
}

}  // namespace bayesjd::internal
