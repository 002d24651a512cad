#include "bayesjd/data/formats/matlab/mat_value.hpp"

#include <algorithm>
#include <cmath>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/arrays/array.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {

Index MatValue::count() const {
  double product = kind == Kind::other ? 0 : 1;
  for (const Index extent : shape)
    product = std::min(product * std::abs(static_cast<double>(extent)), 0x1p62);
  return static_cast<Index>(product);
}

bool MatValue::has(std::string_view name) const {
  return std::find(fields.begin(), fields.end(), name) != fields.end();
}

MatValue MatValue::field(std::string_view name, Index element) const {
  if (!has(name) || element >= count()) return {};
  return child(element, std::find(fields.begin(), fields.end(), name) - fields.begin());
}

MatValue MatValue::operator[](Index element) const {
  if (kind == Kind::cells) return child(element, 0);
  return {.kind = kind,
          .shape = {1, 1},
          .fields = fields,
          .child = [whole = child, element](Index /*only*/, std::size_t n) {
            return whole(element, n);
          }};
}

std::vector<double> MatValue::numbers() const {
  if (is_complex && count() > 0) refuse_complex();
  return part(false);
}

std::vector<double> MatValue::part(bool imaginary) const {
  if (count() == 0 || (kind != Kind::numbers && kind != Kind::characters)) return {};
  check_value_count(shape);
  if (imaginary && !is_complex) return std::vector<double>(count());
  std::vector<double> values = load(imaginary);
  if (std::ssize(values) != count()) refuse_damaged_mat();
  return values;
}

double MatValue::number() const {
  return kind == Kind::numbers && count() == 1 ? numbers()[0] : undefined;
}

Matrix MatValue::matrix() const {
  const std::vector<double> values = numbers();
  if (values.empty()) return {};
  return Eigen::Map<const Matrix>(values.data(), shape[0], std::ssize(values) / shape[0]);
}

std::vector<std::string> MatValue::words() const {
  std::vector<std::string> all;
  if (kind == Kind::characters) {
    const Matrix codes = matrix();
    for (Index row = 0; row < codes.rows(); ++row) {
      std::u32string letters;
      for (const double code : codes.row(row))
        letters += static_cast<char32_t>(code > 0 && code < 0x110000 ? code : ' ');
      all.emplace_back(trimmed(to_utf8(letters)));
    }
  } else if (kind == Kind::cells) {
    for (Index n = 0; n < count(); ++n) {
      const MatValue cell = (*this)[n];
      all.push_back(cell.kind == Kind::cells ? "" : cell.word());
    }
  } else {
    for (const double value : numbers()) all.push_back(decimal(value));
  }
  return all;
}

std::string MatValue::word() const {
  if (kind != Kind::characters && count() != 1) return "";
  const std::vector<std::string> all = words();
  return all.size() == 1 ? all[0] : "";
}

void refuse_damaged_mat(const std::string& cause) {
  refuse("is damaged or truncated, or is no MAT file",
         cause.empty() ? "" : " (" + in_quotes(cause) + ')',
         "; copy it again, or save it again with -v7 or -v7.3");
}

}  // namespace bayesjd::internal
