// Which draws a result keeps, and the notice that its folder will be large.
#pragma once

#include <atomic>
#include <iosfwd>

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/settings/config.hpp"
#include "bayesjd/engine/candidate.hpp"

namespace bayesjd::internal {

// Those of the schema's stored fields that `keep_draws` names, and the log-likelihood.
std::vector<Field> kept_fields(const Config& config, const Schema& schema);

// Speaks once, before the folder passes the limit. It is not among the result's warnings, since it
// must come while the run can still be stopped.
class SizeNotice {
 public:
  SizeNotice(const Config& config, Path folder, std::ostream& out, double limit = 0x1p30)
      : config_(config), folder_(std::move(folder)), out_(out), limit_(limit) {}

  // A checkpoint holds all draws until the run ends, whichever are kept. Any thread may call.
  void before_sampling(const Candidate& candidate, Index records);

  void before_writing(const Outcome& outcome);

 private:
  const Config& config_;
  Path folder_;
  std::ostream& out_;
  double limit_;
  std::atomic<bool> told_ = false;
};

}  // namespace bayesjd::internal
