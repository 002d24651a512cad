// When the chains of one model start again, and when they do not.
#include "scripted_run.hpp"

namespace bayesjd::test {
namespace {

void check_settled_at(const ModelResult& model, double log_likelihood) {
  CHECK(model.converged);
  CHECK(model.bic == -2 * log_likelihood);
  for (const double mean : model.chain_log_likelihood)
    CHECK(std::abs(mean - log_likelihood) < 0.01);
}

}  // namespace

TEST_CASE("draws from before a drift become warm-up, and the mode is located again") {
  const ModelResult model = run_alone({.peaks = {{0}, {9}}, .route = leaves_at(97, -1)});
  check_settled_at(model, 9);
  CHECK(model.warmup_per_chain == 32 + 96);
  CHECK(model.differing.empty());
}

TEST_CASE("with the user's own warm-up a drift moves the mode, and keeps the draws") {
  ScriptedRun run;
  run.add({.peaks = {{0}, {9}}, .route = leaves_at(97, -1)});
  run.task.warmup = 32;
  run.task.stop.draws = 128;
  const ModelResult model = run().models[0];
  CHECK(model.bic == -18);
  CHECK(model.warmup_per_chain == 32);
  CHECK(model.chain_log_likelihood[0] == doctest::Approx(4.5).epsilon(0.01));
}

TEST_CASE("chains that never stop drifting start again only eight times") {
  // Between two starts lie 96 draws, and the chains climb during the last 32 of them.
  Script climbing{.peaks = {}, .route = [](Index, Index sweeps) { return (sweeps - 1) / 96; }};
  for (int n = 0; n < 20; ++n) climbing.peaks.push_back({10.0 * n});
  const ModelResult model = run_alone(climbing, {.max_draws = 200});
  CHECK(model.warmup_per_chain == 32 + 8 * 96);
  CHECK(model.stop_reason == StopReason::max_draws);
}

TEST_CASE("chains that start in worse modes start again from the best") {
  const ModelResult model = run_alone({.peaks = {{0}, {9}}, .route = leaves_at(0, 3)});
  check_settled_at(model, 9);
  CHECK(model.warmup_per_chain == 32 + 64 + 32);
  CHECK(model.differing == std::vector<Index>{2});
  CHECK(model.mode_gap == 9);
}

TEST_CASE("the best mode is the one with the least BIC, whatever its prior") {
  check_settled_at(run_alone({.peaks = {{0, 20}, {9}}, .route = leaves_at(0, 3)}), 9);
}

TEST_CASE("a mode that only a lead reaches gives the same BIC with and without chains") {
  for (const std::optional<Index> draws : {std::optional<Index>(), {0}, {64}}) {
    ScriptedRun run;
    run.add({.peaks = {{0}, {9}}, .route = leaves_at(0, 101)}, {.leads = 2});
    run.task.stop.draws = draws;
    const ModelResult model = run().models[0];
    CHECK(model.bic == -18);
    CHECK(model.differing == std::vector<Index>{2});
    if (!draws) check_settled_at(model, 9);
  }
}

TEST_CASE("the search goes on only if its starts reach different modes") {
  for (const bool rugged : {false, true}) {
    ScriptedRun run;
    const auto route = [=](Index chain, Index /*sweeps*/) -> Index {
      return chain == 107 ? 1 : rugged && chain == 2 ? 2 : 0;
    };
    const FullModel& model = run.add({.peaks = {{0}, {9}, {-5}}, .route = route}, {.leads = 1000});
    run.task.stop.draws = 0;
    CHECK(run().models[0].bic == (rugged ? -18 : 0));
    CHECK(model.leads == (rugged ? 16 : 2));  // four idle rounds follow the one with lead 7
  }
}

TEST_CASE("chains that did not start at a mode are left where they are") {
  ScriptedRun run;
  run.add({.peaks = {{0}, {9}}, .route = leaves_at(0, 3)}, {},
          [](Candidate& candidate) { candidate.starts_at_mode = false; });
  run.task.stop.max_draws = 1200;
  const ModelResult model = run().models[0];
  CHECK(model.stop_reason == StopReason::max_draws);
  CHECK(model.warmup_per_chain == 32);
  CHECK(model.differing.empty());
  CHECK(model.unsettled.empty());
}

TEST_CASE("all chains follow one that later crosses to a clearly better mode, and to no other") {
  const auto after_crossing_to = [](const Peak& peak) {
    return run_alone({.peaks = {{0}, peak}, .route = leaves_at(100, 1)});
  };
  const ModelResult followed = after_crossing_to({5});
  CHECK(followed.converged);
  CHECK(followed.bic == -10);
  CHECK(followed.differing == std::vector<Index>{2});
  CHECK(followed.mode_gap == 5);
  CHECK(followed.unsettled.empty());
  const ModelResult stayed = after_crossing_to({0, 5});
  CHECK(stayed.warmup_per_chain == 32);
  CHECK(after_crossing_to({0.5}).bic == 0);
}

TEST_CASE("a mode that is exact is never searched for") {
  for (const bool exact : {true, false}) {
    ScriptedRun run;
    const FullModel& model = run.add({.peaks = {{3}}}, {.exact = exact});
    check_settled_at(run().models[0], 3);
    CHECK((model.polishes == 0) == exact);
  }
}

}  // namespace bayesjd::test
