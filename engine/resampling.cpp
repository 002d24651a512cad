#include "bayesjd/engine/resampling.hpp"

#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/storage/checkpoint.hpp"

namespace bayesjd::internal {

Rng resample_stream(std::uint64_t seed, Index key, Index number) {
  return Rng({.seed = seed, .candidate = key, .sweep = number, .purpose = Purpose::resample});
}

// In a checkpoint the resamples are a model with one chain, whose state is the sums so far.
Resampled run_resamples(const Task& task, Index key, const Schema& schema, Progress progress,
                        Index count, const Resample& resample) {
  const auto store = std::make_shared<DrawStore>(
      Candidate{.name = progress.name, .key = resamples_key(key), .schema = schema}, 1,
      DrawBudget{task.budget.bytes, task.budget.folder});
  RunState state{.chains = {Chain()}};
  if (task.checkpoint) task.checkpoint->restore(state, *store);
  if (state.chains.empty() || store->draws() > count) refuse_damaged_checkpoint();
  Arrays& sums = state.chains[0].state;
  progress.resamples = count;
  for (Index done = store->draws(); done < count; done = store->draws()) {
    std::vector<Arrays> results(std::min<Index>(count - done, 10 * arena_threads()));
    store->resize(done + std::ssize(results));
    parallel_beside_checkpoint(task.checkpoint, std::ssize(results), [&](Index n) {
      Rng rng = resample_stream(task.seed, key, done + n);
      results[n] = resample(rng, store->record(0, done + n));
    });
    for (const Arrays& result : results) {
      if (!sums.empty() && !has_shapes_of(result, sums)) refuse_damaged_checkpoint();
      for (const auto& [name, array] : result)
        sums.try_emplace(name, Matrix::Zero(array.rows(), array.cols())).first->second += array;
    }
    progress.resamples_done = store->draws();
    if (task.checkpoint) task.checkpoint->queue(store->candidate().key, state, store.get());
    if (task.hooks.progress) task.hooks.progress(progress);
  }
  for (auto& sum : sums) sum.second /= static_cast<double>(count);
  return {store, sums};
}

}  // namespace bayesjd::internal
