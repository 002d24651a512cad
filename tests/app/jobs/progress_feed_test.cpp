// Progress while a long step reports nothing.
#include "bayesjd/app/jobs/progress_feed.hpp"

#include "bayesjd/app/jobs/job.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "support.hpp"

namespace bayesjd::test {

TEST_CASE("every step of ica is named once it has lasted, and none before") {
  const auto lines_with = [](ProgressFeed::Clock::duration patience) {
    std::string lines;
    ProgressFeed feed(
        [&](const std::string& line) {
          if (!contains(lines, line)) lines += line + '\n';
        },
        patience);
    Job job{parse_config(parse_json(R"({"analysis": "ica", "stop": {"draws": 8},
        "data": {"simulate": {"size": 3, "samples": 2000}}})"),
                         ""),
            "run"};
    job.on_step = [&](const std::string& step) { feed.begin_step(step); };
    run_without_checkpoint(job, feed.hooks([] { return false; }));
    return lines;
  };
  const std::string impatient = lines_with({});
  for (const char* step :
       {"reading and preparing the data", "searching for the mode: 0 of 4 starts",
        "M = 3: warming up", "summarising the draws", "resampled 100 of 100"})
    CHECK_CONTAINS(impatient, step);
  CHECK(lines_with(std::chrono::hours(1)).starts_with("scored"));
}

}  // namespace bayesjd::test
