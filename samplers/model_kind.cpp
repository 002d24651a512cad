#include "bayesjd/samplers/model_kind.hpp"

#include <algorithm>
#include <numeric>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/precision.hpp"

namespace bayesjd::internal {

bool ModelKind::has_filters() const {
  return std::any_of(quantities.begin(), quantities.end(), [](const Quantity& quantity) {
    return quantity.name == filter_quantity().name;
  });
}

Array freedom_of(const std::vector<double>& sample_sizes, Index count) {
  return Array::NullaryExpr(count,
                            [&](Index k) { return sample_sizes[k % sample_sizes.size()] - 1; });
}

Algebra algebra_of(const Options& options) {
  return options.complex_data && options.model.field == NumberField::complex ? complex_numbers
                                                                             : real_numbers;
}

Array freedom_of(const Options& options, Index count) {
  return (options.complex_data ? 2 : 1) * freedom_of(options.sample_sizes, count);
}

Vector sample_sizes_of(const Options& options, const Array& freedom) {
  return freedom / (options.complex_data ? 2 : 1) + 1;
}

void refuse_if_complex(const Options& options, std::string_view what, std::string_view cure) {
  if (!algebra_of(options).is_complex()) return;
  refuse("the matrices are complex, and ", what, " is for real ones; ", cure,
         ", or fit their real parts with model.field \"real\" (--field real)");
}

void check_sample_sizes(const Options& options, Index count) {
  if (options.model.likelihood.value_or(Likelihood::wishart) != Likelihood::wishart) {
    refuse(
        "data.sample_sizes is used only by model.likelihood \"wishart\"; choose that, "
        "or leave it out");
  }
  const Index sizes = std::ssize(options.sample_sizes);
  if (sizes == 1 || sizes == count) return;
  refuse("the Wishart likelihood needs the samples behind each of the ", count,
         " matrices, and data.sample_sizes (--sample-sizes) has ", sizes,
         " numbers; give one for each, or one for all");
}

void refuse_orthogonal_settings(const Options& options) {
  const ModelOptions& model = options.model;
  const auto refuse_if = [&](bool given, std::string_view setting) {
    if (given)
      refuse(setting, " has no meaning for covariances under model.basis ", in_quotes(model.basis),
             "; leave one of them out");
  };
  refuse_if(model.likelihood.value_or(Likelihood::wishart) != Likelihood::wishart,
            "a model.likelihood other than \"wishart\"");
  refuse_if(model.noise == Noise::shared, "model.noise \"shared\"");
  refuse_if(model.prior.variance_scale.has_value(), "model.prior.variance_scale");
  refuse_if(options.sampler.kernel == KernelKind::paper, "sampler.kernel \"paper\"");
}

void check_symmetry(const Matrices& matrices) {
  const double precision = stored_precision(matrices);
  for (std::size_t k = 0; k < matrices.size(); ++k) {
    if (is_symmetric(matrices[k], precision)) continue;
    Index row = 0;
    Index column = 0;
    const double gap = (matrices[k] - matrices[k].transpose()).maxCoeff(&row, &column);
    refuse("model.likelihood needs symmetric matrices, but in matrix ", k + 1, " row ", row + 1,
           ", column ", column + 1, " differs from its mirror image by ", gap,
           "; use \"general\", or average each matrix with its transpose");
  }
}

// Definiteness is tested on the correlations, so that variables in small units are not overlooked.
std::optional<std::string> why_no_covariances(const Matrices& matrices) {
  const double stored = stored_precision(matrices);
  const double slack = std::clamp(8 * entry_precision(matrices), 1e-7, 1e-3) *
                       static_cast<double>(matrices[0].rows());
  for (std::size_t k = 0; k < matrices.size(); ++k) {
    const Matrix& matrix = matrices[k];
    if (!is_symmetric(matrix, stored)) return text("matrix ", k + 1, " is not symmetric");
    if (matrix.isZero(0)) continue;
    const Vector scales = matrix.diagonal()
                              .cwiseAbs()
                              .cwiseMax(1e-29 * matrix.cwiseAbs().maxCoeff())
                              .cwiseSqrt()
                              .cwiseInverse();
    Matrix correlations = scales.asDiagonal() * matrix * scales.asDiagonal();
    correlations.diagonal().array() += slack;
    if (std::isnan(log_determinant(std::move(correlations))))
      return text("matrix ", k + 1, " has the negative eigenvalue ",
                  symmetric_eigen(matrix).values[0]);
  }
  return {};
}

void check_covariances(const Matrices& matrices, std::string_view cure) {
  if (const auto fault = why_no_covariances(matrices)) refuse(*fault, cure);
  for (std::size_t k = 0; k < matrices.size(); ++k) {
    if (matrices[k].isZero(0))
      refuse("matrix ", k + 1, " is zero, so it is no covariance; remove it");
  }
}

void check_rank(const ModelOptions& model, Index rank) {
  for (const Index components : model.components) {
    if (components > rank)
      refuse("model.components is ", components, ", but the data has rank ", rank, "; use 1 to ",
             rank, ", or leave it out");
  }
}

std::vector<Index> candidate_components(const ModelOptions& model, Index fewest, Index most) {
  std::vector<Index> candidates = model.components;
  if (candidates.empty()) {
    candidates.resize(most - fewest + 1);
    std::iota(candidates.begin(), candidates.end(), fewest);
  }
  std::sort(candidates.begin(), candidates.end());
  candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
  return candidates;
}

}  // namespace bayesjd::internal
