// Which candidates get chains, which are dropped, and which wins.
#include "bayesjd/engine/stop_rule.hpp"
#include "bayesjd/engine/storage/checkpoint.hpp"
#include "scripted_run.hpp"

namespace bayesjd::test {
namespace {

// The candidates M = 1, 2 and so on, with these log-likelihoods and a penalty of 10 a component.
std::vector<const FullModel*> add_ladder(ScriptedRun& run, const std::vector<double>& heights,
                                         const Parts& parts = {},
                                         const std::function<void(Candidate&)>& change = {}) {
  std::vector<const FullModel*> added;
  for (Index m = 1; m <= std::ssize(heights); ++m) {
    const Script script{m, {{heights[m - 1]}}, 10 * static_cast<double>(m)};
    added.push_back(&run.add(script, parts, change));
  }
  return added;
}

// One letter a candidate: W won, e ran to its end, d was dropped, and - never had chains.
std::string fates(const Selected& selected) {
  std::string letters;
  for (const ModelResult& model : selected.models) {
    letters += model.name == selected.store->candidate().name ? 'W'
               : model.stop_reason != StopReason::outscored   ? 'e'
               : model.draws_per_chain > 0                    ? 'd'
                                                              : '-';
  }
  return letters;
}

double probability(const Selected& selected, Index n) {
  return selected.models[n].evidence.value_or(Evidence()).probability;
}

std::string every_byte(const Selected& selected) {
  std::string bytes = fates(selected);
  for (const ModelResult& model : selected.models)
    bytes += text(' ', model.components, ' ', model.draws_per_chain, ' ', decimal(model.max_rhat));
  const DrawStore& store = *selected.store;
  for (Index chain = 0; chain < store.chains(); ++chain) {
    for (Index draw = 0; draw < store.draws(); ++draw)
      bytes.append(reinterpret_cast<const char*>(store.record(chain, draw)),
                   8 * store.schema().length());
  }
  return bytes;
}

// Three candidates with one number of components, of which the second wins after a restart, and a
// loser.
void add_namesakes(ScriptedRun& run) {
  Index key = 100;
  for (const char* name : {"equal", "proportional", "common"}) {
    const double height = ++key == 102 ? 9 : 8;
    run.add({.peaks = {{0}, {height}}, .route = leaves_at(0, 3)}, {.log_evidence = height},
            [&](Candidate& candidate) {
              candidate.name = name;
              candidate.key = key;
            });
  }
  run.add({3, {{-100}}}, {.log_evidence = -100});
}

}  // namespace

TEST_CASE("the least BIC wins, close rivals run to their ends, and the others get one round") {
  ScriptedRun run;
  add_ladder(run, {0, 50, 54, 50, 50});
  const Selected selected = run();
  CHECK(fates(selected) == "dWeed");
  CHECK(selected.models[0].draws_per_chain == first_round);
  CHECK(selected.models[1].bic == -80);
  CHECK(selected.store->schema().components() == 2);
  CHECK(selected.store->mode()[Schema::log_likelihood] == 50);
}

TEST_CASE("a tie goes to the simpler candidate, unless the next is the same model") {
  for (const bool same : {false, true}) {
    ScriptedRun run;
    add_ladder(run, {0, 5}, {},
               [&](Candidate& candidate) { candidate.repeats_next = same && candidate.key == 1; });
    CHECK(fates(run()) == (same ? "dW" : "We"));
  }
}

TEST_CASE("fixed draws are made for every candidate, and the mode alone for none") {
  ScriptedRun run;
  add_ladder(run, {0, 500, 0}, {.shortfall = 0});
  for (const Index draws : {100, 0}) {
    run.task.stop.draws = draws;
    const Selected selected = run();
    CHECK(selected.store->candidate().name == "M = 2");
    for (const ModelResult& model : selected.models) CHECK(model.draws_per_chain == draws);
  }
}

TEST_CASE("candidates with the same number of components differ by name and by their streams") {
  ScriptedRun run;
  add_namesakes(run);
  std::set<std::string> reported;
  run.hooks.progress = [&](const Progress& progress) { reported.insert(progress.name); };
  const Selected selected = run();
  CHECK(fates(selected) == "eWed");
  CHECK(reported == std::set<std::string>{"equal", "proportional", "common", "M = 3"});
  CHECK(selected.models[0].components == 2);
  CHECK(selected.models[0].chain_log_likelihood != selected.models[2].chain_log_likelihood);
}

TEST_CASE("two candidates cannot share their streams and their place in a checkpoint") {
  ScriptedRun run;
  add_ladder(run, {0, 0}, {}, [](Candidate& candidate) { candidate.key = 1; });
  CHECK_THROWS_WITH(run(), "M = 2 has the key of another candidate");
}

TEST_CASE("the survey gives chains only to candidates that could win") {
  const std::vector<double> heights = {0, 1000, 2000, 3000, 4000, 4001, 4002};
  ScriptedRun run;
  const auto models = add_ladder(run, heights, {.shortfall = 0});
  const Selected selected = run();
  CHECK(fates(selected) == "----Wee");
  CHECK(models[0]->sketches == 0);
  CHECK(selected.models[0].bic > selected.models[4].bic + 20);
  CHECK(std::isnan(selected.models[0].max_rhat));
  for (const ModelResult& model : selected.models)
    CHECK(model.approximate == (model.draws_per_chain == 0));

  SUBCASE("a sketch bounds only the candidates that are nested in it") {
    ScriptedRun unnested;
    add_ladder(unnested, {900, 0, 0}, {.shortfall = 0},
               [](Candidate& candidate) { candidate.nested = candidate.key > 1; });
    CHECK(fates(unnested()) == "W--");
  }
  SUBCASE("nested candidates may have the same number of components") {
    ScriptedRun alike;
    for (const Index key : {1, 2, 3}) {
      alike.add({.peaks = {{key == 1 ? 0.0 : 100.0}}, .penalty = 50.0 * static_cast<double>(key)},
                {.shortfall = 0}, [&](Candidate& candidate) {
                  candidate.key = key;
                  candidate.name = std::to_string(key);
                });
    }
    CHECK(fates(alike()) == "-W-");
  }
  SUBCASE("a sketch that cannot be trusted rules nothing out") {
    ScriptedRun doubtful;
    add_ladder(doubtful, heights, {.shortfall = HUGE_VAL});
    CHECK(fates(doubtful()) == "ddddWee");
  }
  SUBCASE("a sketch that fits worse than a model nested in it rules nothing out") {
    ScriptedRun missed;
    missed.add({1, {{500}}, 10}, {.shortfall = 0});
    missed.add({2, {{900}}, 20}, {.shortfall = 800});
    CHECK(fates(missed()) == "dW");
  }
  SUBCASE("one candidate without sketches turns the survey off") {
    ScriptedRun mixed;
    add_ladder(mixed, {0, 1000}, {.shortfall = 0});
    mixed.add({.components = 3});
    CHECK(fates(mixed()) == "dWd");
  }
}

TEST_CASE("the evidence selects against BIC, and gives each distinct candidate its probability") {
  ScriptedRun run;
  run.task.selection = Selection::evidence;
  run.add({1, {{100}}}, {.log_evidence = -50});
  run.add({2}, {.log_evidence = 0});
  run.add({3}, {.log_evidence = 1}, [](Candidate& candidate) { candidate.repeats_next = true; });
  run.add({4}, {.log_evidence = 1});
  const Selected selected = run();
  CHECK(fates(selected) == "dedW");
  const double slack = max_standard_errors * 0.015;
  CHECK(std::abs(std::log(probability(selected, 3) / probability(selected, 1)) - 1) < slack);
  CHECK(probability(selected, 1) + probability(selected, 3) > 0.99);
  CHECK(probability(selected, 2) == 0);
}

TEST_CASE("a rival whose chains have not mixed gets more time, and is called unresolved") {
  const auto rival = [](const Script& script) {
    ScriptedRun run;
    run.task.selection = Selection::evidence;
    run.add(script, {.log_evidence = -9},
            [](Candidate& candidate) { candidate.starts_at_mode = false; });
    run.add({2}, {.log_evidence = 0});
    return run();
  };
  const Selected mixed = rival({1});
  const Selected unmixed = rival({.components = 1, .peaks = {{}, {}}, .route = leaves_at(0, 1)});
  CHECK(fates(mixed).back() == 'W');  // Its rival may converge before it is dropped.
  CHECK(fates(unmixed) == "dW");
  CHECK(unmixed.models[0].draws_per_chain > mixed.models[0].draws_per_chain);
  CHECK(unmixed.models[0].unresolved);
  CHECK_FALSE(unmixed.models[1].unresolved);
  const auto estimate = [&](Index n) {
    return unmixed.models[n].evidence.value_or(Evidence()).log_evidence;
  };
  CHECK(std::log(probability(unmixed, 0) / probability(unmixed, 1)) ==
        doctest::Approx(estimate(0) - estimate(1)));
}

TEST_CASE("under the evidence the survey samples outwards, until the rest trail by far") {
  ScriptedRun run;
  run.task.selection = Selection::evidence;
  const std::vector<double> heights = {0, 1000, 2000, 3000, 3000, 3000, 3000};
  for (Index m = 1; m <= 7; ++m) {
    const double penalty = 100 * static_cast<double>(m);
    run.add({m, {{heights[m - 1]}}, penalty},
            {.shortfall = 0, .log_evidence = heights[m - 1] - penalty / 2});
  }
  const Selected selected = run();
  CHECK(fates(selected) == "--dWd--");
  CHECK(probability(selected, 0) == 0);
}

TEST_CASE("under the evidence a model beyond a dip is sampled if its likelihood could carry it") {
  ScriptedRun run;
  run.task.selection = Selection::evidence;
  const std::vector<double> evidences = {0, -30, -40, 20};
  for (Index m = 1; m <= 4; ++m) {
    const double paid = 40 * static_cast<double>(m);
    run.add({m, {{evidences[m - 1] + paid}}, 10 * paid},
            {.shortfall = 0, .log_evidence = evidences[m - 1]});
  }
  CHECK(fates(run()).back() == 'W');
}

TEST_CASE("a candidate that cannot be fitted does not end the run") {
  for (const Index sweep : {0, 50, 100}) {
    ScriptedRun run;
    run.add({1, {{0}}});
    run.add({2, {{5}, {undefined}}, 0, 0, leaves_at(sweep, -1)});
    const Selected selected = run();
    CHECK(selected.store->candidate().name == "M = 1");
    CHECK(selected.models[1].stop_reason == StopReason::failed);
    CHECK(std::isnan(selected.models[1].bic));
  }
}

TEST_CASE("the evidence is refused for a model that has none") {
  ScriptedRun run;
  run.add({});
  run.task.selection = Selection::evidence;
  CHECK_REFUSED(run(), "this model does not have; use \"bic\"");
}

TEST_CASE("neither threads, spilled draws nor interruptions change a selection") {
  for (const Selection selection : {Selection::bic, Selection::evidence}) {
    ScriptedRun run;
    add_namesakes(run);
    run.task.selection = selection;
    const std::string expected = every_byte(run(1));
    const Scratch scratch;
    run.task.budget = {0, scratch / ""};
    CHECK(every_byte(run(8)) == expected);

    std::atomic<int> polls_left = 0;
    run.hooks.interrupted = [&] { return --polls_left < 0; };
    int attempts = 0;
    for (std::optional<Selected> selected; !selected;) {
      polls_left = 200 * ++attempts;
      Checkpoint checkpoint(scratch / "", scratch / "checkpoint",
                            read_checkpoint(scratch / "").value_or(CheckpointData()), 0);
      run.task.checkpoint = &checkpoint;
      try {
        selected = run(4);
        CHECK(every_byte(*selected) == expected);
      } catch (const Interrupted&) {
        checkpoint.flush();
      }
    }
    CHECK(attempts > 2);
  }
}

TEST_CASE("known modes need no search, and under BIC only the winner gets chains") {
  ScriptedRun run;
  const auto models =
      add_ladder(run, {100, 106, 110}, {.log_evidence = 0, .leads = 2, .known = true});
  const Selected selected = run();
  CHECK(fates(selected) == "-W-");
  CHECK(selected.models[2].bic == 30 - 2 * 110);
  CHECK_FALSE(selected.models[2].approximate);
  CHECK(models[1]->leads == 0);
  run.task.selection = Selection::evidence;
  CHECK_FALSE(contains(fates(run()), "-"));
}

}  // namespace bayesjd::test
