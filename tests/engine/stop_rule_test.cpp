// Each way in which the chains of one model can end.
#include "bayesjd/engine/stop_rule.hpp"

#include "scripted_run.hpp"

namespace bayesjd::test {

TEST_CASE("chains stop at a round that meets the rule, and later if their draws are correlated") {
  const ModelResult quick = run_alone({});
  const ModelResult slow = run_alone({.memory = 0.9});
  for (const ModelResult& model : {quick, slow}) {
    CHECK(model.stop_reason == StopReason::converged);
    CHECK(model.converged);
    CHECK(model.max_rhat < 1.01);
    CHECK(std::min(model.min_ess_bulk, model.min_ess_tail) >= 400);
    Index draws = 0;
    while (draws < model.draws_per_chain) draws = next_round(draws, 1'000'000);
    CHECK(draws == model.draws_per_chain);
  }
  // 19 of the correlated draws are worth one, so 4 chains need 1,900 draws each.
  CHECK(quick.draws_per_chain < 1500);
  CHECK(slow.draws_per_chain > 1500);
}

TEST_CASE("a stricter ESS or R-hat alone keeps the chains going") {
  CHECK(run_alone({}, {.rhat = 2, .ess = 10}).draws_per_chain == first_round);
  CHECK(run_alone({}, {.rhat = 2, .ess = 4000}).min_ess_tail >= 4000);
  CHECK(run_alone({}, {.rhat = 1.002, .ess = 10}).max_rhat < 1.002);
}

TEST_CASE("at the draw limit a model has converged only if it meets the rule") {
  const ModelResult cut = run_alone({}, {.max_draws = 50});
  CHECK(cut.stop_reason == StopReason::max_draws);
  CHECK(cut.draws_per_chain == 50);
  CHECK_FALSE(cut.converged);
  CHECK(run_alone({}, {.rhat = 2, .ess = 10, .max_draws = 50}).stop_reason ==
        StopReason::converged);
}

TEST_CASE("a fixed number of draws is made whether or not it converges") {
  for (const Index draws : {10, 3000}) {
    const ModelResult model = run_alone({}, {.draws = draws});
    CHECK(model.stop_reason == StopReason::fixed_draws);
    CHECK(model.draws_per_chain == draws);
    CHECK(model.converged == (draws == 3000));
  }
}

TEST_CASE(
    "no draws give the best start's mode, and name the components in which the others differ") {
  const ModelResult model =
      run_alone({.peaks = {{0}, {7}}, .route = leaves_at(0, 2)}, {.draws = 0});
  CHECK(model.bic == -14);
  CHECK(model.draws_per_chain + model.warmup_per_chain == 0);
  CHECK(std::isnan(model.max_rhat));
  CHECK(model.differing == std::vector<Index>{2});
  CHECK(model.mode_gap == 7);
  CHECK(run_alone({}, {.draws = 0}).differing.empty());
}

TEST_CASE(
    "the split R-hat sees a shift that all chains make together, and the classic one does not") {
  const Script shifting{.peaks = {{}, {}}, .route = leaves_at(32 + 250, -1)};
  CHECK(run_alone(shifting, {.draws = 500}).max_rhat > 1.5);
  CHECK(run_alone(shifting, {.draws = 500, .statistic = RhatKind::gelman_rubin}).max_rhat < 1.05);
}

TEST_CASE("a constant counts as converged only where the model pins it") {
  const auto passes = [](Symmetry symmetry, double constant) {
    const Schema schema({basis_quantity(symmetry)}, {{"row", 2}, {"component", 1}});
    DrawStore store(counted_candidate(schema, 0), 4, {});
    store.resize(1000);
    Rng rng({});
    for (Index n = 0; n < 4000; ++n)
      Eigen::Map<Vector>(store.record(n % 4, n / 4), 3) << rng.normal(), constant, rng.normal();
    return satisfies({}, diagnose_all({}, store));
  };
  CHECK(passes(Symmetry::sign, 1));
  CHECK_FALSE(passes(Symmetry::sign, 0.5));
  CHECK(passes(Symmetry::scale, 0.5));
}

TEST_CASE("a component whose chains stay in different modes is set aside, and the rest converge") {
  const ModelResult model = run_alone({.peaks = {{0}, {0, -3}}, .route = leaves_at(100, 1)});
  CHECK(model.unsettled == std::vector<Index>{2});
  CHECK(model.stop_reason == StopReason::converged);
  CHECK(model.draws_per_chain >= 1024);
}

TEST_CASE("a model ends when every component is set aside, but fixed draws set none aside") {
  const Script parted{.components = 1, .peaks = {{0}, {0, -3}}, .route = leaves_at(100, 1)};
  const ModelResult model = run_alone(parted);
  CHECK(model.stop_reason == StopReason::modes_differ);
  CHECK_FALSE(model.converged);
  CHECK(model.draws_per_chain < 2048);
  CHECK(run_alone(parted, {.draws = 2100}).unsettled.empty());
}

TEST_CASE("slow chains in a single mode are not set aside") {
  const ModelResult model = run_alone({.memory = 0.99}, {.max_draws = 2100});
  CHECK(model.stop_reason == StopReason::max_draws);
  CHECK(model.unsettled.empty());
}

TEST_CASE("under the evidence, chains also run until its standard error is small") {
  const auto weighed = [](double misfit) {
    ScriptedRun run;
    run.add({}, {.log_evidence = -5, .misfit = misfit});
    run.task.selection = Selection::evidence;
    run.task.stop = {.rhat = 2, .ess = 10};
    return run().models[0];
  };
  const ModelResult hard = weighed(8);
  const Evidence evidence = hard.evidence.value_or(Evidence());
  CHECK(hard.draws_per_chain > 4 * weighed(0).draws_per_chain);
  CHECK(evidence.standard_error <= 0.015);
  CHECK(std::abs(evidence.log_evidence + 5) < max_standard_errors * evidence.standard_error);
}

TEST_CASE("the warm-up is the candidate's own, unless the user gives one") {
  ScriptedRun run;
  run.add({}, {}, [](Candidate& candidate) { candidate.warmup = 77; });
  run.task.stop.draws = 8;
  CHECK(run().models[0].warmup_per_chain == 77);
  for (const Index warmup : {0, 9000}) {
    run.task.warmup = warmup;
    CHECK(run().models[0].warmup_per_chain == warmup);
  }
}

TEST_CASE("too many draws, and a log-likelihood that is not finite, are refused") {
  CHECK_REFUSED(run_alone({}, {.draws = 1'000'000'000}), "GiB, over the limit of 100");
  CHECK_REFUSED(run_alone({.peaks = {{HUGE_VAL}}}), "range of floating point at M = 2");
}

}  // namespace bayesjd::test
