#include "bayesjd/engine/resampling.hpp"

#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/storage/checkpoint.hpp"

namespace bayesjd::internal {

Arrays sum_resamples(const Task& task, Index key, Progress progress, Index count,
                     const std::function<Arrays(Rng&)>& resample) {
  ResampleSums total = task.checkpoint ? task.checkpoint->resampled() : ResampleSums();
  if (total.count > count) total = {};
  progress.resamples = count;
  while (total.count < count) {
    std::vector<Arrays> results(std::min<Index>(count - total.count, 10 * arena_threads()));
    parallel_each(std::ssize(results), [&](Index n) {
      Rng rng({.seed = task.seed,
               .candidate = key,
               .sweep = total.count + n,
               .purpose = Purpose::resample});
      results[n] = resample(rng);
    });
    for (const Arrays& result : results) {
      for (const auto& [name, array] : result) {
        Matrix& sum =
            total.sums.try_emplace(name, Matrix::Zero(array.rows(), array.cols())).first->second;
        if (sum.rows() != array.rows() || sum.cols() != array.cols()) refuse_damaged_checkpoint();
        sum += array;
      }
    }
    progress.resamples_done = total.count += std::ssize(results);
    if (task.checkpoint) task.checkpoint->update(total);
    if (task.hooks.progress) task.hooks.progress(progress);
  }
  return total.sums;
}

}  // namespace bayesjd::internal
