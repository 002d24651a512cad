#include "bayesjd/analyses/fit/validate.hpp"

#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/model_evidence.hpp"
#include "bayesjd/samplers/common/packed.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::internal {
namespace {

template <typename Number>
void check_range(std::string_view key, Number value, std::type_identity_t<Number> least,
                 std::type_identity_t<Number> most) {
  if (!(value >= least && value <= most)) refuse(key, " is ", value, "; use ", least, " to ", most);
}

}  // namespace

void check_options(const Options& options) {
  constexpr Index most_sweeps = 1'000'000'000;
  const Prior& prior = options.model.prior;
  const Index fewest = find_kind(options.model.basis).fewest_components;
  check_range("model.prior.noise_shape", prior.noise_shape, 1e-6, 1e6);
  check_range("model.prior.signal_shape", prior.signal_shape, 1e-6, 1e6);
  check_range("model.prior.signal_scale", prior.signal_scale, 1e-12, 1e12);
  if (prior.noise_scale && !(*prior.noise_scale > 0)) {
    refuse("model.prior.noise_scale is ", *prior.noise_scale,
           "; use a number above 0, or \"learned\"");
  }
  check_range("model.prior.variance_shape", prior.variance_shape, 1e-6, 1e6);
  if (prior.variance_scale && !(*prior.variance_scale > 0)) {
    refuse("model.prior.variance_scale is ", *prior.variance_scale,
           "; use a number above 0, or \"auto\"");
  }
  for (const double size : options.sample_sizes) {
    if (!(size > 1 && size <= 1e13))
      refuse("data.sample_sizes holds ", size, "; use numbers above 1, up to 1e13");
  }
  for (const Index components : options.model.components) {
    if (components < fewest)
      refuse("model.components is ", components, "; use ", fewest, " or more, or \"all\"");
  }
  check_range("sampler.chains", options.sampler.chains, 1, 1024);
  check_range("sampler.warmup", options.sampler.warmup.value_or(0), 0, most_sweeps);
  if (!(options.stop.rhat > 1))
    refuse("stop.rhat is ", options.stop.rhat, "; use a number above 1, such as 1.01");
  if (options.stop.statistic == RhatKind::gelman_rubin && options.sampler.chains < 2) {
    refuse(
        "stop.statistic \"gelman_rubin\" compares whole chains; set sampler.chains to 2 or more");
  }
  check_range("stop.ess", options.stop.ess, 0, 1e9);
  check_range("stop.max_draws", options.stop.max_draws.value_or(1), 1, most_sweeps);
  check_range("stop.draws", options.stop.draws.value_or(1), 0, most_sweeps);
  if (options.stop.draws && options.stop.max_draws &&
      *options.stop.draws > *options.stop.max_draws) {
    refuse("stop.draws is ", *options.stop.draws, ", over stop.max_draws; keep one of the two");
  }
  if (const Index most =
          options.stop.draws.value_or(options.stop.max_draws.value_or(fewest_evidence_draws));
      options.model.selection == Selection::evidence && most < fewest_evidence_draws) {
    refuse("model.selection \"evidence\" needs ", fewest_evidence_draws, " draws a chain, not ",
           most, "; raise stop.draws or stop.max_draws");
  }
  check_range("robust.resamples", options.robust.resamples.value_or(0), 0, 1'000'000);
  if (options.robust.resamples == 1)
    refuse("robust.resamples is 1, which shows no scatter; use 2 or more, 0, or \"auto\"");
  check_range("memory_mib", options.memory_mib, 0, Index{1} << 30);
  check_range("threads", options.threads, 0, 1024);
}

void check_together(const Matrices& matrices, const Options& options) {
  const Index size = algebra_of(options).size_of(matrices[0]);
  const Index most = candidate_components(options.model, 1, size).back();
  const ModelKind& kind = find_kind(options.model.basis);
  if (most > 0 && !kind.limits_components) check_components(most, size);
  const double scale = root_mean_square(matrices);
  if (scale == 0)
    refuse("all matrices are zero, so they have no direction to find; check the data");
  if (scale < 1e-100 || scale > 1e100) {
    refuse("the entries are about ", scale,
           ", too extreme to hold their variances; rescale them to between 1e-100 and 1e100");
  }
  if (const auto noise_scale = options.model.prior.noise_scale;
      noise_scale && *noise_scale / (scale * scale) > 1e100) {
    refuse("model.prior.noise_scale is ", *noise_scale, ", but the entries are about ", scale,
           "; use a value near their noise variance, or \"learned\"");
  }
  if (!options.compare.empty())
    refuse_if_complex(options, "each point estimator of compare", "leave that key out");
  if (kind.check) kind.check(matrices, options);
}

}  // namespace bayesjd::internal
