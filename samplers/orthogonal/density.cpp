#include "bayesjd/samplers/orthogonal/density.hpp"

#include <cmath>

#include "bayesjd/diagnostics/tails.hpp"
#include "bayesjd/samplers/common/chart.hpp"

namespace bayesjd::internal {
namespace {

class FrameDensity final : public EvidenceTarget {
 public:
  FrameDensity(const Family& family, const Schema& schema, const Matrix& mode)
      : family_(family), schema_(schema), chart_(mode, components_, family.data().algebra) {}

  std::vector<Index> blocks() const override {
    std::vector<Index> lengths;
    for (Index m = 0; m < std::min(components_, family_.data().size - 1); ++m)
      lengths.push_back(family_.data().algebra.parts * (family_.data().size - m - 1));
    if (marginal_->has_scale()) lengths.push_back(1);
    return lengths;
  }

  Vector point_of(const double* record, Rng& rng) const override {
    Vector point = chart_.coordinates(schema_.basis().in(record));
    if (!marginal_->has_scale()) return point;
    point.conservativeResize(point.size() + 1);
    point[point.size() - 1] = marginal_->draw_scale(
        schema_.matrix_variance().in(record).array() / family_.variance_unit(), rng);
    return point;
  }

  // The density is multiplied by M!, since the aligned region covers only one order of the columns.
  double log_density(const Vector& point) override {
    const Index angles = free_angles(family_.data(), components_);
    Matrix basis;
    const double log_prior = chart_.place(point.head(angles), basis);
    if (!std::isfinite(log_prior)) return log_prior;
    frame_.reset(basis);
    family_.observe(frame_, statistics_);
    return log_gamma(static_cast<double>(components_ + 1)) + log_prior +
           marginal_->log_density(statistics_, marginal_->has_scale() ? point[angles] : 0);
  }

 private:
  const Family& family_;
  const Schema& schema_;
  Index components_ = schema_.components();
  Chart chart_;
  std::unique_ptr<Marginal> marginal_ = family_.marginal(components_);
  Frame frame_{family_.data()};
  Statistics statistics_{family_.data().count, components_};
};

}  // namespace

std::unique_ptr<EvidenceTarget> make_frame_density(const Family& family, const Schema& schema,
                                                   const Matrix& mode) {
  return std::make_unique<FrameDensity>(family, schema, mode);
}

}  // namespace bayesjd::internal
