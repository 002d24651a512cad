#include "bayesjd/app/output/report/ellipses.hpp"

#include <numbers>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/signals/covariance.hpp"

namespace bayesjd::internal {
namespace {

constexpr Index most_ellipses = 7;  // the palette has as many colours

using Plane = std::pair<Index, Index>;

// Returns the components, followed by the principal axes of the mean covariance outside them.
Matrix plotted_axes(const Dataset& dataset, const Result& result) {
  const Matrix basis = dataset.embedding.size() > 0
                           ? inner_products(dataset.embedding, result.B.mode)
                           : result.B.mode;
  const Matrix outside =
      Matrix::Identity(basis.rows(), basis.rows()) - product(basis, basis.transpose());
  const Matrix principal =
      symmetric_eigen(transformed(outside, mean_of(dataset.matrices))).vectors.rowwise().reverse();
  Matrix axes(basis.rows(), basis.rows());
  axes.leftCols(basis.cols()) = basis;
  axes.rightCols(basis.rows() - basis.cols()) = principal.leftCols(basis.rows() - basis.cols());
  return axes;
}

// Returns the pair of axes, from `first` on, between which the groups have the most correlation.
Plane most_tilted(const Matrices& turned, Index first) {
  const Index count = turned[0].rows() - first;
  Matrix squares = Matrix::Zero(count, count);
  for (const Matrix& matrix : turned) {
    const Vector scales = matrix.diagonal().tail(count).cwiseSqrt().cwiseInverse();
    const Eigen::ArrayXXd correlations =
        scales.asDiagonal() * matrix.bottomRightCorner(count, count) * scales.asDiagonal();
    squares.array() += correlations.isFinite().select(correlations.square(), 0);
  }
  squares.diagonal().setConstant(-1);
  Plane plane;
  squares.maxCoeff(&plane.first, &plane.second);
  return std::minmax(first + plane.first, first + plane.second);
}

// The ellipse holds 90% of a normal distribution with this 2 x 2 covariance.
Series ellipse(const std::string& label, const Matrix& covariance) {
  const double radius = std::sqrt(-2 * std::log(0.1));
  const Array angles = Array::LinSpaced(60, 0, 2 * std::numbers::pi);
  const Spectrum own = symmetric_eigen(covariance);
  const Matrix arms = radius * own.vectors * own.values.cwiseMax(0).cwiseSqrt().asDiagonal();
  return {label, arms(0, 0) * angles.cos() + arms(0, 1) * angles.sin(),
          arms(1, 0) * angles.cos() + arms(1, 1) * angles.sin()};
}

}  // namespace

void add_ellipses(Page& page, const Outcome& outcome) {
  const Dataset& dataset = outcome.dataset;
  const Matrix axes = plotted_axes(dataset, outcome.result);
  const Index common = outcome.result.components;
  const Index count = std::ssize(dataset.matrices);
  Matrices turned;
  for (Index k = 0; k < std::min(count, most_ellipses); ++k)
    turned.push_back(transformed(axes.transpose(), dataset.matrices[k]));

  const auto axis_name = [&](Index n) {
    return n < common ? text("component ", n + 1) : text("unshared axis ", n - common + 1);
  };
  std::vector<std::string> figures;
  const auto add = [&](const char* title, const Plane& plane) {
    Plot plot{.title = title,
              .x_label = axis_name(plane.first),
              .y_label = axis_name(plane.second),
              .small = true};
    const std::vector<Index> both = {plane.first, plane.second};
    for (Index k = 0; k < std::ssize(turned); ++k)
      plot.series.push_back(
          ellipse(dataset.groups.empty() ? text("matrix ", k + 1) : dataset.groups[k],
                  turned[k](both, both)));
    figures.push_back(render_svg({plot}));
  };
  if (common > 1) add("Two shared directions", {0, 1});
  if (common > 0 && common < axes.cols()) add("A shared direction and another", {0, common});
  if (common < axes.cols()) {
    add("Where the groups' axes differ most", most_tilted(turned, common));
  } else if (const Plane worst = most_tilted(turned, 0); worst != Plane(0, 1)) {
    add("Where the sharing fits least well", worst);
  }
  page.paragraph(
      text("Each ellipse shows one group's measured covariance, and would hold 90% of its samples "
           "if they were normal. "
           "Along a shared direction the ellipses stand level or upright, apart from sampling "
           "error. Where the groups have axes of their own, "
           "they tilt in different ways.",
           count > most_ellipses
               ? text(" These are the first ", most_ellipses, " of ", count, " groups.")
               : ""));
  page.figures(figures);
}

}  // namespace bayesjd::internal
