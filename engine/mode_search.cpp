#include "bayesjd/engine/mode_search.hpp"

#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/engine/chain.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

// Runs a short chain from the mode, which may carry it over a low barrier.
Arrays hop(const Model& model, const Mode& mode, std::uint64_t seed, Index round) {
  constexpr Index sweeps = 32;
  const auto kernel = model.kernel();
  kernel->load(mode.state);
  Rng rng({seed, model.candidate.key, 0, round, Purpose::hop});
  for (Index sweep = 0; sweep < sweeps; ++sweep) {
    poll_interrupt();
    kernel->sweep(rng, nullptr);
  }
  return kernel->save();
}

// The number of rounds in a row that may find nothing better. A round's work grows as K N^3, with
// K at least the width of the vector loops, so small problems can afford more of them.
Index patience(const Schema& schema) {
  constexpr double most_work = 3e6;
  constexpr double most_rounds = 4;
  const auto size = static_cast<double>(schema.basis().rows);
  const auto count = static_cast<double>(std::max<Index>(schema.eigenvalues().rows, 16));
  return static_cast<Index>(std::min(most_work / (count * size * size * size), most_rounds));
}

// Round 0 tries only the model's two best leads. All leads are ranked at one mode, `first`, so that
// none is tried twice.
std::vector<Arrays> attempts(const Task& task, const Model& model, const Mode& first,
                             const Mode& highest, Index round) {
  const Index extra = 1 + (round - 1) % 4;
  const std::vector<std::function<std::optional<Arrays>()>> ways = {
      [&] { return model.lead(first, 2 * round); },
      [&] { return model.lead(first, 2 * round + 1); },
      [&] { return model.start(common_start(task.models, task.seed, -round)); },
      [&] { return hop(model, highest, task.seed, round); },
      [&] { return model.detour(highest, extra); },
      [&] { return model.detour(highest, -extra); }};
  std::vector<std::optional<Arrays>> made(round == 0 ? 2 : ways.size());
  parallel_each(std::ssize(made), [&](Index n) { made[n] = ways[n](); });
  std::vector<Arrays> states;
  for (auto& state : made) {
    if (state) states.push_back(std::move(*state));
  }
  return states;
}

// Goes on for as long as different starts reach different modes, and better ones keep coming.
void explore(const Task& task, const Model& model, ModePool& pool) {
  constexpr Index most_rounds = 32;
  const Mode first = pool.highest();
  pool.climb(attempts(task, model, first, first, 0));
  for (Index round = 1, idle = 0;
       pool.size() > 1 && idle < patience(model.schema()) && round < most_rounds; ++round) {
    const double height = pool.highest().log_likelihood;
    pool.climb(attempts(task, model, first, pool.highest(), round));
    idle = pool.highest().log_likelihood > height + clearly_better ? 0 : idle + 1;
  }
}

}  // namespace

Found search_for_mode(const Task& task, const Model& model, const std::vector<Arrays>& commons,
                      const std::vector<Arrays>& starts, const Hints& hints) {
  ModePool pool(model);
  std::vector<Mode> firsts = pool.climb(starts);
  if (const Model* twin = model.twin()) {
    std::vector<Arrays> its_starts(commons.size());
    parallel_each(std::ssize(commons), [&](Index n) { its_starts[n] = twin->start(commons[n]); });
    const Mode best = search_for_mode(task, *twin, commons, its_starts, hints).best;
    return {model.polished(model.climb(model.start_near(best))), std::move(firsts)};
  }
  if (!task.models.given_start || model.is_degenerate(pool.highest())) explore(task, model, pool);
  pool.choose();
  if (hints.promise > pool.in_use().log_likelihood + clearly_better) {
    std::vector<Arrays> near(hints.modes.size());
    parallel_each(std::ssize(near), [&](Index n) { near[n] = model.start_near(*hints.modes[n]); });
    pool.climb(near);
    pool.choose();
  }
  return {pool.in_use(), std::move(firsts)};
}

}  // namespace bayesjd::internal
