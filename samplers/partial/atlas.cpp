#include "bayesjd/samplers/partial/atlas.hpp"

#include <algorithm>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/diagnostics/tails.hpp"

namespace bayesjd::internal {
namespace {

// A mode whose log weight trails the best by this much changes no result, and gets no page.
constexpr double negligible_weight = 10;

// It is M for the same M vectors, in any order and with any signs, and M - 1 if one is exchanged.
double closeness(const SharedFrame& mode, const Matrix& basis) {
  return inner_products(mode.frame.leftCols(mode.common), basis).array().square().square().sum();
}

// Multiplies each common vector's coordinates by its matrix.
Vector by_blocks(const Matrices& matrices, Vector point) {
  Index first = 0;
  for (const Matrix& matrix : matrices) {
    point.segment(first, matrix.rows()) = matrix * point.segment(first, matrix.rows());
    first += matrix.rows();
  }
  return point;
}

}  // namespace

Atlas::Atlas(const Groups& groups, const SharedFrame& best) : common_(best.common) {
  const Covariances& covariances = groups.regular;
  const FrameDensity density = marginal_likelihood(groups, common_);
  pages_.push_back(page_at(covariances, density, best));
  if (common_ == 0 || common_ == covariances.size()) return;
  const auto least_weight = [&] {
    return std::ranges::max_element(pages_, {}, &Page::log_weight)->log_weight - negligible_weight;
  };
  Index climbs = affordable_climbs(covariances);
  for (std::size_t next = 0; next < pages_.size() && climbs > 0; ++next) {
    if (pages_[next].log_weight < least_weight()) continue;
    for (const SharedFrame& start :
         neighbours(covariances, pages_[next].mode, 0, climbs + std::ssize(pages_))) {
      if (lists(start) || climbs-- <= 0) continue;
      SharedFrame mode = climb_frame(covariances, start.frame, common_, rough_gain);
      if (!lists(mode)) pages_.push_back(page_at(covariances, density, std::move(mode)));
    }
  }
  std::erase_if(pages_,
                [least = least_weight()](const Page& page) { return page.log_weight < least; });
}

// The scale of the coordinates comes from Fisher's information about each vector's rotation towards
// the later columns. The floor gives an angle that the data says nothing about an sd of 1 / 2.
Atlas::Page Atlas::page_at(const Covariances& covariances, const FrameDensity& density,
                           SharedFrame mode) const {
  constexpr double least_information = 4;
  const Index size = covariances.size();
  const Index free = size - common_;
  Matrices information;
  for (Index m = 0; m < std::min(common_, size - 1); ++m)
    information.push_back(least_information * Matrix::Identity(size - m - 1, size - m - 1));
  for (Index k = 0; k < covariances.count(); ++k) {
    const Matrix turned = transformed(mode.frame.transpose(), covariances.matrices[k]);
    Matrix fitted = turned.diagonal().asDiagonal();
    fitted.bottomRightCorner(free, free) = turned.bottomRightCorner(free, free);
    const Matrix precision = inverse(fitted);
    for (Index m = 0; m < std::ssize(information); ++m) {
      const Index later = size - m - 1;
      information[m] +=
          covariances.freedom[k] * (fitted.bottomRightCorner(later, later) / fitted(m, m) +
                                    precision.bottomRightCorner(later, later) * fitted(m, m) -
                                    2 * Matrix::Identity(later, later));
    }
  }
  Page page{mode, Chart(mode.frame, common_)};
  for (const Matrix& matrix : information) {
    const Spectrum spectrum = symmetric_eigen(matrix);
    const Array sds = spectrum.values.array().max(least_information).rsqrt();
    page.roots.emplace_back(spectrum.vectors * sds.matrix().asDiagonal());
    page.inverses.emplace_back(sds.inverse().matrix().asDiagonal() * spectrum.vectors.transpose());
    page.log_stretch += sds.log().sum();
  }
  page.log_weight = density.log_at(mode.frame) + page.log_stretch;
  return page;
}

double Atlas::share_of(const Matrix& basis) const {
  const double own = pages_[page_of(basis)].log_weight;
  double total = 0;
  for (const Page& page : pages_) total += std::exp(page.log_weight - own);
  return 1 / total;
}

bool Atlas::lists(const SharedFrame& shared) const {
  const Matrix basis = shared.frame.leftCols(common_);
  return closeness(pages_[page_of(basis)].mode, basis) > static_cast<double>(common_) - 0.5;
}

Index Atlas::page_of(const Matrix& basis) const {
  if (pages_.size() == 1) return 0;
  Index nearest = 0;
  Vector(Vector::NullaryExpr(std::ssize(pages_), [&](Index n) {
    return closeness(pages_[n].mode, basis);
  })).maxCoeff(&nearest);
  return nearest;
}

Atlas::Place Atlas::locate(const Matrix& basis) const {
  Place place{page_of(basis)};
  const Page& page = pages_[place.page];
  place.columns =
      best_assignment(inner_products(page.mode.frame.leftCols(common_), basis).cwiseAbs());
  place.point =
      by_blocks(page.inverses, page.chart.coordinates(basis(Eigen::indexing::all, place.columns)));
  return place;
}

double Atlas::log_density_on(Index page, const FrameDensity& density, const Vector& point,
                             Matrix& frame) const {
  const Page& own = pages_[page];
  const double uniform = own.chart.place(by_blocks(own.roots, point), frame);
  if (std::isinf(uniform) || page_of(frame.leftCols(common_)) != page) return -HUGE_VAL;
  return density.log_at(frame) + uniform + own.log_stretch;
}

// A chart holds one of the M! orders of the vectors.
double Atlas::log_density(const FrameDensity& density, const Vector& point) const {
  Matrix frame;
  Array logs(std::ssize(pages_));
  for (Index n = 0; n < logs.size(); ++n) logs[n] = log_density_on(n, density, point, frame);
  const double peak = logs.maxCoeff();
  if (std::isinf(peak)) return peak;
  return peak + std::log((logs - peak).exp().sum()) + log_gamma(static_cast<double>(common_ + 1));
}

// Pages are proposed by the roots of their weights, so that an error in a weight does little harm.
void Atlas::jump(const FrameDensity& density, Matrix& frame, Rng& rng) const {
  if (pages_.size() == 1) return;
  const auto log_odds = [&](Index page) { return pages_[page].log_weight / 2; };
  Array keys(std::ssize(pages_));  // the largest falls to each page in proportion to its odds
  for (Index n = 0; n < keys.size(); ++n)
    keys[n] = log_odds(n) - std::log(-std::log(rng.uniform()));
  Index target = 0;
  keys.maxCoeff(&target);
  const Place place = locate(frame.leftCols(common_));
  if (target == place.page) return;
  Matrix moved;
  const double here =
      log_density_on(place.page, density, place.point, moved) - log_odds(place.page);
  const double there = log_density_on(target, density, place.point, moved) - log_odds(target);
  if (!(std::log(rng.uniform()) < there - here)) return;
  frame = moved;
  frame(Eigen::indexing::all, place.columns) = moved.leftCols(common_);
}

}  // namespace bayesjd::internal
