#include "bayesjd/app/jobs/progress_feed.hpp"

#include <cmath>

#include "bayesjd/analyses/fit/warnings.hpp"
#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

std::string describe_progress(const Progress& progress) {
  std::string line = text("scored ", progress.models_scored, " of ", progress.models, " models");
  if (progress.resamples > 0) {
    return text(line, "; ", progress.name, ": resampled ", progress.resamples_done, " of ",
                progress.resamples, " times");
  }
  if (!std::isfinite(progress.max_rhat)) return line;
  return text(line, "; ", progress.name, ": ", progress.draws_per_chain, " draws, R-hat ",
              decimal(progress.max_rhat, 4), ", ESS ", decimal(progress.min_ess, 1),
              progress.differing.empty()
                  ? ""
                  : "; modes differ in " + named_components(progress.differing));
}

}  // namespace

Hooks ProgressFeed::hooks(std::function<bool()> interrupted) {
  const auto note = [this](const Progress& progress) {
    const std::lock_guard lock(mutex_);
    line_ = describe_progress(progress);
    since_ = Clock::now();
    due_ = since_ + patience_;
    show_(line_);
  };
  return {note, [this, interrupted = std::move(interrupted)] {
            repeat_if_due();
            return interrupted();
          }};
}

void ProgressFeed::begin_step(const std::string& step) {
  const std::lock_guard lock(mutex_);
  line_ = step;
  since_ = Clock::now();
}

void ProgressFeed::repeat_if_due() {
  if (Clock::now() < due_.load()) return;
  const std::lock_guard lock(mutex_);
  const auto now = Clock::now();
  if (now < due_.load()) return;
  due_ = now + patience_;
  const auto seconds = std::chrono::round<std::chrono::seconds>(now - since_).count();
  show_(seconds > 0 ? text(line_, " (", seconds, " s)") : line_);
}

}  // namespace bayesjd::internal
