#include "bayesjd/samplers/orthogonal/paper_kernel.hpp"

#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/samplers/common/bingham.hpp"
#include "bayesjd/samplers/orthogonal/gaussian.hpp"

namespace bayesjd::internal {
namespace {

// The data is packed as a K x N(N+1)/2 table, so each of a sweep's two sums is one matrix product.
class PaperKernel final : public ChainKernel {
 public:
  PaperKernel(const GaussianFamily& family, const Schema& schema, BinghamScheme scheme)
      : family_(family),
        schema_(schema),
        data_(family.data()),
        scheme_(scheme),
        statistics_(data_.count, schema.components()),
        packed_(data_.entries.count(), schema.components()),
        multiplicity_(Vector::Constant(packed_.rows(), 2)),
        exponents_(schema.components(), Matrix(data_.size, data_.size)) {
    multiplicity_.head(data_.size).setOnes();
  }

  void load(const Arrays& state) override { state_ = unpack_state(state); }
  Arrays save() const override { return pack_state(state_); }

  void sweep(Rng& rng, double* record) override {
    Parameters& parameters = state_.parameters;
    observe();
    {
      const ActivityTimer timer(Activity::random_draws);
      GaussianFamily::draw_eigenvalues(statistics_, parameters, rng);
      family_.draw_noise_variance_given_eigenvalues(statistics_, parameters, rng);
      family_.errors().draw_signal_ratio(parameters, rng);
      family_.errors().draw_noise_scale(parameters, rng);
    }
    if (record)
      record_draw(family_, schema_, state_.basis, parameters,
                  family_.log_likelihood(statistics_, parameters), record);

    const ActivityTimer timer(Activity::rotations);
    // G_m = sum_k lambda_km sym(C_k) / sigma_k^2.
    const Matrix weights = parameters.eigenvalues.array().colwise() / parameters.noise_variance;
    packed_.noalias() = data_.entries.columns().transpose() * weights;
    for_each_entry([&](Index m, Index i, Index j, double& value) {
      exponents_[m](i, j) = exponents_[m](j, i) = value;
    });
    step_langevin_bingham(exponents_, scheme_, rng, state_.basis);
  }

 private:
  // Visits the entries of `packed_`, which are in the order of PackedData::entries.
  template <typename Visit>
  void for_each_entry(const Visit& visit) {
    for (Index m = 0; m < packed_.cols(); ++m) {
      Index next = data_.size;
      for (Index i = 0; i < data_.size; ++i) {
        for (Index j = i; j < data_.size; ++j) visit(m, i, j, packed_(i == j ? i : next++, m));
      }
    }
  }

  void observe() {
    const Matrix& basis = state_.basis;
    const auto table = data_.entries.columns();
    for_each_entry(
        [&](Index m, Index i, Index j, double& value) { value = basis(i, m) * basis(j, m); });
    const Matrix doubled = multiplicity_.asDiagonal() * packed_;
    statistics_.diagonal.noalias() = table * doubled;
    statistics_.explained = statistics_.diagonal.rowwise().squaredNorm();
    auto residual = statistics_.residual[0];
    residual = data_.total - data_.antisymmetric - statistics_.explained;
    for (Index k = 0; k < data_.count; ++k) {
      if (residual[k] > 1e-6 * data_.total[k]) continue;  // otherwise cancellation spoiled it
      const Vector error =
          table.row(k).transpose() - packed_.lazyProduct(statistics_.diagonal.row(k).transpose());
      residual[k] = error.cwiseAbs2().dot(multiplicity_);
    }
    residual += family_.errors().least_residual();
  }

  const GaussianFamily& family_;
  const Schema& schema_;
  const PackedData& data_;
  BinghamScheme scheme_;
  State state_;
  Statistics statistics_;
  Matrix packed_;  // each column is one component's packed symmetric matrix
  Vector multiplicity_;
  Matrices exponents_;
};

}  // namespace

std::unique_ptr<ChainKernel> make_paper_kernel(const Family& family, const Schema& schema,
                                               BinghamScheme scheme) {
  return std::make_unique<PaperKernel>(dynamic_cast<const GaussianFamily&>(family), schema, scheme);
}

}  // namespace bayesjd::internal
