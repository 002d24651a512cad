// Common principal components (Flury 1984): the covariances of groups of rows.
#include "bayesjd/analyses/common/group_checks.hpp"
#include "bayesjd/analyses/common/groups.hpp"
#include "bayesjd/analyses/common/sample_analysis.hpp"
#include "bayesjd/analyses/common/trial_runs.hpp"
#include "bayesjd/core/algebra.hpp"
#include "bayesjd/data/observations/grouped_samples.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/kurtosis.hpp"
#include "bayesjd/data/signals/trial_moments.hpp"
#include "bayesjd/engine/estimates.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/storage/draw_store.hpp"

namespace bayesjd::internal {
namespace {

// Shares are of the fitted total variance under the Wishart likelihood, and otherwise of the trace.
Estimate explained_shares(const Dataset& dataset, const Result& result) {
  const DrawStore& store = result.draws.store();
  const Schema& schema = store.schema();
  const Index remaining = schema.field("remaining_variance").first;
  const auto outside = static_cast<double>(dataset.matrices[0].rows() - result.components);
  const auto shares = [&](Index k, const Vector& eigenvalues, const double* rest) -> Vector {
    if (result.likelihood != Likelihood::wishart) return eigenvalues / dataset.matrices[k].trace();
    return eigenvalues / (eigenvalues.sum() + (outside > 0 ? outside * rest[k] : 0));
  };
  Estimate estimate = estimate_like(result.eigenvalues.mode);
  // The draws may be on disk, so each pass over them handles as many groups as fit in 16 MiB.
  const Index groups = estimate.mode.rows();
  const Index records = store.chains() * store.draws();
  const Index step =
      std::max<Index>((Index{1} << 21) / std::max<Index>(records * result.components, 1), 1);
  parallel_each((groups + step - 1) / step, [&](Index pass) {
    const Index first = pass * step;
    Matrices draws(std::min(step, groups - first), Matrix(records, result.components));
    for (Index n = 0; n < records; ++n) {
      const double* record = store.record(n / store.draws(), n % store.draws());
      for (Index k = first; k < first + std::ssize(draws); ++k) {
        draws[k - first].row(n) =
            shares(k, schema.eigenvalues().in(record).row(k), record + remaining);
      }
    }
    for (Index k = first; k < first + std::ssize(draws); ++k) {
      estimate.mode.row(k) =
          shares(k, result.eigenvalues.mode.row(k), result.noise_variance.mode.data());
      fill_row(estimate, k, std::move(draws[k - first]));
    }
  });
  return estimate;
}

// `axes` span the data, and are empty if it has full rank. Shrinkage adds no variance outside them.
Matrix as_fitted(const Matrix& covariance, const Matrix& axes, double shrinkage) {
  return shrunk(axes.size() > 0 ? transformed(axes.transpose(), covariance) : covariance,
                shrinkage);
}

class Cpca final : public SampleAnalysis {
 public:
  Cpca()
      : SampleAnalysis(
            {.name = "cpca",
             .features = {Feature::group, Feature::labels, Feature::columns, Feature::transpose,
                          Feature::wishart, Feature::shrinkage, Feature::design},
             .kinds = {&orthogonal_kind(), &partial_kind()},
             .space = Space::channels,
             .projected = Projected::scores}) {}

  Observations read(const Request& request, Use use) const override {
    return read_grouped_samples(request.data, use);
  }

  Mapped map_back(const Dataset& dataset, const Fitted& fitted) const override {
    return {.explained = explained_shares(dataset, fitted.result)};
  }

  Units units(const Request& request, const Dataset& dataset) const override {
    const Matrix& axes = dataset.embedding;
    Units rows = group_units(dataset, [&](const Matrix& covariance) {
      return as_fitted(covariance, axes, request.csp.shrinkage);
    });
    rows.look_normal = [&dataset, &axes] {
      Matrices groups;
      for (const std::vector<Index>& members : members_of(dataset)) {
        Matrix& samples =
            groups.emplace_back(dataset.observations.samples(members, Eigen::indexing::all));
        if (axes.size() > 0) samples = product(samples, axes);
      }
      return have_normal_tails(groups);
    };
    return rows;
  }

  void examine(const Request& /*request*/, const Dataset& dataset, const Units& units,
               Findings& findings) const override {
    examine_groups(dataset, units, findings);
  }

 private:
  SimulatedSamples simulate(const DataConfig& data) const override {
    return simulate_sharing_groups(*data.simulate, data.simulate_samples);
  }

  void prepare(const Request& request, Dataset& dataset) const override {
    add_sample_covariances(form_groups({}, request.data.described.groups, dataset), dataset);
    form_runs(dataset);
    dataset.matrix_name = "group";
    // Measurements are often coarse. A column that others determine up to rounding is harmless in
    // cpca, so the rounding level is capped to keep it.
    Vector& rounding = dataset.observations.rounding.variances;
    const Matrix pooled = mean_of(dataset.matrices);
    if (rounding.size() > 0) rounding = rounding.cwiseMin(1e-9 * pooled.diagonal());
    whiten_and_report(pooled, dataset);
    if (dataset.whitening.rank() < pooled.rows()) {
      dataset.embedding = dataset.whitening.backward;
      for (int pass = 0; pass < 2; ++pass) real_numbers.orthonormalise(dataset.embedding);
    }
    for (Matrix& matrix : dataset.matrices)
      matrix = as_fitted(matrix, dataset.embedding, request.csp.shrinkage);
  }
};

}  // namespace

const Analysis& cpca_analysis() {
  static const Cpca analysis;
  return analysis;
}

}  // namespace bayesjd::internal
