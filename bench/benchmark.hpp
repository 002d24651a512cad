// `bayesjd bench`: how fast configs run, and where their time goes.
#pragma once

#include "bayesjd/app/jobs/job.hpp"
#include "bayesjd/app/output/report/page.hpp"
#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/core/platform/work_span.hpp"
#include "bayesjd/data/formats/json.hpp"

namespace bayesjd::internal {

struct Measurement {
  Index size = 0;
  Index components = 0;
  Index count = 0;
  std::string kernel;
  int threads = 0;

  double sweeps_per_second = 0;  // of the selected model's kernel alone, on all threads together

  // These measure the whole run, from reading the data to writing the result.
  double seconds = 0;
  bool converged = false;
  double ess_per_second = 0;  // based on the lowest bulk ESS
  double peak_mib = 0;
  ActivitySeconds shares{};  // of the threads' time

  Index models = 1;                  // how many values of M the run chose among
  double seconds_alone = undefined;  // of a second run, given the chosen M; NaN if there is none

  WorkAndSpan tasks{};  // of a run of their own, since timing every task slows it a little
};

std::vector<Config> standard_benchmarks();

// Measures the config on 1, 2, 4, ... threads, up to `most_threads`.
std::vector<Measurement> measure(Config config, int most_threads, const Hooks& hooks);

TextTable benchmark_table(const std::vector<Measurement>& measurements);
Json benchmark_json(const std::vector<Measurement>& measurements);

}  // namespace bayesjd::internal
